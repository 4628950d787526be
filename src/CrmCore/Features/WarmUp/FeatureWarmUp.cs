using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// Warm-up: first the inexact <see cref="GrowthStages"/>, then exact sweeps until K⁺ and the noise stop drifting. It
/// ends by freezing the head and the watched rows. The paper's sampler only sweeps, from X = 0.
/// </summary>
internal sealed class FeatureWarmUp
{
    private const int MostSettlingSweeps = 4000;

    /// <summary>Δ: about one row in fifty looks past the head in a sweep.</summary>
    private const double SliceScale = 0.25;

    private readonly FeatureState state;
    private readonly FeatureSweep sweep;
    private readonly ChainOptions options;
    private readonly GrowthStages growth;
    private readonly DriftMonitor active = new(0.01), noise = new(0.01), lastActive = new(0);
    private int head;

    public FeatureWarmUp(FeatureState state, FeatureSweep sweep, ChainOptions options)
    {
        (this.state, this.sweep, this.options) = (state, sweep, options);
        growth = new GrowthStages(
            state, sweep, options, options.Sampler == SamplerKind.Paper ? 0 : options.Warmup - options.Warmup / 4);
        if (growth.Sweeps == 0)
            state.Admit(_ => true);

        // Without a warm-up to learn from, the head covers what the prior expects.
        IsOver = options.Warmup == 0;
        head = IsOver ? (int)Math.Min(state.Atoms.TailIntegral(0) + 3, options.AtomBudget / 2) : 0;
    }

    public bool IsOver { get; private set; }

    public bool GaveUp { get; private set; }

    public SliceSchedule Slices =>
        options.Sampler == SamplerKind.Paper ? FeatureSweep.PaperSlices : new(head, SliceScale);

    public void Advance(int done, StreamKey key)
    {
        if (done < growth.Sweeps)
        {
            growth.Advance(done, key.For(SweepStep.WarmUp));
        }
        else
        {
            head = state.Measure.LastActive + 2;
            sweep.Run(Slices, key);
            active.Add(state.Measure.ActiveCount);
            noise.Add(state.Hyperparameters.NoiseSd);
            lastActive.Add(state.Measure.LastActive);
        }

        bool settled = active.Count % 32 == 0 && active.HasSettled && noise.HasSettled;
        GaveUp = options.Warmup is null && !settled && active.Count >= MostSettlingSweeps;
        IsOver = options.Warmup is { } sweeps ? done + 1 >= sweeps : settled || GaveUp;
        if (!IsOver)
            return;
        head = 2 + (lastActive.Count == 0 ? state.Measure.LastActive : (int)lastActive.RecentQuantile(0.75));
        sweep.Singletons.Watched.Choose();
    }

    public void Write(StateWriter writer)
    {
        writer.Write(IsOver);
        writer.Write(GaveUp);
        writer.Write(head);
        active.Write(writer);
        noise.Write(writer);
        lastActive.Write(writer);
        sweep.Singletons.Watched.Write(writer);
    }

    public void Read(StateReader reader)
    {
        (IsOver, GaveUp) = (reader.ReadBoolean(), reader.ReadBoolean());
        head = reader.ReadInt32(0, options.AtomBudget + 2, "head");
        active.Read(reader);
        noise.Read(reader);
        lastActive.Read(reader);
        sweep.Singletons.Watched.Read(reader);
    }
}

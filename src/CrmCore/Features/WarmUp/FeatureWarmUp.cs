using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// The search is the <see cref="GrowthStages"/>, and the noise sd is what must settle. The watched rows are frozen
/// with the head. The paper's sampler only sweeps, from X = 0.
/// </summary>
internal sealed class FeatureWarmUp : WarmUp
{
    /// <summary>Δ: about one row in fifty looks past the head in a sweep.</summary>
    private const double SliceScale = 0.25;

    private readonly FeatureState state;
    private readonly FeatureSweep sweep;
    private readonly GrowthStages growth;

    public FeatureWarmUp(FeatureState state, FeatureSweep sweep, ChainOptions options)
        : base(options, state.Measure, activeTolerance: 0.01, fitTolerance: 0.01)
    {
        (this.state, this.sweep) = (state, sweep);
        growth = new GrowthStages(
            state, sweep, options, options.Sampler == SamplerKind.Paper ? 0 : options.Warmup - options.Warmup / 4);
        if (growth.Sweeps > 0)
            return;
        state.Admit(_ => true);
        Stage = options.Warmup == 0 ? WarmUpStage.Over : WarmUpStage.Settle;

        // Without a warm-up to learn from, the head covers what the prior expects.
        Schedule = WithHead((int)Math.Min(state.Atoms.TailIntegral(0) + 3, options.AtomBudget / 2));
    }

    protected override long MostSettlingSweeps => 4000;

    protected override int SweepsBetweenChecks => 32;

    protected override double Fit => state.Hyperparameters.NoiseSd;

    protected override bool Search(long done, StreamKey key)
    {
        // Format version 1 did not store the stage, so a restored chain may find its search already over.
        if (done >= growth.Sweeps)
            return false;
        growth.Advance((int)done, key.For(SweepStep.WarmUp));
        return done + 1 < growth.Sweeps;
    }

    protected override void AbandonSearch(StreamKey key) => growth.Abandon(key.For(SweepStep.WarmUp));

    protected override void SweepExactly(StreamKey key) => sweep.Run(Schedule, key, isSettling: true);

    protected override SliceSchedule Tuned(int lastActive) => WithHead(lastActive + 2);

    protected override void Freeze() => sweep.Singletons.Watched.Choose();

    protected override void WriteOwn(Fields fields) => fields.AddPart("watched-rows", sweep.Singletons.Watched.Write);

    protected override void ReadOwn(Fields fields)
    {
        if (fields.Open("watched-rows") is { } watched)
            sweep.Singletons.Watched.Read(watched);
    }

    protected override void ReadVersion1(StateReader reader)
    {
        (bool isOver, bool gaveUp, int head) = (reader.ReadBoolean(), reader.ReadBoolean(), reader.Read<int>());
        Restore(isOver ? WarmUpStage.Over : Stage, gaveUp, Options.Sampler == SamplerKind.Paper ? 0 : head);
        ReadTraces(reader);
        sweep.Singletons.Watched.Read(reader);
    }

    private SliceSchedule WithHead(int head) =>
        Options.Sampler == SamplerKind.Paper ? FeatureSweep.PaperSlices : new(head, SliceScale);
}

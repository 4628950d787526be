using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>
/// Starts a chain and brings it to the posterior: first an inexact search for the topics, then exact sweeps until K⁺
/// and the joint density stop drifting. The paper sampler has only the second part.
/// </summary>
internal sealed class TopicWarmUp
{
    private const double DefaultScale = 1, PaperScale = 3;

    private readonly TopicState state;
    private readonly TopicSweep sweep;
    private readonly TopicSearch search;
    private readonly DriftMonitor active = new(0.02), logJoint = new(0.003);
    private Stage stage;

    public TopicWarmUp(TopicState state, TopicSweep sweep)
    {
        (this.state, this.sweep, search) = (state, sweep, new TopicSearch(state, sweep));
        state.Measure.Truncation = null;
        search.Start(state.Context.SweepKey(-1));
        if (Options.Sampler == SamplerKind.Paper || SearchSweeps == 0)
            EndSearch();
        if (Options.Warmup == 0)
            End();
    }

    private enum Stage
    {
        Search,
        Settle,
        Over,
    }

    public SliceSchedule Schedule { get; set; }

    public bool IsOver => stage == Stage.Over;

    public bool GaveUp { get; private set; }

    private ChainOptions Options => state.Context.Options;

    /// <summary>Needless topics fade over thousands of sweeps, which a short trace takes for noise.</summary>
    private long LeastSettlingSweeps => Math.Min(100_000_000 / state.Lengths.Tokens, 2000);

    /// <summary>On a large corpus the joint density creeps up for longer than anyone would wait.</summary>
    private long MostSettlingSweeps => Math.Clamp(250_000_000 / state.Lengths.Tokens, 200, 5000);

    /// <summary>The search gets at most this part of a given warm-up.</summary>
    private int? SearchSweeps => Options.Warmup - (Options.Warmup + 4) / 5;

    /// <summary>Runs the sweep that has this many before it.</summary>
    public void Advance(long sweeps)
    {
        StreamKey key = state.Context.SweepKey(sweeps);
        if (stage == Stage.Search)
        {
            if (!search.Advance(sweeps, SearchSweeps, key))
                EndSearch();
            return;
        }

        sweep.Exact(Schedule, key);
        Schedule = Tuned();
        if (Options.Warmup is null)
        {
            active.Add(state.Measure.ActiveCount);
            logJoint.Add(state.LogJoint);
            bool settled = active.Count >= LeastSettlingSweeps && active.HasSettled && logJoint.HasSettled;
            GaveUp = !settled && active.Count >= MostSettlingSweeps;
            if (settled || GaveUp)
                End();
        }
        else if (sweeps + 1 >= Options.Warmup)
        {
            End();
        }
    }

    private void End()
    {
        if (stage == Stage.Search)
            EndSearch();
        stage = Stage.Over;
    }

    public void Write(StateWriter writer)
    {
        writer.Write(stage);
        writer.Write(GaveUp);
        writer.Write(Schedule.Head);
        active.Write(writer);
        logJoint.Write(writer);
        search.Write(writer);
    }

    public void Read(StateReader reader)
    {
        stage = (Stage)reader.ReadInt32(0, (int)Stage.Over, "stage of warm-up");
        GaveUp = reader.ReadBoolean();
        Schedule = Tuned() with { Head = reader.ReadInt32(0, TopicTable.MostSlots, "head") };
        state.Measure.Truncation = stage == Stage.Search ? null : Options.Truncate;
        active.Read(reader);
        logJoint.Read(reader);
        search.Read(reader);
    }

    private void EndSearch()
    {
        state.Measure.Sort();
        state.Measure.Truncation = Options.Truncate;
        state.Measure.Extend(0, state.Context.SweepKey(-2));
        (stage, Schedule) = (Stage.Settle, Tuned());
    }

    /// <summary>Few documents reach far past the head, so it leaves K⁺ room to grow.</summary>
    private SliceSchedule Tuned()
    {
        int topics = state.Measure.ActiveCount;
        return Options.Sampler == SamplerKind.Paper
            ? new SliceSchedule(Options.Truncate ?? 0, PaperScale)
            : new SliceSchedule(Options.Truncate ?? topics + topics / 32 + 4, DefaultScale);
    }
}

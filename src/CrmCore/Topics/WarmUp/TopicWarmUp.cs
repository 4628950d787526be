using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>
/// The search is the <see cref="TopicSearch"/>, and the joint density is what must settle. The paper sampler has no
/// search.
/// </summary>
internal sealed class TopicWarmUp : WarmUp
{
    private const double DefaultScale = 1, PaperScale = 3;

    private readonly TopicState state;
    private readonly TopicSweep sweep;
    private readonly TopicSearch search;

    public TopicWarmUp(TopicState state, TopicSweep sweep)
        : base(state.Context.Options, state.Measure, activeTolerance: 0.02, fitTolerance: 0.003)
    {
        (this.state, this.sweep, search) = (state, sweep, new TopicSearch(state, sweep));
        state.Measure.Truncation = null;
        search.Start(state.Context.SweepKey(-1));
        if (Options.Sampler == SamplerKind.Paper || SearchSweeps == 0)
            EndSearch();
        if (Options.Warmup == 0)
            End();
    }

    /// <summary>Needless topics fade over thousands of sweeps, which a short trace takes for noise.</summary>
    protected override long LeastSettlingSweeps => Math.Min(100_000_000 / state.Lengths.Tokens, 2000);

    /// <summary>On a large corpus the joint density creeps up for longer than anyone would wait.</summary>
    protected override long MostSettlingSweeps => Math.Clamp(250_000_000 / state.Lengths.Tokens, 200, 5000);

    /// <summary>A warm-up of given length judges no drift, so it saves the cost.</summary>
    protected override double Fit => Options.Warmup is null ? state.LogJoint : 0;

    /// <summary>The search gets at most this part of a given warm-up.</summary>
    private int? SearchSweeps => Options.Warmup - (Options.Warmup + 4) / 5;

    protected override bool Search(long done, StreamKey key) => search.Advance(done, SearchSweeps, key);

    protected override void SweepExactly(StreamKey key) => sweep.Exact(Schedule, key);

    protected override void AfterSearch()
    {
        state.Measure.Sort();
        state.Measure.Truncation = Options.Truncate;
        state.Measure.Extend(0, state.Context.SweepKey(-2));
    }

    /// <summary>Few documents reach far past the head, so it leaves K⁺ room to grow.</summary>
    protected override SliceSchedule Tuned(int lastActive)
    {
        int topics = state.Measure.ActiveCount;
        return Options.Sampler == SamplerKind.Paper
            ? new SliceSchedule(Options.Truncate ?? 0, PaperScale)
            : new SliceSchedule(Options.Truncate ?? topics + topics / 32 + 4, DefaultScale);
    }

    protected override void WriteOwn(Fields fields) => fields.AddPart("search", search.Write);

    protected override void ReadOwn(Fields fields) => ReadSearch(fields.Open("search"));

    protected override void ReadVersion1(StateReader reader)
    {
        Restore(reader.Read<WarmUpStage>(), reader.ReadBoolean(), reader.Read<int>());
        ReadTraces(reader, withLastActive: false);
        ReadSearch(reader);
    }

    private void ReadSearch(StateReader? reader)
    {
        StateReader.Check(reader is not null && Schedule.Head <= TopicTable.MostSlots, "warm-up");
        state.Measure.Truncation = Stage == WarmUpStage.Search ? null : Options.Truncate;
        search.Read(reader);
    }
}

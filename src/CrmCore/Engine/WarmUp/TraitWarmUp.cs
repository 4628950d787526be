using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Engine;

/// <summary>
/// The search is rounds of <see cref="TraitChain.Search"/>, each with a sweep, until the score stalls; the likelihood
/// is what must settle. The paper's sampler only sweeps.
/// </summary>
internal sealed class TraitWarmUp : WarmUp
{
    private const int MostRounds = 40;
    private const int RoundsWithoutGain = 4;
    private const int SpareHead = 2;

    private readonly TraitChain chain;
    private int rounds, stalledRounds;
    private double bestScore = double.NegativeInfinity;

    public TraitWarmUp(TraitChain chain, ChainOptions options)
        : base(options, chain.Measure, activeTolerance: 0.02, fitTolerance: 1e-4)
    {
        this.chain = chain;
        Schedule = WithHead(8);
        Stage = options.Warmup == 0 ? WarmUpStage.Over
            : options.Sampler == SamplerKind.Paper ? WarmUpStage.Settle
            : WarmUpStage.Search;
    }

    protected override long MostSettlingSweeps => 3000;

    protected override double Fit => Math.Max(chain.LogLikelihood(), -1e100);

    /// <summary>A warm-up of given length leaves at least its second half to plain sweeps.</summary>
    private long Rounds => Math.Min(MostRounds, (Options.Warmup + 1L) / 2 ?? MostRounds);

    /// <summary>Gives up what is left of warm-up, and leaves the slices as they are.</summary>
    public void Skip() => Stage = WarmUpStage.Over;

    protected override bool Search(long done, StreamKey key)
    {
        double score = chain.Search(key.For(SweepStep.WarmUp));
        stalledRounds = score > bestScore + 5 + 0.002 * chain.State.Rows ? 0 : stalledRounds + 1;
        bestScore = Math.Max(bestScore, score);
        Schedule = Tuned(chain.Measure.LastActive);
        chain.Sweep(key);
        if (stalledRounds < RoundsWithoutGain)
            return ++rounds < Rounds;
        Observe();
        return false;
    }

    protected override void SweepExactly(StreamKey key) => chain.Sweep(key);

    protected override SliceSchedule Tuned(int lastActive) => WithHead(lastActive + SpareHead);

    protected override void Freeze() => chain.CheckRowsArePossible();

    protected override void WriteOwn(Fields fields) =>
        fields.Add("rounds", rounds).Add("stalled-rounds", stalledRounds).Add("best-score", bestScore);

    protected override void ReadOwn(Fields fields) => (rounds, stalledRounds, bestScore) =
        (fields.Get("rounds", 0), fields.Get("stalled-rounds", 0), fields.Get("best-score", bestScore));

    protected override void ReadVersion1(StateReader reader)
    {
        (int head, bool isOver, bool gaveUp) = (reader.Read<int>(), reader.ReadBoolean(), reader.ReadBoolean());
        (rounds, stalledRounds, bestScore) = (reader.Read<int>(), reader.Read<int>(), reader.Read<double>());
        bool isSearching = Stage == WarmUpStage.Search && stalledRounds < RoundsWithoutGain && rounds < Rounds;
        Restore(isOver ? WarmUpStage.Over : isSearching ? WarmUpStage.Search : WarmUpStage.Settle, gaveUp, head);
        ReadTraces(reader);
    }

    private SliceSchedule WithHead(int head) => Options.Sampler == SamplerKind.Paper
        ? new(0, 1)
        : new(Math.Clamp(head, 0, Options.AtomBudget / 2), 0.5);
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>The search is the <see cref="RowGrowth"/>, and the typical noise sd is what must settle.</summary>
internal sealed class FactorWarmUp : WarmUp
{
    /// <summary>Δ: about one row in 150 looks past the head in a sweep, so most tiles have none that does.</summary>
    private const double SliceScale = 0.2;

    private readonly FactorState state;
    private readonly FactorSweep sweep;
    private readonly RowGrowth growth;

    public FactorWarmUp(FactorState state, FactorSweep sweep, ChainOptions options, StreamKey startKey)
        : base(options, state.Measure, activeTolerance: 0.03, fitTolerance: 0.01)
    {
        (this.state, this.sweep, growth) = (state, sweep, new RowGrowth(state, sweep, options));
        if (growth.Sweeps > 0)
            return;
        growth.Admit(state.Table.Rows, startKey);
        Stage = options.Warmup == 0 ? WarmUpStage.Over : WarmUpStage.Settle;

        // Without a warm-up to learn from, the head covers what the prior expects.
        Schedule = Tuned((int)Math.Min(state.Atoms.TailIntegral(0) + 2, options.AtomBudget / 2));
    }

    protected override long MostSettlingSweeps => new WorkBudget(state.Design, state.Table).SettlingSweeps;

    protected override int SweepsBetweenChecks => 16;

    protected override double Fit => Math.Exp(state.Parameters.NoiseVariances.Average(Math.Log) / 2);

    public static SliceSchedule ScheduleFor(int lastActive, ChainOptions options) =>
        options.Sampler == SamplerKind.Paper ? new(0, 1) : new(lastActive + 1, SliceScale);

    protected override bool Search(long done, StreamKey key)
    {
        growth.Advance((int)done, key);
        return done + 1 < growth.Sweeps;
    }

    /// <summary>A search that was cut short has rows still to let in.</summary>
    protected override void AfterSearch()
    {
        if (state.Blocks.Rows < state.Table.Rows || state.Uses[FactorState.Offset] == 0)
            growth.Admit(state.Table.Rows, new StreamKey(Options.Seed ?? 0));
    }

    protected override void SweepExactly(StreamKey key) => sweep.Run(Schedule, key);

    protected override SliceSchedule Tuned(int lastActive) => ScheduleFor(lastActive, Options);
}

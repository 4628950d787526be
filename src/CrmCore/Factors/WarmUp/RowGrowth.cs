using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>
/// The inexact search. A needless factor that m rows have takes about m sweeps to die, so the search starts on a few
/// rows, where sweeps are cheap and every m is small, and doubles them. Early in each stage it sows small random
/// factors: those that find something in the residuals grow, and the others die.
/// </summary>
internal sealed class RowGrowth
{
    private const int FirstRows = 192, MostStageSweeps = 400, FewestStageSweeps = 24;

    /// <summary>Passes that fit a stage's new rows to the model before the model is fitted to them.</summary>
    private const int EntryPasses = 14, CoolingPasses = 10;

    private const int SweepsBetweenSowings = 8;

    private readonly FactorState state;
    private readonly FactorSweep sweep;
    private readonly ChainOptions options;
    private readonly List<(int Rows, int Sweeps)> stages;

    public RowGrowth(FactorState state, FactorSweep sweep, ChainOptions options)
    {
        (this.state, this.sweep, this.options) = (state, sweep, options);
        List<int> sizes = [];
        for (long rows = FirstRows; sizes.LastOrDefault() < state.Table.Rows; rows *= 2)
            sizes.Add(rows * 3 / 2 >= state.Table.Rows ? state.Table.Rows : (int)rows);
        var budget = new WorkBudget(state.Design, state.Table);
        stages = [.. sizes.Select(rows =>
            (rows, (int)Math.Clamp(budget.StageSweeps(rows, sizes.Count), FewestStageSweeps, MostStageSweeps)))];
        double share = options.Sampler == SamplerKind.Paper ? 0 : Math.Min(0.75 * options.Warmup / Sweeps ?? 1, 1);
        stages = [.. stages.Select(stage => (stage.Rows, Sweeps: (int)(stage.Sweeps * share)))
            .Where(stage => stage.Sweeps > 0)];
    }

    public int Sweeps => stages.Sum(stage => stage.Sweeps);

    /// <summary>Runs the sweep that has <paramref name="done"/> before it.</summary>
    public void Advance(int done, StreamKey key)
    {
        int stage = 0;
        for (; done >= stages[stage].Sweeps; stage++)
            done -= stages[stage].Sweeps;

        StreamKey own = key.For(SweepStep.WarmUp);
        if (done == 0)
            Admit(stages[stage].Rows, own.Branch(0));
        if (done == 0 && stage == 0)
            Sow(Math.Min(state.Width, 24), state.Blocks.Rows / 2, own.Branch(1));
        else if (done < stages[stage].Sweeps / 2 && done % SweepsBetweenSowings == 0)
            Sow(1 + state.Width / 16, Math.Min(Math.Max(12, state.Width / 2), state.Blocks.Rows / 8), own.Branch(1));
        sweep.Run(FactorWarmUp.ScheduleFor(state.Measure.LastActive, options), key);
    }

    /// <summary>Lets in more rows, which draw their latent values and scores at the present rates.</summary>
    public void Admit(int rows, StreamKey key)
    {
        state.Blocks.Admit(rows);
        sweep.Pass.Scores.Slices.Cover(state.Measure.Count);
        if (state.Measure.Count > 0)
            sweep.Pass.Cool(CoolingPasses, EntryPasses, key.Branch(0));
        sweep.Pass.Run(key.Branch(1));
    }

    /// <summary>Gives new factors to random rows. Their loadings start at 0, and are the sweep's first draw.</summary>
    private void Sow(int factors, int rows, StreamKey key)
    {
        RandomSource random = key.Stream();
        if (rows == 0)
            return;
        state.Measure.DropUnused();

        // Past twice as many factors as columns, more of them mostly slow the rows' mixing.
        int room =
            Math.Min(2 * state.Design.Modelled, options.Truncate ?? options.AtomBudget / 2) - state.Measure.Count;
        for (int sown = 0; sown < Math.Min(factors, room); sown++)
        {
            int factor = state.AddFactor();
            state.Loadings(factor).Clear();
            for (int given = 0; given < rows; given++)
            {
                (int row, double weight) = (random.NextIndex(state.Blocks.Rows), random.NextNormal());
                state.Blocks.TileOf(row)?.SetScore(factor, row % RowTile.Lanes, (float)weight);
            }
        }
        sweep.Pass.Sums.Recount();
    }
}

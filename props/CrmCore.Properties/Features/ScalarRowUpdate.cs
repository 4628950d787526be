using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>Says whether a row takes one of its numbered decisions.</summary>
internal interface IFlipChoices
{
    bool Flip(int decision, double probability);
}

/// <summary>
/// The plain reference for <see cref="CountsStep"/>: a row at a time, from its residual, with no lanes and no
/// shortcuts. It makes the same decisions from the same uniforms.
/// </summary>
internal sealed class ScalarRowUpdate(CountsStep step)
{
    private readonly FeatureState state = step.State;
    private readonly double[] residual = new double[step.State.Width];

    /// <summary>The flips that <see cref="Run"/> took although they were less likely than a rare cell.</summary>
    public int UnlikelyFlips { get; private set; }

    /// <summary>The whole pass, once the step is prepared.</summary>
    public void Run()
    {
        ReadOnlySpan<int> columns = step.Plan.Columns;
        var has = new bool[columns.Length];
        ulong[] updated = new ulong[columns.Length], rare = new ulong[step.Plan.Pairs.Length + columns.Length];
        for (int tile = 0; tile < state.Grid.Count; tile++)
        {
            RareCells.Mark(step.Key, state.Grid.First + tile, rare);
            Array.Clear(updated);
            for (ulong lanes = state.X.Masks(Assignments.OffsetColumn)[tile]; lanes != 0;)
            {
                int lane = TileGrid.PopLane(ref lanes);
                for (int atom = 0; atom < has.Length; atom++)
                    has[atom] = (state.X.Masks(columns[atom])[tile] >> lane & 1) != 0;
                var choices = new KeyedChoices(step.Key, state.Grid.Row(tile, lane), lane, rare);
                Update(tile, lane, has, step.Slices.Overshoot(tile, lane), ref choices);
                UnlikelyFlips += choices.Unlikely;
                for (int atom = 0; atom < has.Length; atom++)
                    updated[atom] |= has[atom] ? 1UL << lane : 0;
            }
            for (int atom = 0; atom < has.Length; atom++)
                state.X.TallyOf(0).Set(tile, columns[atom], updated[atom]);
        }
        state.X.Merge();
    }

    /// <summary>Updates <paramref name="has"/>, the atoms of the row in this tile and lane.</summary>
    public void Update<TChoices>(int tile, int lane, Span<bool> has, int overshoot, ref TChoices choices)
        where TChoices : IFlipChoices
    {
        state.X.Data.CopyRow(tile, lane, residual);
        Subtract(Assignments.OffsetColumn, 1);
        for (int atom = 0; atom < has.Length; atom++)
        {
            if (has[atom])
                Subtract(step.Plan.Columns[atom], 1);
        }

        int decision = 0;
        int reach = Math.Min(step.Slices.Schedule.Reach(has.LastIndexOf(true) + 1, overshoot), has.Length);
        foreach ((int first, int second) in step.Plan.Pairs)
        {
            double logOdds = LogOddsOfFlip(has, first);
            Flip(has, first);
            logOdds += LogOddsOfFlip(has, second);
            Flip(has, choices.Flip(decision++, Logistic(logOdds)) ? second : first);
        }
        for (int atom = 0; atom < reach; atom++)
        {
            if (choices.Flip(decision++, Logistic(LogOddsOfFlip(has, atom))))
                Flip(has, atom);
        }
    }

    private static double Logistic(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    private double LogOddsOfFlip(Span<bool> has, int atom)
    {
        double sign = has[atom] ? -1 : 1, fit = 0;
        Span<double> trait = state.Trait(step.Plan.Columns[atom]);
        for (int column = 0; column < trait.Length; column++)
            fit += trait[column] * (sign * residual[column] - trait[column] / 2);

        SliceSchedule schedule = step.Slices.Schedule;
        bool isLast = atom >= schedule.Head && !has[(atom + 1)..].Contains(true);
        double slice = isLast ? schedule.Depth(atom + 1) - schedule.Depth(has[..atom].LastIndexOf(true) + 1) : 0;
        return fit / state.Hyperparameters.NoiseVariance + sign * (step.Plan.PriorLogOdds[atom] + slice);
    }

    private void Flip(Span<bool> has, int atom)
    {
        Subtract(step.Plan.Columns[atom], has[atom] ? -1 : 1);
        has[atom] = !has[atom];
    }

    private void Subtract(int column, double times)
    {
        Span<double> trait = state.Trait(column);
        for (int cell = 0; cell < trait.Length; cell++)
            residual[cell] -= times * trait[cell];
    }

    private struct KeyedChoices(StreamKey key, long row, int lane, ulong[] rare) : IFlipChoices
    {
        public int Unlikely { get; private set; }

        public bool Flip(int decision, double probability)
        {
            bool flips = RareCells.Uniform(key, row, decision, (rare[decision] >> lane & 1) != 0) < probability;
            Unlikely += flips && Math.Log(probability) < RareCells.LogOddsFloor ? 1 : 0;
            return flips;
        }
    }
}

using CrmCore.Sampling;

namespace CrmCore.Engine;

internal sealed partial class StructureSearch<TCounts, TRow>
{
    private const int MostBirths = 12;
    private const int MostRareBirths = 64;
    private const int SeedsForRareAtoms = 12;

    /// <summary>
    /// The shares of the rows that successive births start from. A small one comes first: an atom grows easily from a
    /// part of its rows, while one that starts with too many learns their noise and keeps them.
    /// </summary>
    private static readonly double[] BirthShares = [1 / 16.0, 1 / 4.0, 1 / 60.0, 1 / 300.0];

    /// <summary>Returns the number that were kept.</summary>
    private int TryBirths()
    {
        int births = 0, failures = 0;
        while (births < MostBirths && failures < BirthShares.Length && best.Atoms.Count < mostAtoms)
            _ = TryBirth(BirthShares[failures]) ? births++ : failures++;
        return births;
    }

    /// <summary>
    /// Fits a trait to one poorly explained row, then alternates between choosing the rows that it helps most and
    /// fitting it to them. At first their number is fixed, because a trait from few rows is too noisy to pay for any.
    /// </summary>
    private bool TryBirth(double share)
    {
        trial.CopyFrom(best.State, best.Atoms);
        (TraitState state, int slot, int[] others) = (trial.State, trial.Atoms.Count, trial.Slots());
        state.Reserve(slot + 1);
        CountColumn column = state[slot];
        int wanted = (int)(share * Rows) + 1;
        column.Set(ChooseSeed(slot, others, wanted), 1);

        for (int iteration = 0; iteration < 7 && column.IsActive; iteration++)
        {
            model.Fit(state, slot, NextKey());
            double[] gains = Gains(slot, others);
            double least = iteration < 3
                ? gains.OrderDescending().ElementAt(wanted - 1)
                : Math.Log((Rows - column.UserCount + 1.0) / column.UserCount);
            for (int row = 0; row < Rows; row++)
                column.Counts[row] = gains[row] >= least ? 1 : 0;
            column.Tally();
        }
        if (!column.IsActive)
            return false;
        trial.Atoms.Add(Place(slot));
        return KeepIfBetter(margin: 2);
    }

    /// <summary>
    /// Seeds the slot's trait. Few rows have a rare atom, so several are tried for the one that others resemble.
    /// </summary>
    private int ChooseSeed(int slot, int[] others, int wanted)
    {
        int[] suspects = [.. BySurprise(others).Take(Math.Max(2 * wanted, Rows / 50)).Select(each => each.Row)];
        (int chosen, double most) = (suspects[random.NextIndex(suspects.Length)], double.NegativeInfinity);
        for (int left = model.IsAdditive && 20 * wanted < Rows ? SeedsForRareAtoms : 0; left > 0; left--)
        {
            int row = left % 2 == 0 ? suspects[random.NextIndex(suspects.Length)] : random.NextIndex(Rows);
            Seed(slot, row, others);
            if (Gains(slot, others).OrderDescending().Take(wanted).Sum() is var gain && gain > most)
                (chosen, most) = (row, gain);
        }
        Seed(slot, chosen, others);
        return chosen;
    }

    /// <summary>
    /// Births lump unrelated rare rows together, and later ones only patch the lumps. This drops all rare atoms, then
    /// gives each surprising row the atoms made so far, or else a new one.
    /// </summary>
    private void TryRebuildingRareAtoms()
    {
        trial.CopyFrom(best.State, best.Atoms);
        (TraitState state, int slot) = (trial.State, trial.Atoms.Count);
        double mostUsers = Rows * Math.Pow(0.4, 3 + random.NextIndex(4));
        foreach (int rare in trial.Slots().Where(each => state[each].UserCount <= mostUsers))
            state[rare].Clear();
        trial.Tally();
        int mostSlots = slot + Math.Min(slot - trial.Atoms.Count + MostRareBirths, mostAtoms - trial.Atoms.Count);
        double cost = Math.Log(Rows);

        // The least surprising rows go first, since they are the least likely to have two rare atoms.
        foreach ((int row, _) in BySurprise(trial.Slots()).TakeWhile(each => each.Surprise > cost).Reverse())
        {
            loop.Density.Load(state, row, trial.Slots());
            Greedy(trial).Climb(row, ref loop.Density);
            if (slot == mostSlots || model.Surprise(state, ref loop.Density) <= cost)
                continue;
            state.Reserve(slot + 1);
            model.SeedTrait(state, slot, ref loop.Density, ref random);
            state[slot].Set(row, 1);
            trial.Atoms.Add(Place(slot++));
        }
        trial.Tally();
        KeepIfBetter(margin: 2);
    }

    private void Seed(int slot, int row, int[] others)
    {
        loop.Density.Load(trial.State, row, others);
        model.SeedTrait(trial.State, slot, ref loop.Density, ref random);
    }

    /// <summary>The rows, most surprising first.</summary>
    private IOrderedEnumerable<(int Row, double Surprise)> BySurprise(int[] slots) =>
        ForRows(slots, (int _, ref TRow density, int _) => model.Surprise(trial.State, ref density)).Index()
            .OrderByDescending(each => each.Item);

    /// <summary>What the slot's trait would add to each row's log density.</summary>
    private double[] Gains(int slot, int[] others) => ForRows(others, (int _, ref TRow density, int _) =>
    {
        double without = GreedyRow<TCounts>.Finite(density.LogDensity());
        density.Change(slot, 1);
        return GreedyRow<TCounts>.Finite(density.LogDensity()) - without;
    });

    private double[] ForRows(int[] slots, RowWork<TRow> value)
    {
        double[] values = new double[Rows];
        loop.Sum(Rows, (row, ref density, worker) =>
        {
            density.Load(trial.State, row, slots);
            return values[row] = value(row, ref density, worker);
        });
        return values;
    }

    /// <summary>
    /// Finds a mark and an arrival at which a new column is possible; fitting the rates does the rest.
    /// </summary>
    private Atom Place(int slot)
    {
        series.State = trial.State;
        (Atom chosen, double highest) = (new Atom(1, 0, 0, slot), double.NegativeInfinity);
        for (int tries = 0; tries < 32 || (highest == double.NegativeInfinity && tries < 4096); tries++)
        {
            Atom atom = series.Moved(
                chosen, series.DrawMark(ref random), series.Mass * Math.Exp(12 * random.NextUniform() - 5));
            if (series.LogLikelihood(slot, atom.Rate) is var fit && fit >= highest)
                (chosen, highest) = (atom, fit);
        }
        return chosen;
    }
}

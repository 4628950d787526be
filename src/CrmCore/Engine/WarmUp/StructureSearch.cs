using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// One round of warm-up's inexact search. It tries births fitted to what the atoms leave unexplained, other ways to
/// write the same sums, and deletions with repair, each on a copy, and keeps those that raise the score.
/// </summary>
internal sealed partial class StructureSearch<TCounts, TRow>(
    SeriesModel series, TCounts law, TraitModel<TRow> model, RowLoop<TRow> loop, int mostAtoms, StreamKey key)
    where TCounts : ICountLaw
    where TRow : struct, IRowDensity
{
    private const int MostTrials = 6;
    private const int MostPasses = 8;

    private readonly CountOdds<TCounts> odds = new(law);
    private RandomSource random = key.Stream(1);
    private Draft best = null!;
    private Draft trial = null!;

    private int Rows => series.Rows;

    public Draft Improve(Draft start)
    {
        (best, trial) = (start, new Draft(start.State, []));
        for (int pass = 0; pass < 4; pass++)
            Settle(best);
        int births = TryBirths();
        if (model.IsAdditive)
        {
            TryUnmixings();
            TryRecombinations();
            TryAbsorptions();
            if (births < MostBirths / 2)
                TryRebuildingRareAtoms();
        }
        TryDeletions();
        return best;
    }

    /// <summary>Tries the likeliest ranks of all the atoms together, then of smaller tangles.</summary>
    private void TryUnmixings()
    {
        TryUnmixing(size: 32, choice: random.NextIndex(2), ofData: true);
        TryUnmixing(size: 32, choice: 0, ofData: false);
        TryUnmixing(size: 32, choice: 1 + random.NextIndex(3), ofData: false);
        TryUnmixing(size: 3 + random.NextIndex(6), choice: 0, ofData: false);
    }

    private void TryUnmixing(int size, int choice, bool ofData)
    {
        trial.CopyFrom(best.State, best.Atoms);
        TraitState state = trial.State;
        int[] varied =
            [.. trial.Slots().Where(slot => state[slot].UserCount >= 10 && state[slot].UserCount <= 0.99 * Rows)];
        if (varied.Length < 2)
            return;
        int[] tangle = DraftEdits.Tangle(state, varied, varied[random.NextIndex(varied.Length)], size);
        double[] Projections(int slot) => ForRows([], (row, ref _, _) => model.Project(state, slot, row));
        var unmixing = new Unmixing(state, tangle, ofData ? [.. tangle.Select(Projections)] : null);
        Span<double> offset = model.OffsetOf(state);
        if (choice >= unmixing.Ranks.Length
            || unmixing.Rewrite(unmixing.Ranks[choice], series.MaxCount, !offset.IsEmpty, ref random) is not { } found)
        {
            return;
        }

        VectorMath.AddScaled(offset, 1, found.Offset);
        foreach ((int index, int slot) in tangle.Index())
        {
            state[slot].Clear();
            if (index >= found.Counts.Length)
                continue;
            found.Counts[index].CopyTo(state[slot].Counts, 0);
            found.Traits[index].CopyTo(state.Trait(slot));
            state[slot].Tally();
            trial.Atoms[slot] = Place(slot);
        }
        trial.Tally();
        model.Fit(state, null, NextKey());
        KeepIfBetter(margin: 2);
    }

    private void TryRecombinations()
    {
        for (int left = MostTrials, skipped = random.NextIndex(1 << 20), failures = 0; left > 0; left--)
        {
            trial.CopyFrom(best.State, best.Atoms);
            List<(int Inner, int Outer, int By)> found = DraftEdits.Recombinations(trial.State, trial.Slots());
            if (failures >= found.Count)
                break;
            (int inner, int outer, int by) = found[skipped++ % found.Count];
            DraftEdits.Recombine(trial.State, inner, outer, by, series.MaxCount);
            trial.Tally();
            failures = KeepIfBetter(margin: 2) ? 0 : failures + 1;
        }
    }

    /// <summary>
    /// Drops one of two atoms that share most of their rows, and lets the other traits take up its part.
    /// </summary>
    private void TryAbsorptions()
    {
        for (int left = MostTrials / 2; left > 0; left--)
        {
            trial.CopyFrom(best.State, best.Atoms);
            var nested = DraftEdits.Recombinations(trial.State, trial.Slots()).FindAll(pair => pair.By < 0);
            if (nested.Count == 0)
                return;
            (int inner, int outer, _) = nested[random.NextIndex(nested.Count)];
            trial.State[random.NextBernoulli(0.7) ? outer : inner].Clear();
            trial.Tally();
            model.Fit(trial.State, null, NextKey());
            model.Fit(trial.State, null, NextKey());
            KeepIfBetter(margin: 0);
        }
    }

    private void TryDeletions()
    {
        int trials = 0;
        for (int left = best.Atoms.Count, index = random.NextIndex(left + 1); left > 0 && best.Atoms.Count > 0; left--)
        {
            trial.CopyFrom(best.State, best.Atoms);
            index %= trial.Atoms.Count;
            int users = trial.State[index].UserCount;
            double cost = AtomCost(trial, trial.Atoms[index]), gain = cost + RemoveAndRepair(index);

            // The other traits have yet to adapt, so a deletion that looks a little worse still gets a full trial.
            bool kept = gain > 0 && users < 10;
            if (kept)
                (trial.Score, best, trial) = (best.Score + gain, trial, best);
            else if (gain > -2 - 1.5 * users && trials < MostTrials)
                trials += (kept = KeepIfBetter(margin: 0)) ? 0 : 1;
            index += kept ? 0 : 1;
        }
    }

    /// <summary>Returns the change in the score of the atom's rows.</summary>
    private double RemoveAndRepair(int index)
    {
        GreedyRow<TCounts> greedy = Greedy(trial);
        PairChange[] replacements = DraftEdits.Replacements(trial.State, trial.Slots(), index);
        int[] users = [.. trial.State[index].Users];
        double change = loop.Sum(users.Length, (user, ref density, _) =>
            -greedy.Load(users[user], ref density) + greedy.Repair(users[user], index, replacements, ref density));
        trial.Tally();
        return change;
    }

    /// <summary>The trial settles for as long as it gains fast enough to catch up.</summary>
    private bool KeepIfBetter(double margin)
    {
        Settle(trial);
        for (int pass = 0; pass < MostPasses; pass++)
        {
            double before = trial.Score;
            Settle(trial);
            if (trial.Score > best.Score + margin)
            {
                (best, trial) = (trial, best);
                return true;
            }
            if (!(4 * (trial.Score - before) > best.Score + margin + 10 - trial.Score))
                break;
        }
        return false;
    }

    /// <summary>Fits the traits, the rates and the counts in turn, and scores the result.</summary>
    private void Settle(Draft draft)
    {
        PreferSparse(draft);
        model.Fit(draft.State, null, NextKey());
        FitRates(draft);
        GreedyRow<TCounts> greedy = Greedy(draft);
        double costs = draft.Atoms.Sum(atom => AtomCost(draft, atom));
        int[] slots = draft.Slots();
        draft.Score = -costs + loop.Sum(Rows, (row, ref density, _) =>
        {
            density.Load(draft.State, row, slots);
            (double score, double doubt) = greedy.Climb(row, ref density);
            return score + doubt;
        });
        draft.Tally();
    }

    /// <summary>With an offset an atom and its complement fit alike, and the other edits expect the rarer.</summary>
    private void PreferSparse(Draft draft)
    {
        foreach (int slot in draft.Slots())
        {
            CountColumn column = draft.State[slot];
            if (2 * column.UserCount > Rows && column.Total < 1.02 * column.UserCount
                && !model.OffsetOf(draft.State).IsEmpty)
            {
                DraftEdits.Complement(draft.State, slot, model.OffsetOf(draft.State));
                draft.Tally();
            }
        }
    }

    private void FitRates(Draft draft)
    {
        series.State = draft.State;
        foreach (ref Atom atom in CollectionsMarshal.AsSpan(draft.Atoms))
        {
            Atom walker = atom;
            for (int step = 0; step < 6; step++)
            {
                walker = series.Redraw(walker, ref random);
                if (series.LogLikelihood(atom.Slot, walker.Rate) > series.LogLikelihood(atom.Slot, atom.Rate))
                    atom = walker;
            }
        }
    }

    /// <summary>What an atom costs before any row gains from it: its zeros, its rate and its trait.</summary>
    private double AtomCost(Draft draft, Atom atom) =>
        model.TraitCost(draft.State, atom.Slot) + Math.Log(draft.State[atom.Slot].UserCount) / 2
        - GreedyRow<TCounts>.Finite(series.LogUnused(atom.Rate));

    private GreedyRow<TCounts> Greedy(Draft draft)
    {
        odds.Prepare(CollectionsMarshal.AsSpan(draft.Atoms));
        return new GreedyRow<TCounts>(draft.State, odds, draft.Slots());
    }

    private StreamKey NextKey() => new(random.NextBits());
}

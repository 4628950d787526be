using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>Forward simulation of the atoms and their counts, from any series and count law.</summary>
internal static class PriorDraw
{
    private const int LargestCount = 100_000_000;

    /// <summary>
    /// Draws the active atoms, or all of a finite model's, in order and on slots 0, 1 and so on. Their counts replace
    /// those of the series' state.
    /// </summary>
    public static List<Atom> Atoms(SeriesModel series, int? truncation, int budget, ref RandomSource random)
    {
        series.State.ClearCounts();
        List<Atom> atoms = [];
        double expected = truncation is null ? series.TailIntegral(0) : 0;
        if (expected > budget)
        {
            throw new SamplingException(
                $"The prior expects {expected:F0} atoms in use, more than the budget of {budget}. Raise the "
                + "atom budget, or lower the prior's mass or discount.");
        }

        double end = truncation is null
            ? Math.Min(series.Mass * series.Tail.Inverse(1e-6), 50 * (expected + 1))
            : double.PositiveInfinity;
        for (double arrival = random.NextExponential(); arrival < end && atoms.Count != truncation;
            arrival += random.NextExponential())
        {
            Atom atom = series.Moved(new Atom(0, 0, 0, atoms.Count), series.DrawMark(ref random), arrival);
            bool used = random.NextBernoulli(series.Used(atom.Rate));
            if (used || truncation is not null)
                Keep(series, atoms, atom, used, ref random);
        }
        if (truncation is null)
            AddStragglers(series, atoms, end, ref random);
        return atoms;
    }

    /// <summary>
    /// The unused atoms before an arrival: the prior's, each kept with the probability that no row uses it.
    /// </summary>
    public static List<Atom> UnusedBefore(SeriesModel series, double end, ref RandomSource random)
    {
        List<Atom> atoms = [];
        for (double arrival = random.NextExponential(); arrival < end; arrival += random.NextExponential())
        {
            Atom atom = series.Moved(default, series.DrawMark(ref random), arrival);
            if (!random.NextBernoulli(series.Used(atom.Rate)))
                atoms.Add(atom);
        }
        return atoms;
    }

    /// <summary>
    /// The far tail is too long to walk. Its few active atoms arrive with intensity −I′, and their marks are G
    /// tilted by the chance of use, here by resampling.
    /// </summary>
    private static void AddStragglers(SeriesModel series, List<Atom> atoms, double after, ref RandomSource random)
    {
        for (double level = series.TailIntegral(after) - random.NextExponential(); level > 0;
            level -= random.NextExponential())
        {
            double arrival = series.Mass * series.Tail.Inverse(level / series.Mass), total = 0;
            Atom chosen = default;
            for (int candidate = 0; candidate < 256 || (total == 0 && candidate < 100_000); candidate++)
            {
                Atom atom = series.Moved(new Atom(0, 0, 0, atoms.Count), series.DrawMark(ref random), arrival);
                double weight = series.Used(atom.Rate);
                total += weight;
                chosen = weight > 0 && random.NextBernoulli(weight / total) ? atom : chosen;
            }
            if (total > 0)
                Keep(series, atoms, chosen, used: true, ref random);
        }
    }

    private static void Keep(SeriesModel series, List<Atom> atoms, Atom atom, bool used, ref RandomSource random)
    {
        atoms.Add(atom);
        series.State.Reserve(atoms.Count);
        if (!used)
            return;

        // The first row to use the atom comes by inversion, given that there is one. Later rows are unconstrained.
        CountColumn column = series.State[atom.Slot];
        double firstBy = NearZero.LogOnePlus(-random.NextUniform() * series.Used(atom.Rate)), logNoneYet = 0;
        bool found = false;
        for (int row = 0; row < series.Rows; row++)
        {
            double logZero = series.LogCount(row, atom.Slot, 0, atom.Rate), positive = -NearZero.ExpMinusOne(logZero);
            logNoneYet += logZero;
            if (found ? random.NextBernoulli(positive) : logNoneYet <= firstBy)
                (column.Counts[row], found) = (PositiveCount(series, row, atom, positive * random.NextUniform()), true);
        }
        column.Tally();
    }

    private static int PositiveCount(SeriesModel series, int row, Atom atom, double level)
    {
        for (int count = 1; count < LargestCount; count++)
        {
            if (count == series.MaxCount || (level -= Math.Exp(series.LogCount(row, atom.Slot, count, atom.Rate))) <= 0)
                return count;
        }
        throw new SamplingException(
            $"Row {row} drew a count above {LargestCount} on atom {atom.Slot}. Raise the prior's concentration, "
            + "or check that the count law sums to 1.");
    }
}

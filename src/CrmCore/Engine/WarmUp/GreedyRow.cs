using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>A change of up to two of a row's counts, by atom index.</summary>
internal readonly record struct PairChange(int First, int FirstBy, int Second, int SecondBy);

/// <summary>
/// For warm-up: climbs to the best counts of one row, given the first atoms of <paramref name="odds"/>.
/// </summary>
internal readonly struct GreedyRow<TCounts>(TraitState state, CountOdds<TCounts> odds, int[] slots)
    where TCounts : ICountLaw
{
    private const int MostPasses = 6;

    /// <summary>Stands in for −∞, so that scores can still be subtracted.</summary>
    private const double Impossible = -1e9;

    public static double Finite(double logDensity) => Math.Max(logDensity, Impossible);

    /// <summary>The row's log density plus the log odds of its counts against none.</summary>
    public double Load<TRow>(int row, ref TRow density)
        where TRow : struct, IRowDensity
    {
        density.Load(state, row, slots);
        return Finite(density.LogDensity()) + LogOdds(row);
    }

    /// <summary>
    /// Changes one count at a time for as long as that helps. Returns the score, and the log of the factor by which
    /// the neighbouring counts would add to it: without that, features that rows are unsure of would never pay.
    /// </summary>
    public (double Score, double Doubt) Climb<TRow>(int row, ref TRow density, int frozen = -1)
        where TRow : struct, IRowDensity
    {
        double current = Finite(density.LogDensity()), doubt = 0;
        for (int visit = 0, quiet = 0; quiet < slots.Length && visit < MostPasses * slots.Length; visit++, quiet++)
        {
            int index = visit % slots.Length;
            for (int by = -1; by <= 1 && index != frozen; by += 2)
            {
                double gain = Gain(row, new PairChange(index, by, index, 0), current, ref density, out double proposed);
                if (gain > 1e-9)
                {
                    Apply(row, new PairChange(index, by, index, 0), ref density);
                    (current, doubt, quiet) = (proposed, 0, -1);
                    break;
                }
                doubt += gain > -20 ? NearZero.Softplus(gain) : 0;
            }
        }
        return (current + LogOdds(row), doubt);
    }

    /// <summary>Takes an atom from the row, puts the best of some replacements in its place, and climbs.</summary>
    public double Repair<TRow>(int row, int removed, ReadOnlySpan<PairChange> replacements, ref TRow density)
        where TRow : struct, IRowDensity
    {
        int count = state[slots[removed]].Counts[row];
        Apply(row, new PairChange(removed, -count, removed, 0), ref density);
        (double current, double best, PairChange chosen) = (Finite(density.LogDensity()), 0, default);
        foreach (PairChange unit in replacements)
        {
            PairChange change = unit with { FirstBy = unit.FirstBy * count, SecondBy = unit.SecondBy * count };
            if (Gain(row, change, current, ref density, out _) is var gain && gain > best)
                (best, chosen) = (gain, change);
        }
        Apply(row, chosen, ref density);
        return Climb(row, ref density, removed).Score;
    }

    private static void Shift<TRow>(int slot, int by, ref TRow density)
        where TRow : struct, IRowDensity
    {
        if (by != 0)
            density.Change(slot, by);
    }

    private double Gain<TRow>(int row, PairChange change, double current, ref TRow density, out double proposed)
        where TRow : struct, IRowDensity
    {
        proposed = current;
        double gain = PriorGain(row, change.First, change.FirstBy) + PriorGain(row, change.Second, change.SecondBy);
        if (gain == double.NegativeInfinity)
            return gain;
        Shift(slots[change.First], change.FirstBy, ref density);
        Shift(slots[change.Second], change.SecondBy, ref density);
        proposed = Finite(density.LogDensity());
        Shift(slots[change.Second], -change.SecondBy, ref density);
        Shift(slots[change.First], -change.FirstBy, ref density);
        return gain + proposed - current;
    }

    private double PriorGain(int row, int index, int by)
    {
        int count = state[slots[index]].Counts[row];
        return by == 0 ? 0
            : count + by < 0 ? double.NegativeInfinity
            : odds.LogCount(row, index, count + by) - Finite(odds.LogCount(row, index, count));
    }

    private void Apply<TRow>(int row, PairChange change, ref TRow density)
        where TRow : struct, IRowDensity
    {
        state[slots[change.First]].Counts[row] += change.FirstBy;
        state[slots[change.Second]].Counts[row] += change.SecondBy;
        Shift(slots[change.First], change.FirstBy, ref density);
        Shift(slots[change.Second], change.SecondBy, ref density);
    }

    private double LogOdds(int row)
    {
        double sum = 0;
        for (int index = 0; index < slots.Length; index++)
        {
            if (state[slots[index]].Counts[row] is > 0 and int count)
                sum += Finite(odds.LogCount(row, index, count)) - Finite(odds.LogCount(row, index, 0));
        }
        return sum;
    }
}

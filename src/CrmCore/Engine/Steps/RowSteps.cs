using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// The discrete steps of one row, given the atoms and their traits. Counts are in the order of the series. Every
/// choice has finitely many outcomes, so the invariance kit enumerates this very code.
/// </summary>
/// <param name="odds">The count law at the atoms' rates.</param>
/// <param name="schedule">ξ.</param>
/// <param name="effort">
/// A row that lacks an atom considers it with this multiple of its prior probability of use, so that rare atoms do not
/// cost every row a density. Infinity considers them all, which for binary counts is the paper's Gibbs step.
/// </param>
internal readonly struct RowSteps<TCounts>(CountOdds<TCounts> odds, SliceSchedule schedule, double effort)
    where TCounts : ICountLaw
{
    /// <summary>
    /// A symmetric walk with no cap. The long jumps cross gaps in a law's support, and reach large counts.
    /// </summary>
    private static ReadOnlySpan<int> Jumps => [-1, 1, -2, 2, -9, 9];

    private static ReadOnlySpan<double> JumpWeights => [0.42, 0.42, 0.06, 0.06, 0.02, 0.02];

    /// <summary>
    /// Draws the slice U ~ Uniform(0, ξ(k_n)), as the last index with ξ ≥ U, or <paramref name="most"/>.
    /// </summary>
    public int DrawReach<TRandom>(int lastAtom, int most, ref TRandom random)
        where TRandom : IRandomSource
    {
        int reach = Math.Min(schedule.Reach(lastAtom, 0), most);
        for (double continuation = schedule.Continuation; reach < most && random.NextBernoulli(continuation);)
            reach++;
        return reach;
    }

    /// <summary>
    /// Updates each count within the reach in turn, towards f · h / ξ(k_n), by Barker's rule. The density holds the
    /// row's counts before and after. Returns its logarithm.
    /// </summary>
    public double UpdateCounts<TRow, TRandom>(int row, Span<int> counts, ref TRow density, ref TRandom random)
        where TRow : struct, IRowDensity
        where TRandom : IRandomSource
    {
        double current = density.LogDensity();
        int lastAtStart = counts.LastIndexOfAnyExcept(0) + 1, lastVisited = 0;
        for (int index = 0; index < counts.Length; index++)
        {
            int count = counts[index];
            double used = odds.Used(row, index), considered = used > 0 ? Math.Min(1, effort * used) : 0;
            bool stays = count == 0 && considered < 1 && (considered == 0 || !random.NextBernoulli(considered));
            int proposed =
                stays ? -1 : odds.MaxCount == 1 ? 1 - count : count + Jumps[random.NextCategorical(JumpWeights)];
            if (proposed >= 0 && odds.LogCount(row, index, proposed) is > double.NegativeInfinity and double logCount)
            {
                double logRatio = logCount - odds.LogCount(row, index, count);
                if (count == 0 || proposed == 0)
                {
                    // With no later atom in use, k_n is this atom if the row has it, and else the last visited one.
                    double gain = lastAtStart > index + 1 ? 0 : schedule.Depth(index + 1) - schedule.Depth(lastVisited);
                    gain -= considered is > 0 and < 1 ? Math.Log(considered) : 0;
                    logRatio += count == 0 ? gain : -gain;
                }
                density.Change(odds.Slot(index), proposed - count);
                if (Accept(logRatio, density.LogDensity(), ref current, ref random))
                    counts[index] = proposed;
                else
                    density.Change(odds.Slot(index), count - proposed);
            }
            lastVisited = counts[index] > 0 ? index + 1 : lastVisited;
        }
        return current;
    }

    /// <summary>
    /// Proposes to move one of the row's counts to an atom that it lacks. Both lie in the head, where ξ is flat and
    /// every slice reaches. This passes between similar atoms where single changes would have to go through a poor fit.
    /// </summary>
    public void Swap<TRow, TRandom>(int row, Span<int> counts, double current, ref TRow density, ref TRandom random)
        where TRow : struct, IRowDensity
        where TRandom : IRandomSource
    {
        Span<int> head = counts[..Math.Min(schedule.Head, counts.Length)];
        int lacking = head.Count(0);
        if (lacking == 0 || lacking == head.Length)
            return;
        int from = Find(head, random.NextIndex(head.Length - lacking), inUse: true);
        int to = Find(head, random.NextIndex(lacking), inUse: false), count = head[from];
        double logProposed = odds.LogCount(row, to, count) + odds.LogCount(row, from, 0);
        if (logProposed == double.NegativeInfinity)
            return;

        density.Change(odds.Slot(from), -count);
        density.Change(odds.Slot(to), count);
        double logRatio = logProposed - odds.LogCount(row, from, count) - odds.LogCount(row, to, 0);
        if (Accept(logRatio, density.LogDensity(), ref current, ref random))
        {
            (head[from], head[to]) = (0, count);
            return;
        }
        density.Change(odds.Slot(to), -count);
        density.Change(odds.Slot(from), count);
    }

    /// <summary>
    /// A row whose density is 0, as it may be at the start, follows the prior until it finds the support.
    /// </summary>
    private static bool Accept<TRandom>(double logRatio, double proposed, ref double current, ref TRandom random)
        where TRandom : IRandomSource
    {
        if (proposed != current)
            logRatio += proposed - current;
        if (double.IsNaN(logRatio) || !random.NextBernoulli(1 / (1 + Math.Exp(-logRatio))))
            return false;
        current = proposed;
        return true;
    }

    private static int Find(ReadOnlySpan<int> counts, int skipped, bool inUse)
    {
        int index = 0;
        while (counts[index] > 0 != inUse || skipped-- > 0)
            index++;
        return index;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// The discrete steps of a block of rows, given the atoms and their traits. They go atom by atom, so that the
/// likelihood scores all the rows' proposals in one call. Every choice has finitely many outcomes, so the invariance
/// kit enumerates this very code.
/// </summary>
/// <param name="odds">The count law at the atoms' rates.</param>
/// <param name="block">The likelihood.</param>
internal sealed class RowSteps<TCounts>(CountOdds<TCounts> odds, RowBlock block)
    where TCounts : ICountLaw
{
    /// <summary>Most proposals have lower log odds than this. A few of those are drawn for a closer look.</summary>
    private const double LongShot = -7;

    private readonly Rarity longShots = new(Math.Exp(LongShot));

    private readonly int[] rows = new int[RowBlock.MostRows], zeros = new int[RowBlock.MostRows];
    private readonly RowChange[] changes = new RowChange[RowBlock.MostRows];
    private readonly double[] current = new double[RowBlock.MostRows], proposed = new double[RowBlock.MostRows];
    private readonly double[] logPriorRatios = new double[RowBlock.MostRows];
    private int[][] columns = [];
    private int first, count, atoms;

    /// <summary>What the likelihood is raised to. Only the inference of new rows lowers it.</summary>
    public double Power { get; set; } = 1;

    /// <summary>
    /// A symmetric walk with no cap. The long jumps cross gaps in a law's support, and reach large counts.
    /// </summary>
    private static ReadOnlySpan<int> Jumps => [-1, 1, -2, 2, -9, 9];

    private static ReadOnlySpan<double> JumpWeights => [0.42, 0.42, 0.06, 0.06, 0.02, 0.02];

    /// <summary>Turns to consecutive rows, which use none but the leading atoms.</summary>
    /// <param name="state">The traits.</param>
    /// <param name="ordered">Each atom's counts, in the order of the series. The steps change them.</param>
    /// <param name="leading">The number of atoms that the steps may visit.</param>
    /// <param name="firstRow">The first row.</param>
    /// <param name="rowCount">At most <see cref="RowBlock.MostRows"/>.</param>
    public void Start(TraitState state, int[][] ordered, int leading, int firstRow, int rowCount)
    {
        (columns, atoms, first, count) = (ordered, leading, firstRow, rowCount);
        for (int lane = 0; lane < rowCount; lane++)
            (rows[lane], changes[lane]) = (firstRow + lane, new RowChange(lane, -1, 0));
        block.Start(state, rows.AsSpan(0, rowCount));
        for (int index = 0; index < leading; index++)
        {
            ReadOnlySpan<int> counts = CountsOf(index);
            for (ulong users = Differing(counts, zeros); users != 0;)
            {
                int lane = TileGrid.PopLane(ref users);
                block.Change(lane, odds.Slot(index), counts[lane]);
            }
        }
        block.Score(changes.AsSpan(0, rowCount), current);
    }

    /// <summary>Updates each count within its row's reach in turn, towards f · h / ξ(k_n), by Barker's rule.</summary>
    public void UpdateCounts<TRandom>(SliceSchedule schedule, ReadOnlySpan<int> reaches, ref TRandom random)
        where TRandom : IRandomSource
    {
        for (int index = 0; index < atoms; index++)
        {
            int proposals = index < schedule.Head && odds.AreSimple
                ? ProposeFlips(index, ref random)
                : Propose(index, schedule, reaches, ref random);
            Decide(proposals, index, -1, ref random);
        }
    }

    /// <summary>
    /// Pairs the atoms of the head at random, and proposes that each row exchange its counts on a pair. There ξ is flat
    /// and every slice reaches. This passes between similar atoms where single changes would go through a poor fit.
    /// </summary>
    public void Swap<TRandom>(SliceSchedule schedule, ref TRandom random)
        where TRandom : IRandomSource
    {
        int head = Math.Min(schedule.Head, atoms), sum = head < 2 ? 0 : random.NextIndex(head);
        for (int to = 0; to < head; to++)
        {
            int from = (sum + head - to) % head, proposals = 0;
            ReadOnlySpan<int> gaining = CountsOf(to), losing = CountsOf(from);
            double Ratio(int row, int had, int gets) => odds.LogCount(row, to, gets) + odds.LogCount(row, from, had)
                - odds.LogCount(row, to, had) - odds.LogCount(row, from, gets);
            ulong lanes = from > to ? Differing(gaining, losing) : 0;
            double simple = lanes != 0 && odds.AreSimple ? Ratio(0, 0, 1) : double.NaN;
            while (lanes != 0)
            {
                int lane = TileGrid.PopLane(ref lanes), had = gaining[lane], gets = losing[lane];
                double logRatio = double.IsFinite(simple) ? (gets - had) * simple : Ratio(first + lane, had, gets);
                if (logRatio > double.NegativeInfinity)
                    Note(proposals++, new RowChange(lane, odds.Slot(to), gets - had, odds.Slot(from)), logRatio);
            }
            Decide(proposals, to, from, ref random);
        }
    }

    /// <summary>The mask of the lanes in which two atoms' counts differ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Differing(ReadOnlySpan<int> counts, ReadOnlySpan<int> others)
    {
        ulong lanes = 0;
        int lane = 0;
        for (; lane + Vector256<int>.Count <= counts.Length; lane += Vector256<int>.Count)
        {
            Vector256<int> same = Vector256.Equals(Vector256.Create(counts[lane..]), Vector256.Create(others[lane..]));
            lanes |= (ulong)(~same).ExtractMostSignificantBits() << lane;
        }
        for (; lane < counts.Length; lane++)
            lanes |= (counts[lane] != others[lane] ? 1UL : 0) << lane;
        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> CountsOf(int index) => columns[index].AsSpan(first, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Note(int proposal, RowChange change, double logPriorRatio) =>
        (changes[proposal], logPriorRatios[proposal]) = (change, logPriorRatio);

    /// <summary>What <see cref="Propose"/> does in the head for binary counts whose law all rows share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ProposeFlips<TRandom>(int index, ref TRandom random)
        where TRandom : IRandomSource
    {
        ReadOnlySpan<int> counts = CountsOf(index);
        ref readonly (Rarity Offer, double Gain) flip = ref odds.Flip(index);
        (int slot, double gain, int proposals) = (odds.Slot(index), flip.Gain, 0);
        ulong lanes = ulong.MaxValue >> 64 - counts.Length;
        if (odds.Considered(0, index) < 1)
        {
            ulong users = Differing(counts, zeros);
            lanes = users | flip.Offer.Thin(lanes & ~users, ref random);
        }
        Span<RowChange> noted = changes;
        for (Span<double> priors = logPriorRatios; lanes != 0; proposals++)
        {
            int lane = TileGrid.PopLane(ref lanes), by = 1 - 2 * counts[lane];
            (noted[proposals], priors[proposals]) = (new RowChange(lane, slot, by), by * gain);
        }
        return proposals;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Propose<TRandom>(int index, SliceSchedule schedule, ReadOnlySpan<int> reaches, ref TRandom random)
        where TRandom : IRandomSource
    {
        ReadOnlySpan<int> counts = CountsOf(index);
        int proposals = 0;
        for (int lane = 0; lane < counts.Length; lane++)
        {
            if (index >= reaches[lane])
                continue;
            (int had, int row) = (counts[lane], first + lane);
            double considered = odds.Considered(row, index);
            if (had == 0 && considered < 1 && !random.NextBernoulli(considered))
                continue;
            int next = odds.MaxCount == 1 ? 1 - had : had + Jumps[random.NextCategorical(JumpWeights)];
            if (next < 0 || odds.LogCount(row, index, next) is not (> double.NegativeInfinity and double logCount))
                continue;
            double logRatio = logCount - odds.LogCount(row, index, had);
            if (had == 0 || next == 0)
            {
                double gain = (index < schedule.Head ? 0 : SliceGain(index, schedule, row, reaches[lane]))
                    - (considered is > 0 and < 1 ? Math.Log(considered) : 0);
                logRatio += had == 0 ? gain : -gain;
            }
            Note(proposals++, new RowChange(lane, odds.Slot(index), next - had), logRatio);
        }
        return proposals;
    }

    /// <summary>With no later atom in use, k_n is this atom if the row has it, and else the last before it.</summary>
    private double SliceGain(int index, SliceSchedule schedule, int row, int reach)
    {
        for (int later = index + 1; later < reach; later++)
        {
            if (columns[later][row] != 0)
                return 0;
        }
        int last = index;
        while (last > schedule.Head && columns[last - 1][row] == 0)
            last--;
        return schedule.Depth(index + 1) - schedule.Depth(last);
    }

    /// <summary>
    /// A row whose density is 0, as it may be at the start, follows the prior until it finds the support.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decide<TRandom>(int proposals, int to, int from, ref TRandom random)
        where TRandom : IRandomSource
    {
        if (proposals == 0)
            return;
        ReadOnlySpan<RowChange> noted = changes.AsSpan(0, proposals);
        Span<double> scores = proposed.AsSpan(0, noted.Length), priors = logPriorRatios.AsSpan(0, noted.Length);
        Span<double> present = current;
        double power = Power;
        block.Score(noted, scores);
        ulong likely = 0, possible = 0;
        for (int proposal = 0; proposal < noted.Length; proposal++)
        {
            double before = present[noted[proposal].Lane], after = scores[proposal];
            double logRatio = priors[proposal] += after == before ? 0 : power * (after - before);
            likely |= (logRatio > LongShot ? 1UL : 0) << proposal;
            possible |= (logRatio > double.NegativeInfinity ? 1UL : 0) << proposal;
        }
        for (ulong left = likely | longShots.Thin(possible & ~likely, ref random); left != 0;)
        {
            int proposal = TileGrid.PopLane(ref left);
            double logRatio = priors[proposal], after = scores[proposal];
            double looked = logRatio > LongShot ? 1 : longShots.Probability;
            if (!random.NextBernoulli(1 / ((1 + Math.Exp(-logRatio)) * looked)))
                continue;
            ref readonly RowChange change = ref noted[proposal];
            present[change.Lane] = after;
            columns[to][first + change.Lane] += change.By;
            block.Change(change.Lane, change.Slot, change.By);
            if (from < 0)
                continue;
            columns[from][first + change.Lane] -= change.By;
            block.Change(change.Lane, change.From, -change.By);
        }
    }
}

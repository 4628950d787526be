using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// The decisions of one tile's rows, given their log odds. The properties check it against
/// <c>ScalarRowUpdate</c>, which does the same a row at a time and is the easier one to read.
/// </summary>
internal readonly unsafe ref struct TileFlips<T>(
    CountsStep step, int tile, TileMasks masks, double* logOdds, double* spare)
    where T : struct, ILanes<T>
{
    private const int Rows = Table.TileRows;

    private readonly TileMasks masks = masks;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        ReadOnlySpan<(int First, int Second)> pairs = step.Plan.Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
            FlipPair(pair, pairs[pair].First, pairs[pair].Second);

        SliceSchedule schedule = step.Slices.Schedule;
        for (int atom = 0; atom < masks.Present.Length; atom++)
        {
            if (atom >= schedule.Head)
                AddSliceOdds(atom, schedule);
            FlipOne(pairs.Length + atom, atom);
        }
    }

    /// <summary>The negated value in the lanes of the mask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T NegateWhere(ulong mask, T value) => value ^ T.Where(mask, T.Broadcast(-0.0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Largest(double* plane)
    {
        T largest = T.Broadcast(double.NegativeInfinity);
        for (double* end = plane + Rows; plane < end; plane += 4 * T.Count)
        {
            T first = T.Max(T.Load(plane), T.Load(plane + T.Count));
            largest = T.Max(largest, T.Max(first, T.Max(T.Load(plane + 2 * T.Count), T.Load(plane + 3 * T.Count))));
        }
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FlipPair(int decision, int first, int second)
    {
        ulong hasFirst = masks.Present[first], hasSecond = masks.Present[second], possible = masks.Rare[decision];
        double* firstOdds = logOdds + first * Rows, secondOdds = logOdds + second * Rows, change = spare;
        T coupling = T.Broadcast(step.Plan.Couplings(first)[second]), floor = T.Broadcast(RareCells.LogOddsFloor);
        for (int row = 0; row < Rows; row += T.Count)
        {
            T afterFirst = T.Load(secondOdds + row) + NegateWhere(hasFirst >> row, coupling);
            T both = NegateWhere(hasFirst >> row, T.Load(firstOdds + row)) + NegateWhere(hasSecond >> row, afterFirst);
            both.Store(change + row);
            possible |= T.Less(floor, both) << row;
        }
        possible &= masks.Reaching[first];
        if (possible != 0 && Decide(decision, change, 0, possible) is not 0 and ulong flips)
        {
            Apply(first, flips, 0);
            Apply(second, flips, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FlipOne(int decision, int atom)
    {
        double* odds = logOdds + atom * Rows;
        T floor = T.Broadcast(RareCells.LogOddsFloor), ceiling = T.Broadcast(-RareCells.LogOddsFloor);
        ulong mayGain = 0, mayLose = 0, has = masks.Present[atom];

        // Most atoms have no row in a tile, and none that might gain them.
        bool isIdle = has == 0 && T.Less(floor, Largest(odds)) == 0;
        for (int row = 0; !isIdle && row < Rows; row += T.Count)
        {
            T value = T.Load(odds + row);
            mayGain |= T.Less(floor, value) << row;
            mayLose |= T.Less(value, ceiling) << row;
        }
        ulong possible = (mayGain & ~has | mayLose & has | masks.Rare[decision]) & masks.Reaching[atom];
        if (possible != 0 && Decide(decision, odds, has, possible) is not 0 and ulong flips)
            Apply(atom, flips, atom + 1);
    }

    /// <summary>
    /// Where this atom would be a row's last, having it changes the slice's density by ξ(previous)/ξ(this).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSliceOdds(int atom, SliceSchedule schedule)
    {
        double* odds = logOdds + atom * Rows, depthSincePrevious = spare + Rows;
        ulong carried = atom == schedule.Head ? 0 : ~masks.Present[atom - 1], isLast = ~masks.Later[atom];
        T oneStep = T.Broadcast(1 / schedule.Scale);
        for (int row = 0; row < Rows; row += T.Count)
        {
            T depth = T.Where(carried >> row, T.Load(depthSincePrevious + row)) + oneStep;
            depth.Store(depthSincePrevious + row);
            (T.Load(odds + row) + T.Where(isLast >> row, depth)).Store(odds + row);
        }
    }

    /// <summary>
    /// Flips each possible row with the probability that its log odds give, negated where it has the atom.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ulong Decide(int decision, double* odds, ulong has, ulong possible)
    {
        ulong flips = 0, rare = masks.Rare[decision];
        ulong key = step.Key.Value, firstRow = (ulong)step.State.Grid.Row(tile, 0);
        T one = T.Broadcast(1), cut = T.Broadcast(RareCells.Probability);
        for (int row = 0; row < Rows; row += T.Count)
        {
            if ((possible >> row & (1UL << T.Count) - 1) == 0)
                continue;
            T within = Philox.Uniform(key, T.CountFrom(firstRow + (ulong)row), T.FromBits((ulong)decision));
            T uniform = T.Where(rare >> row, within * cut) + T.Where(~rare >> row, cut + within * (one - cut));
            T against = T.Where(possible >> row, NegateWhere(~has >> row, T.Load(odds + row)));
            flips |= T.Less(uniform * (one + T.Exp(against)), one) << row;
        }
        return flips & possible;
    }

    /// <summary>Flips an atom in some rows, and brings their log odds up to date from one atom on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Apply(int atom, ulong flips, int from)
    {
        double* couplings = step.Plan.CouplingTable + atom * step.Plan.Atoms;
        ulong had = masks.Present[atom];
        masks.Present[atom] ^= flips;
        for (int row = 0, reach = masks.Present.Length; row < Rows; row += T.Count)
        {
            if ((flips >> row & (1UL << T.Count) - 1) == 0)
                continue;
            T change = T.Where(flips >> row, NegateWhere(had >> row, T.Broadcast(1)));
            double* odds = logOdds + from * Rows + row;
            for (int other = from; other < reach; other++, odds += Rows)
                T.MultiplyAdd(change, T.Broadcast(couplings[other]), T.Load(odds)).Store(odds);
        }
    }
}

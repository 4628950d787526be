using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>Runs <see cref="RowSteps{TCounts}"/> on all rows in parallel, each with its own random stream.</summary>
internal sealed class CountPass<TCounts, TRow>
    where TCounts : ICountLaw
    where TRow : struct, IRowDensity
{
    private readonly TraitState state;
    private readonly Measure measure;
    private readonly RowLoop<TRow> loop;
    private readonly CountOdds<TCounts> odds;
    private readonly double effort;
    private readonly int[] reaches;
    private readonly int[][] rowCounts;
    private readonly RowWork<TRow> drawReach;
    private readonly RowWork<TRow> updateRow;
    private readonly Action<int, int> tally;
    private int[][] ordered = [];
    private int lastActive;
    private RowSteps<TCounts> steps;
    private StreamKey key;

    public CountPass(TraitState state, Measure measure, TCounts law, RowLoop<TRow> loop, SamplerKind kind)
    {
        (this.state, this.measure, this.loop, odds) = (state, measure, loop, new CountOdds<TCounts>(law));
        effort = kind == SamplerKind.Paper ? double.PositiveInfinity : Math.Max(100, state.Rows / 20.0);
        reaches = new int[state.Rows];
        rowCounts = [.. Enumerable.Repeat<int[]>([], loop.Workers.Count)];
        (drawReach, updateRow, tally) = (DrawReach, UpdateRow, (index, _) => state[odds.Slot(index)].Tally());
    }

    /// <summary>Draws every row's slice given its counts, and returns the last atom that any of them reaches.</summary>
    public int DrawSlices(SliceSchedule schedule, StreamKey slicesKey)
    {
        (steps, key, lastActive) = (new RowSteps<TCounts>(odds, schedule, effort), slicesKey, measure.LastActive);
        Order(lastActive);
        loop.Sum(state.Rows, drawReach);
        return reaches.Max();
    }

    /// <summary>Updates the counts given the slices, once the measure and the traits go as far as they reach.</summary>
    public void UpdateCounts(StreamKey countsKey)
    {
        key = countsKey;
        Order(measure.Count);
        odds.Prepare(measure.Atoms);
        loop.Sum(state.Rows, updateRow);
        if (state.Rows < 1024)
        {
            for (int index = 0; index < measure.Count; index++)
                tally(index, 0);
        }
        else
        {
            loop.Workers.For(measure.Count, tally);
        }
    }

    private void Order(int atoms)
    {
        Buffers.Reserve(ref ordered, atoms);
        for (int index = 0; index < atoms; index++)
            ordered[index] = state[measure.Atoms[index].Slot].Counts;
    }

    private double DrawReach(int row, ref TRow density, int worker)
    {
        int last = lastActive;
        while (last > 0 && ordered[last - 1][row] == 0)
            last--;
        RandomSource random = key.Stream(row);
        reaches[row] = steps.DrawReach(last, measure.Truncation ?? int.MaxValue, ref random);
        return 0;
    }

    private double UpdateRow(int row, ref TRow density, int worker)
    {
        Span<int> counts = Buffers.Reserve(ref rowCounts[worker], reaches[row]);
        density.Start(state, row);
        for (int index = 0; index < counts.Length; index++)
        {
            if ((counts[index] = ordered[index][row]) > 0)
                density.Change(odds.Slot(index), counts[index]);
        }

        RandomSource random = key.Stream(row);
        double logDensity = steps.UpdateCounts(row, counts, ref density, ref random);
        steps.Swap(row, counts, logDensity, ref density, ref random);
        for (int index = 0; index < counts.Length; index++)
        {
            if (ordered[index][row] != counts[index])
                ordered[index][row] = counts[index];
        }
        return 0;
    }
}

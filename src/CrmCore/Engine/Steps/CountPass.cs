using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// Draws the slices and runs <see cref="RowSteps{TCounts}"/>, on blocks of rows in parallel. The blocks are fixed, and
/// each has its own random stream.
/// </summary>
internal sealed class CountPass<TCounts>
    where TCounts : ICountLaw
{
    private readonly TraitState state;
    private readonly Measure measure;
    private readonly Workers workers;
    private readonly CountOdds<TCounts> odds;
    private readonly RowSteps<TCounts>[] steps;
    private readonly int[] reaches;
    private readonly Action<int, int> drawReaches, updateBlock, tally;
    private int[][] ordered = [];
    private int lastActive;
    private SliceSchedule schedule;
    private StreamKey key;

    public CountPass(TraitState state, Measure measure, TCounts law, Func<RowBlock> newBlock, ChainContext context)
    {
        (this.state, this.measure, workers) = (state, measure, context.Workers);
        bool isPaper = context.Options.Sampler == SamplerKind.Paper;
        odds = new CountOdds<TCounts>(law, isPaper ? double.PositiveInfinity : Math.Max(100, state.Rows / 20.0));
        steps = [.. Enumerable.Range(0, workers.Count).Select(_ => new RowSteps<TCounts>(odds, newBlock()))];
        reaches = new int[state.Rows];
        (drawReaches, updateBlock, tally) = (DrawReaches, UpdateBlock, (index, _) => state[odds.Slot(index)].Tally());
    }

    private int Blocks => (state.Rows + RowBlock.MostRows - 1) / RowBlock.MostRows;

    /// <summary>
    /// Draws a slice U ~ Uniform(0, ξ(k_n)), as the last index with ξ ≥ U, or <paramref name="most"/>.
    /// </summary>
    /// <param name="start">The later of k_n and the head.</param>
    /// <param name="continuation">The schedule's.</param>
    /// <param name="most">The number of atoms in a finite model.</param>
    /// <param name="random">The source of choices.</param>
    public static int DrawReach<TRandom>(int start, double continuation, int most, ref TRandom random)
        where TRandom : IRandomSource
    {
        int reach = Math.Min(start, most);
        while (reach < most && random.NextBernoulli(continuation))
            reach++;
        return reach;
    }

    /// <summary>Draws every row's slice given its counts, and returns the last atom that any of them reaches.</summary>
    public int DrawSlices(SliceSchedule slices, StreamKey slicesKey)
    {
        (schedule, key, lastActive) = (slices, slicesKey, measure.LastActive);
        Order(lastActive);
        workers.For(Blocks, drawReaches);
        return TensorPrimitives.Max<int>(reaches);
    }

    /// <summary>Updates the counts given the slices, once the measure and the traits go as far as they reach.</summary>
    public void UpdateCounts(StreamKey countsKey)
    {
        key = countsKey;
        Order(measure.Count);
        odds.Prepare(measure.Atoms);
        workers.For(Blocks, updateBlock);
        if (state.Rows < 1024)
        {
            for (int index = 0; index < measure.Count; index++)
                tally(index, 0);
        }
        else
        {
            workers.For(measure.Count, tally);
        }
    }

    private Span<int> ReachesOf(int block) =>
        reaches.AsSpan(block * RowBlock.MostRows, Math.Min(RowBlock.MostRows, state.Rows - block * RowBlock.MostRows));

    private void Order(int atoms)
    {
        Buffers.Reserve(ref ordered, atoms);
        for (int index = 0; index < atoms; index++)
            ordered[index] = state[measure.Atoms[index].Slot].Counts;
    }

    private void DrawReaches(int block, int worker)
    {
        var random = new ThriftyRandom(key.Stream(block));
        (double continuation, int most) = (schedule.Continuation, measure.Truncation ?? int.MaxValue);
        int row = block * RowBlock.MostRows;
        foreach (ref int reach in ReachesOf(block))
        {
            int last = lastActive;
            while (last > schedule.Head && ordered[last - 1][row] == 0)
                last--;
            reach = DrawReach(schedule.Reach(last, 0), continuation, most, ref random);
            row++;
        }
    }

    private void UpdateBlock(int block, int worker)
    {
        var random = new ThriftyRandom(key.Stream(block));
        ReadOnlySpan<int> own = ReachesOf(block);
        steps[worker].Start(state, ordered, TensorPrimitives.Max(own), block * RowBlock.MostRows, own.Length);
        steps[worker].UpdateCounts(schedule, own, ref random);
        steps[worker].Swap(schedule, ref random);
    }
}

using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>
/// The log likelihood of the rows that use one atom, for a step that tries many values of its trait. The blocks are
/// fixed, so the number of threads cannot change the sum.
/// </summary>
internal sealed class UsersOfAtom
{
    private const int MostKept = 1 << 26;

    private readonly Workers workers;
    private readonly (UserBlock Block, RowChange[] Present, double[] Scores)[] rooms;
    private readonly Action<int, int> sumBlock;
    private (int Slot, int Count)[] uses = [];
    private int[] starts = [];
    private double[] sums = [];

    /// <summary>For an additive likelihood, each user's sum without the atom.</summary>
    private double[] others = [];

    private bool keepsOthers, hasOthers;
    private TraitState state = null!;
    private int focus;

    public UsersOfAtom(Workers workers, Func<UserBlock> newBlock)
    {
        (this.workers, sumBlock) = (workers, SumBlock);
        rooms = [.. Enumerable.Range(0, workers.Count)
            .Select(_ => (newBlock(), new RowChange[RowBlock.MostRows], new double[RowBlock.MostRows]))];
    }

    /// <summary>Lists each row's counts on these slots, which must then stay as they are.</summary>
    public void Index(TraitState counts, ReadOnlySpan<int> slots)
    {
        state = counts;
        Span<int> ends = Buffers.Reserve(ref starts, counts.Rows + 1);
        ends.Clear();
        foreach (int slot in slots)
        {
            foreach (int row in counts[slot].Users)
                ends[row]++;
        }
        for (int row = 1; row < ends.Length; row++)
            ends[row] += ends[row - 1];
        Buffers.Reserve(ref uses, ends[^1]);
        foreach (int slot in slots)
        {
            foreach (int row in counts[slot].Users)
                uses[--ends[row]] = (slot, counts[slot].Counts[row]);
        }
    }

    /// <summary>Turns to a slot. Only its trait may change until the next call.</summary>
    public void Focus(int slot) => (focus, hasOthers) = (slot, false);

    public double LogLikelihood()
    {
        // Beyond that size, the sums are worked out afresh for each value.
        long length = (long)state[focus].UserCount * state.TraitSize;
        if (keepsOthers = rooms[0].Block is AdditiveBlock && length <= MostKept)
            Buffers.Reserve(ref others, (int)length);
        Span<double> blocks =
            Buffers.Reserve(ref sums, (state[focus].UserCount + RowBlock.MostRows - 1) / RowBlock.MostRows);
        workers.For(blocks.Length, sumBlock);
        hasOthers = true;
        return Total(blocks);
    }

    private static double Total(ReadOnlySpan<double> values)
    {
        double total = 0;
        foreach (double value in values)
            total += value;
        return total;
    }

    private void SumBlock(int index, int worker)
    {
        (UserBlock block, RowChange[] present, double[] scores) = rooms[worker];
        ReadOnlySpan<int> rows = state[focus].Users[(index * RowBlock.MostRows)..];
        rows = rows[..Math.Min(rows.Length, RowBlock.MostRows)];
        block.Start(state, rows, uses, starts);
        for (int lane = 0; lane < rows.Length; lane++)
            present[lane] = new RowChange(lane, focus, 0);
        if (keepsOthers && block is AdditiveBlock additive)
        {
            int size = state.TraitSize;
            Span<double> own = others.AsSpan(index * RowBlock.MostRows * size);
            for (int lane = 0; !hasOthers && lane < rows.Length; lane++)
            {
                additive.Sum(
                    new RowChange(lane, focus, -state[focus].Counts[rows[lane]]), own.Slice(lane * size, size));
            }
            additive.Score(present.AsSpan(0, rows.Length), focus, own, scores);
        }
        else
        {
            block.Score(present.AsSpan(0, rows.Length), scores);
        }
        sums[index] = Total(scores.AsSpan(0, rows.Length));
    }
}

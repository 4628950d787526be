using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// X as bit masks, with the sums XᵀX, XᵀY and ‖Y‖² over all ranks. Column 0 marks the rows that take part, and is the
/// offset's; the atom in slot s has column s + 1. Workers change their own tiles through a <see cref="Tally"/>, and
/// <see cref="Merge"/> then brings the sums up to date.
/// </summary>
internal sealed class Assignments
{
    public const int OffsetColumn = 0;

    private readonly TileGrid grid;
    private readonly Tally?[] tallies;
    private readonly TileGrid.BlockAction recountBlock;
    private ulong[][] masks = [];
    private long[][] sums = [];
    private long[] changed = [];
    private long[] packed = [];
    private long squares;

    public Assignments(WorkingTable data, TileGrid grid)
    {
        (Data, this.grid) = (data, grid);
        tallies = new Tally[grid.Workers.Count];
        recountBlock = RecountBlock;
        Reserve(0);
    }

    /// <summary>Call <see cref="Recount"/> after replacing or changing it.</summary>
    public WorkingTable Data { get; set; }

    /// <summary>The number of columns, free ones included.</summary>
    public int Columns { get; private set; }

    /// <summary>A column's sums are its row of XᵀY in fixed point, then its row of XᵀX.</summary>
    public int SumsLength => Data.Columns + Columns;

    public FixedPoint Steps { get; private set; }

    public FixedPoint SquareSteps { get; private set; }

    /// <summary>N: the rows that take part.</summary>
    public long Rows => Count(OffsetColumn);

    public double SumOfSquares => SquareSteps.Decode(squares);

    public ReadOnlySpan<ulong[]> AllMasks => masks;

    public static int ColumnOf(int slot) => slot + 1;

    /// <summary>A mask for each tile. Whoever writes to it directly calls <see cref="Recount"/>.</summary>
    public ulong[] Masks(int column) => masks[column];

    public long Count(int column) => Overlap(column, column);

    public long Overlap(int column, int other) => sums[column][Data.Columns + other];

    /// <summary>The sum of the working values in a table column, over the rows in an X column.</summary>
    public double Total(int column, int tableColumn) => Steps.Decode(sums[column][tableColumn]);

    public ReadOnlySpan<long> Sums(int column) => sums[column].AsSpan(0, SumsLength);

    /// <summary>
    /// Replaces a column with its XOR with another. Given the sums of the rows in both, it reads no data.
    /// </summary>
    public void Xor(int target, int source, ReadOnlySpan<long> inBoth)
    {
        long count = Count(target) + Count(source) - 2 * Overlap(target, source);
        for (int entry = 0; entry < inBoth.Length; entry++)
            sums[target][entry] += sums[source][entry] - 2 * inBoth[entry];
        sums[target][Data.Columns + target] = count;
        for (int other = 0; other < Columns; other++)
            sums[other][Data.Columns + target] = Overlap(target, other);
        TensorPrimitives.Xor<ulong>(masks[target], masks[source], masks[target]);
    }

    public Tally TallyOf(int worker) => tallies[worker] ??= new Tally(this);

    public void Reserve(int slots)
    {
        Columns = Math.Max(Columns, ColumnOf(slots));
        if (Columns <= masks.Length)
            return;

        int had = masks.Length, capacity = Columns + Math.Max(Columns / 2, 8);
        Array.Resize(ref masks, capacity);
        Array.Resize(ref sums, capacity);
        for (int column = 0; column < capacity; column++)
        {
            Array.Resize(ref sums[column], Data.Columns + capacity);
            if (column >= had)
                masks[column] = new ulong[grid.Count];
        }
    }

    /// <summary>Adds every worker's changes, on every rank, to the sums. Only changed columns travel.</summary>
    public void Merge()
    {
        Span<long> isChanged = Buffers.Reserve(ref changed, Columns);
        isChanged.Clear();
        foreach (Tally? tally in tallies)
            tally?.MarkChanged(isChanged);
        grid.Ranks.Max(isChanged);

        int length = SumsLength, next = 0;
        Span<long> changes =
            Buffers.Reserve(ref packed, Columns * length)[..((int)TensorPrimitives.Sum<long>(isChanged) * length)];
        if (changes.IsEmpty)
            return;
        changes.Clear();
        for (int column = 0; column < Columns; column++)
        {
            if (isChanged[column] == 0)
                continue;
            foreach (Tally? tally in tallies)
                tally?.MoveInto(column, changes.Slice(next, length));
            next += length;
        }
        grid.Ranks.Sum(changes);

        for (int column = 0; column < Columns; column++)
        {
            if (isChanged[column] == 0)
                continue;
            Span<long> own = sums[column].AsSpan(0, length);
            TensorPrimitives.Add(own, changes[..length], own);
            ReadOnlySpan<long> overlaps = changes[Data.Columns..length];
            for (int other = 0, mirror = Data.Columns + column; other < overlaps.Length; other++)
            {
                if (overlaps[other] != 0 && other != column)
                    sums[other][mirror] += overlaps[other];
            }
            changes = changes[length..];
        }
    }

    /// <summary>
    /// Computes the sums afresh. They come out as a history of changes would have left them, to the bit.
    /// </summary>
    public void Recount()
    {
        (Steps, SquareSteps) = StepsFor(Data.LargestImputed());
        foreach (long[] column in sums)
            Array.Clear(column);
        foreach (Tally? tally in tallies)
            tally?.Reset();
        squares = 0;
        grid.ForBlocks(recountBlock);
        MergeWithSquares();
    }

    /// <summary>
    /// Adds the differences of newly drawn missing cells, the largest of which on this rank is given. The steps follow
    /// the present cells alone, or a resumed chain would differ, so now and then all must be counted again.
    /// </summary>
    public void MergeImputed(double largest)
    {
        MergeWithSquares();
        (FixedPoint steps, FixedPoint squareSteps) = StepsFor(largest);
        if (steps.PerUnit != Steps.PerUnit || squareSteps.PerUnit != SquareSteps.PerUnit)
            Recount();
    }

    /// <summary>Filled-in cells get twice the room of the observed ones, which they then seldom outgrow.</summary>
    private (FixedPoint Steps, FixedPoint SquareSteps) StepsFor(double largestImputed)
    {
        double largest = Math.Max(Data.LargestObserved * (Data.HasMissing ? 2 : 1), largestImputed);
        largest = BitConverter.Int64BitsToDouble(grid.Ranks.Max(BitConverter.DoubleToInt64Bits(largest)));
        return (new(largest, grid.Share.Total), new(largest * largest * Data.Columns, grid.Share.Total));
    }

    private void MergeWithSquares()
    {
        Merge();
        long change = 0;
        foreach (Tally? tally in tallies)
        {
            change += tally?.Squares ?? 0;
            tally?.Reset();
        }
        squares += grid.Ranks.Sum(change);
    }

    private void RecountBlock(int firstTile, int endTile, int worker)
    {
        Tally tally = TallyOf(worker);
        for (int tile = firstTile; tile < endTile; tile++)
        {
            tally.CountSquares(tile);
            for (int column = 0; column < Columns; column++)
                tally.Count(tile, column);
        }
    }
}

using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;
using static System.Numerics.BitOperations;

namespace CrmCore.Features;

/// <summary>
/// One worker's changes to X, and what they add to the sums. A flip costs O(D), and no flip costs nothing.
/// </summary>
internal sealed class Tally(Assignments owner)
{
    private readonly int width = owner.Data.Columns;
    private readonly double[] working = new double[owner.Data.Columns];

    /// <summary>The rows of one tile in fixed point, each encoded when it is first needed.</summary>
    private readonly long[] encoded = new long[Table.TileRows * owner.Data.Columns];

    private long[][] changes = [];
    private bool[] isChanged = [];
    private int encodedTile = -1;
    private ulong encodedLanes;

    /// <summary>This worker's change to ‖Y‖².</summary>
    public long Squares { get; set; }

    public void Set(int tile, int column, ulong mask)
    {
        ulong old = owner.Masks(column)[tile], gained = mask & ~old, lost = old & ~mask;
        if (old == mask)
            return;
        Span<long> change = ChangeOf(column);
        Add(tile, gained, lost, owner.Columns, change);

        // The column's overlap with itself was taken against its old mask, which lacks the gained rows.
        change[width + column] += PopCount(gained);
        owner.Masks(column)[tile] = mask;
    }

    /// <summary>Counts a column's rows as new, with its overlaps up to itself: merging mirrors them.</summary>
    public void Count(int tile, int column)
    {
        if (owner.Masks(column)[tile] is not 0 and ulong mask)
            Add(tile, mask, 0, column + 1, ChangeOf(column));
    }

    /// <summary>Adds some rows to a set of sums and takes others out, with overlaps for the leading columns.</summary>
    public void Add(int tile, ulong gained, ulong lost, int overlaps, Span<long> sums)
    {
        ReadOnlySpan<ulong[]> others = owner.AllMasks[..overlaps];
        Span<long> shared = sums.Slice(width, overlaps);
        for (int other = 0; other < others.Length; other++)
        {
            ulong mask = others[other][tile];
            shared[other] += PopCount(gained & mask) - PopCount(lost & mask);
        }
        Span<long> totals = sums[..width];
        while (gained != 0)
            VectorMath.Add(totals, Encoded(tile, TileGrid.PopLane(ref gained)), negate: false);
        while (lost != 0)
            VectorMath.Add(totals, Encoded(tile, TileGrid.PopLane(ref lost)), negate: true);
    }

    /// <summary>The change to a column's row of XᵀY, for the caller to add to.</summary>
    public Span<long> TotalsOf(int column) => ChangeOf(column)[..width];

    /// <summary>
    /// Adds a tile's squares. Each filled-in cell is a term of its own, which can be taken out again.
    /// </summary>
    public void CountSquares(int tile)
    {
        ReadOnlySpan<int> missing = owner.Data.Missing[tile];
        (FixedPoint steps, long squares) = (owner.SquareSteps, 0);
        for (ulong lanes = owner.Masks(Assignments.OffsetColumn)[tile]; lanes != 0;)
        {
            int lane = TileGrid.PopLane(ref lanes);
            LoadRow(tile, lane);
            for (; !missing.IsEmpty && missing[0] % Table.TileRows <= lane; missing = missing[1..])
            {
                if (missing[0] % Table.TileRows < lane)
                    continue;
                ref double value = ref working[missing[0] / Table.TileRows];
                (squares, value) = (squares + steps.Encode(value * value), 0);
            }
            squares += steps.Encode(VectorMath.Dot(working, working));
        }
        Squares += squares;
    }

    /// <summary>Forgets what was derived from the data, which may have changed.</summary>
    public void Reset() => (encodedTile, Squares) = (-1, 0);

    private void LoadRow(int tile, int lane)
    {
        if (tile != encodedTile)
            (encodedTile, encodedLanes) = (tile, 0);
        encodedLanes |= 1UL << lane;
        owner.Data.CopyRow(tile, lane, working);
        Span<long> row = encoded.AsSpan(lane * width, width);
        FixedPoint steps = owner.Steps;
        for (int column = 0; column < row.Length; column++)
            row[column] = steps.Encode(working[column]);
    }

    public void MarkChanged(Span<long> marks)
    {
        for (int column = 0; column < Math.Min(marks.Length, isChanged.Length); column++)
            marks[column] |= isChanged[column] ? 1L : 0;
    }

    public void MoveInto(int column, Span<long> total)
    {
        if (column >= isChanged.Length || !isChanged[column])
            return;
        Span<long> change = ChangeOf(column)[..total.Length];
        TensorPrimitives.Add(total, change, total);
        change.Clear();
        isChanged[column] = false;
    }

    private ReadOnlySpan<long> Encoded(int tile, int lane)
    {
        if (tile != encodedTile || (encodedLanes >> lane & 1) == 0)
            LoadRow(tile, lane);
        return encoded.AsSpan(lane * width, width);
    }

    private Span<long> ChangeOf(int column)
    {
        if (changes.Length < owner.Columns)
        {
            int capacity = owner.Columns + Math.Max(owner.Columns / 2, 8);
            Array.Resize(ref changes, capacity);
            Array.Resize(ref isChanged, capacity);
            foreach (ref long[] change in changes.AsSpan())
                Array.Resize(ref change, width + capacity);
        }
        isChanged[column] = true;
        return changes[column];
    }
}

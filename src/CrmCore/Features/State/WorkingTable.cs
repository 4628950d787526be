using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// One chain's view of the table, with every missing cell filled in. Tiles without one are the table's own; the
/// others are copies.
/// </summary>
internal sealed class WorkingTable
{
    public WorkingTable(Table table, ColumnScaling scaling, TileGrid grid)
    {
        Scaling = scaling;
        Columns = table.Columns;
        PerUnit = [.. scaling.Units.Select(unit => 1 / unit)];
        Tiles = [.. table.Tiles];
        Missing = new int[grid.Count][];
        Incomplete = new ulong[grid.Count];

        Span<double> row = new double[Columns];
        for (int tile = 0; tile < grid.Count; tile++)
        {
            Missing[tile] = table.HasMissing ? TakeOverMissing(tile) : [];
            for (ulong lanes = grid.Lanes(tile); lanes != 0;)
            {
                CopyRow(tile, TileGrid.PopLane(ref lanes), row);
                LargestObserved = Math.Max(LargestObserved, Math.Abs(TensorPrimitives.MaxMagnitude<double>(row)));
            }
        }
        HasMissing = grid.Ranks.Max(table.HasMissing ? 1 : 0) != 0;
    }

    public ColumnScaling Scaling { get; }

    public int Columns { get; }

    /// <summary>The inverses of the scaling's units.</summary>
    public double[] PerUnit { get; }

    /// <summary>Cells, in the table's units.</summary>
    public AlignedArray<double>[] Tiles { get; }

    /// <summary>The positions of each tile's missing cells, row after row.</summary>
    public int[][] Missing { get; }

    /// <summary>Whether any rank has a missing cell.</summary>
    public bool HasMissing { get; }

    /// <summary>For each tile, the rows that have a missing cell.</summary>
    public ulong[] Incomplete { get; }

    /// <summary>The largest magnitude among the working values of this rank's observed cells.</summary>
    public double LargestObserved { get; }

    /// <summary>The same among its filled-in cells.</summary>
    public double LargestImputed()
    {
        double largest = 0;
        for (int tile = 0; HasMissing && tile < Tiles.Length; tile++)
        {
            foreach (int position in Missing[tile])
                largest = Math.Max(largest, Math.Abs(Working(Tiles[tile].Span[position], position / Table.TileRows)));
        }
        return largest;
    }

    public void CopyRow(int tile, int lane, Span<double> working)
    {
        ReadOnlySpan<double> cells = Tiles[tile].Span[lane..], centres = Scaling.Centres, factors = PerUnit;
        for (int column = 0; column < working.Length; column++)
            working[column] = (cells[column * Table.TileRows] - centres[column]) * factors[column];
    }

    /// <summary>The filled-in cells, row after row.</summary>
    public double[] Imputed() =>
        [.. Missing.SelectMany((positions, tile) => positions.Select(position => Tiles[tile].Span[position]))];

    public void SetImputed(ReadOnlySpan<double> cells)
    {
        int next = 0;
        for (int tile = 0; tile < Tiles.Length; tile++)
        {
            foreach (int position in Missing[tile])
                Tiles[tile].Span[position] = cells[next++];
        }
    }

    private double Working(double cell, int column) => (cell - Scaling.Centres[column]) * PerUnit[column];

    private int[] TakeOverMissing(int tile)
    {
        ReadOnlySpan<double> cells = Tiles[tile].Span;
        var positions = new List<int>();
        for (int lane = 0; lane < Table.TileRows; lane++)
        {
            for (int position = lane; position < cells.Length; position += Table.TileRows)
            {
                if (double.IsNaN(cells[position]))
                    positions.Add(position);
            }
        }
        if (positions.Count == 0)
            return [];

        Tiles[tile] = new AlignedArray<double>(cells.Length);
        cells.CopyTo(Tiles[tile].Span);
        foreach (int position in positions)
        {
            Tiles[tile].Span[position] = Scaling.Centres[position / Table.TileRows];
            Incomplete[tile] |= 1UL << position % Table.TileRows;
        }
        return [.. positions];
    }
}

using System.Runtime.InteropServices;
using CrmCore.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>A table's working values row after row, each padded with NaN to whole blocks of four columns.</summary>
internal sealed class CellGrid
{
    private readonly CellLaw law;
    private readonly AlignedArray<double> cells;
    private readonly int[] observed;

    public CellGrid(TableLikelihood likelihood, int rows, int columns)
    {
        (law, Rows, Columns, Blocks) =
            (CellLaw.Of(likelihood), rows, columns, (columns + Lanes.Count - 1) / Lanes.Count);
        Require.That(
            (long)rows * Width < Array.MaxLength - 64, "number of cells", "below 2 billion for this model",
            (long)rows * Width);
        (cells, observed) = (new AlignedArray<double>(rows * Width), new int[rows]);
        cells.Span.Fill(double.NaN);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Blocks { get; }

    /// <summary>The length of a padded row, trait or offset.</summary>
    public int Width => Blocks * Lanes.Count;

    /// <summary>The number of cells that are not missing.</summary>
    public long Observed { get; private set; }

    /// <summary>Block b of row n is at n · <see cref="Blocks"/> + b.</summary>
    public ReadOnlySpan<Lanes> All => MemoryMarshal.Cast<double, Lanes>(cells.Span);

    public static CellGrid Of(Table table, TableLikelihood likelihood, ColumnScaling scaling)
    {
        var grid = new CellGrid(likelihood, table.Rows, table.Columns);
        double[] values = new double[table.Columns];
        for (int row = 0; row < table.Rows; row++)
        {
            table.CopyRow(row, values);
            grid.law.Check(values, table.ColumnNames, table.Share.First + row + 1);
            for (int column = 0; column < values.Length; column++)
                values[column] = scaling.ToWorking(values[column], column);
            grid.SetRow(row, values);
        }
        return grid;
    }

    public int ObservedIn(int row) => observed[row];

    public ReadOnlySpan<double> Row(int row) => cells.Span.Slice(row * Width, Columns);

    public void SetRow(int row, ReadOnlySpan<double> values)
    {
        values.CopyTo(cells.Span.Slice(row * Width, Columns));
        Observed -= observed[row];
        observed[row] = values.Length - values.Count(double.NaN);
        Observed += observed[row];
    }

    /// <inheritdoc cref="ICellFamily.LogConstant"/>
    public double LogConstant(double unit) => law.LogConstant(cells.Span, Observed, unit);

    /// <summary>Writes the offset that fits each column when no row has a feature.</summary>
    public void FitOffset(Span<double> offset)
    {
        (double Total, int Cells)[] columns = new (double, int)[Columns];
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
            {
                if (Row(row)[column] is var cell && !double.IsNaN(cell))
                    columns[column] = (columns[column].Total + cell, columns[column].Cells + 1);
            }
        }
        for (int column = 0; column < Columns; column++)
            offset[column] = law.TypicalSum(columns[column].Total, columns[column].Cells);
    }
}

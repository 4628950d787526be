using CrmCore.Numerics;

namespace CrmCore;

/// <summary>An immutable numeric table. <see cref="double.NaN"/> marks a missing cell.</summary>
/// <remarks>Cells are stored in the layout that the kernels read, so chains share a table without copying it.</remarks>
public sealed class Table
{
    /// <summary>Rows in a tile: one bit each in a 64-bit mask. A tile is laid out as [column][row].</summary>
    internal const int TileRows = 64;

    internal Table(
        AlignedArray<double>[] tiles, Share share, int columns, IReadOnlyList<string>? columnNames, bool hasMissing)
    {
        Tiles = tiles;
        Share = share;
        Columns = columns;
        ColumnNames = columnNames;
        HasMissing = hasMissing;
    }

    /// <summary>The number of rows.</summary>
    public int Rows => Share.Count;

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The names of the columns, if they have any.</summary>
    public IReadOnlyList<string>? ColumnNames { get; }

    /// <summary>Tiles are aligned to the whole table's rows, so a share may begin in the middle of its first.</summary>
    internal AlignedArray<double>[] Tiles { get; }

    internal Share Share { get; }

    internal bool HasMissing { get; }

    /// <summary>One cell, counted from 0.</summary>
    public double this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
            int position = Share.First % TileRows + row;
            return Tiles[position / TileRows].Span[column * TileRows + position % TileRows];
        }
    }

    /// <summary>Copies a rectangular array.</summary>
    public static implicit operator Table(double[,] rows) => From(rows);

    /// <summary>Copies an array of rows.</summary>
    public static implicit operator Table(double[][] rows) => From(rows);

    /// <summary>Copies a rectangular array.</summary>
    /// <exception cref="ArgumentException">The table is empty or a cell is infinite.</exception>
    public static unsafe Table From(double[,] rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        fixed (double* cells = rows)
            return From(new ReadOnlySpan<double>(cells, rows.Length), rows.GetLength(1));
    }

    /// <summary>Copies an array of rows.</summary>
    /// <exception cref="ArgumentException">The table is empty or ragged, or a cell is infinite.</exception>
    public static Table From(double[][] rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        if (rows.Length == 0)
            throw new ArgumentException("The table has no rows.");
        var builder = new TableBuilder(rows[0]?.Length ?? 0);
        foreach (double[] row in rows)
            builder.Add(row);
        return builder.Build();
    }

    /// <summary>Copies cells that are stored row after row.</summary>
    /// <exception cref="ArgumentException">The table is empty or ragged, or a cell is infinite.</exception>
    public static Table From(ReadOnlySpan<double> cells, int columns, IReadOnlyList<string>? columnNames = null)
    {
        var builder = new TableBuilder(columns, columnNames);
        for (int start = 0; start < cells.Length; start += columns)
            builder.Add(cells.Slice(start, Math.Min(columns, cells.Length - start)));
        return builder.Build();
    }

    /// <summary>A column as messages name it: by its number from 1, and its name if it has one.</summary>
    internal static string DescribeColumn(int column, IReadOnlyList<string>? names) =>
        names is null ? $"column {column + 1}" : $"column {column + 1} ('{names[column]}')";

    internal void CopyRow(int row, Span<double> cells)
    {
        int position = Share.First % TileRows + row;
        ReadOnlySpan<double> lane = Tiles[position / TileRows].Span[(position % TileRows)..];
        for (int column = 0; column < Columns; column++)
            cells[column] = lane[column * TileRows];
    }
}

using CrmCore.Numerics;

namespace CrmCore;

/// <summary>Builds a <see cref="Table"/> a row at a time, so that large data is never held twice.</summary>
public sealed class TableBuilder
{
    /// <summary>Beyond this, sums of squares could overflow.</summary>
    internal const double LargestCell = 1e100;

    private readonly List<AlignedArray<double>> tiles = [];
    private readonly int columns;
    private readonly IReadOnlyList<string>? columnNames;
    private readonly Share? share;
    private int rows;
    private bool hasMissing;

    /// <summary>Starts an empty table.</summary>
    public TableBuilder(int columns, IReadOnlyList<string>? columnNames = null)
        : this(columns, columnNames, null)
    {
    }

    /// <summary>Starts a table that will be given only the rows of <paramref name="share"/>.</summary>
    internal TableBuilder(int columns, IReadOnlyList<string>? columnNames, Share? share)
    {
        if (columns < 1)
            throw new ArgumentException("The table has no columns.");
        if (columnNames is not null && columnNames.Count != columns)
            throw new ArgumentException($"There are {columnNames.Count} column names for {columns} columns.");
        this.columns = columns;
        this.columnNames = columnNames?.ToArray();
        this.share = share;
    }

    /// <summary>Appends a row, with <see cref="double.NaN"/> for a missing cell.</summary>
    /// <exception cref="ArgumentException">The row has the wrong length, or a cell is infinite.</exception>
    public void Add(ReadOnlySpan<double> row)
    {
        int first = share?.First ?? 0;
        Check(row, columns, columnNames, first + rows + 1);
        int position = first % Table.TileRows + rows;
        if (position / Table.TileRows == tiles.Count)
            tiles.Add(new AlignedArray<double>(checked(columns * Table.TileRows), isScratch: false));
        Span<double> tile = tiles[^1].Span;
        for (int column = 0; column < columns; column++)
        {
            tile[column * Table.TileRows + position % Table.TileRows] = row[column];
            hasMissing |= double.IsNaN(row[column]);
        }
        rows++;
    }

    /// <summary>Hands the rows over to a table, and leaves the builder empty.</summary>
    /// <exception cref="ArgumentException">No row was added.</exception>
    public Table Build()
    {
        Share held = share ?? Share.Whole(rows);
        if (held.Total == 0)
            throw new ArgumentException("The table has no rows.");
        if (held.Count != rows)
        {
            throw new ArgumentException(
                $"Expected {held.Count} rows but found {rows}: the data changed while it was read.");
        }
        var table = new Table([.. tiles], held, columns, columnNames, hasMissing);
        tiles.Clear();
        rows = 0;
        hasMissing = false;
        return table;
    }

    /// <summary>Refuses a row that no table may hold. Errors give its number, if it has one.</summary>
    internal static void Check(ReadOnlySpan<double> row, int columns, IReadOnlyList<string>? columnNames, int? number)
    {
        string Place() => number is null ? "The row" : $"Row {number}";
        if (row.Length != columns)
            throw new ArgumentException($"{Place()} has {row.Length} cells, but the table has {columns} columns.");
        for (int column = 0; column < columns; column++)
        {
            if (Math.Abs(row[column]) > LargestCell)
            {
                string cause = double.IsInfinity(row[column]) ? "infinite" : "larger than 1e100";
                throw new ArgumentException($"{Place()}, {Table.DescribeColumn(column, columnNames)} is {cause}.");
            }
        }
    }
}

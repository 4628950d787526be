namespace CrmCore;

/// <summary>An immutable table whose columns hold numbers or text levels, and may have missing cells.</summary>
public sealed class MixedTable
{
    /// <summary>Joins columns of equal length.</summary>
    /// <exception cref="ArgumentException">There are no columns or no rows, or the lengths differ.</exception>
    public MixedTable(params IEnumerable<MixedColumn> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        Columns = [.. columns];
        if (Columns.Count == 0 || Columns[0].Count == 0)
            throw new ArgumentException($"The table has no {(Columns.Count == 0 ? "columns" : "rows")}.");
        if (Columns.FirstOrDefault(column => column.Count != Rows) is { } odd)
        {
            throw new ArgumentException(
                $"Column '{odd.Name}' has {odd.Count} cells, but column '{Columns[0].Name}' has {Rows}.");
        }
    }

    /// <summary>The number of rows.</summary>
    public int Rows => Columns[0].Count;

    /// <summary>The columns, in order.</summary>
    public IReadOnlyList<MixedColumn> Columns { get; }

    /// <summary>Copies a numeric table. Columns without names are called by their numbers from 1.</summary>
    public static MixedTable From(Table table)
    {
        ArgumentNullException.ThrowIfNull(table);
        return new MixedTable(Enumerable.Range(0, table.Columns).Select(column => MixedColumn.FromNumbers(
            table.ColumnNames?[column] ?? $"{column + 1}",
            [.. Enumerable.Range(0, table.Rows).Select(row => table[row, column])])));
    }
}

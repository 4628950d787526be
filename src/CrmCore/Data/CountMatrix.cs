namespace CrmCore;

/// <summary>An immutable matrix of counts, a sample in each row. Only the cells above zero are stored.</summary>
public sealed class CountMatrix
{
    /// <summary>Takes the arrays as they are: each row's columns rise, and every count is above zero.</summary>
    internal CountMatrix(int columns, int[] starts, int[] columnIds, int[] counts, IReadOnlyList<string>? columnNames)
    {
        Columns = columns;
        Starts = starts;
        ColumnIds = columnIds;
        Counts = counts;
        ColumnNames = columnNames;
        long total = 0;
        foreach (int count in counts)
            total += count;
        Total = total;
    }

    /// <summary>The number of rows.</summary>
    public int Rows => Starts.Length - 1;

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The names of the columns, if they have any.</summary>
    public IReadOnlyList<string>? ColumnNames { get; }

    /// <summary>The sum of all cells.</summary>
    public long Total { get; }

    /// <summary>Where each row starts in <see cref="ColumnIds"/> and <see cref="Counts"/>, then their length.</summary>
    internal int[] Starts { get; }

    internal int[] ColumnIds { get; }

    internal int[] Counts { get; }

    /// <summary>One cell, counted from 0.</summary>
    public int this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
            return ColumnsOf(row).BinarySearch(column) is >= 0 and int cell ? CountsOf(row)[cell] : 0;
        }
    }

    /// <summary>Copies a rectangular array.</summary>
    /// <exception cref="ArgumentException">The matrix is empty, or a count is negative.</exception>
    public static CountMatrix From(int[,] rows, IReadOnlyList<string>? columnNames = null)
    {
        ArgumentNullException.ThrowIfNull(rows);
        List<int> starts = [0], columnIds = [], counts = [];
        for (int row = 0; row < rows.GetLength(0); row++)
        {
            for (int column = 0; column < rows.GetLength(1); column++)
            {
                if (rows[row, column] == 0)
                    continue;
                columnIds.Add(column);
                counts.Add(rows[row, column]);
            }
            starts.Add(counts.Count);
        }
        return From(rows.GetLength(1), [.. starts], [.. columnIds], [.. counts], columnNames);
    }

    /// <summary>Copies compressed sparse rows. A row's cells may come in any order; repeated ones are added.</summary>
    /// <param name="columns">The number of columns.</param>
    /// <param name="starts">Where each row starts in the other two lists, then their length.</param>
    /// <param name="columnIds">Each cell's column, from 0.</param>
    /// <param name="counts">Each cell's count.</param>
    /// <param name="columnNames">A name for each column.</param>
    /// <exception cref="ArgumentException">The matrix is empty, the lists disagree, or a count is negative.</exception>
    public static CountMatrix From(
        int columns, ReadOnlySpan<int> starts, ReadOnlySpan<int> columnIds, ReadOnlySpan<int> counts,
        IReadOnlyList<string>? columnNames = null)
    {
        if (starts.Length < 2 || columns < 1)
            throw new ArgumentException($"The matrix has no {(columns < 1 ? "columns" : "rows")}.");
        if (columnNames is not null && columnNames.Count != columns)
            throw new ArgumentException($"There are {columnNames.Count} column names for {columns} columns.");
        if (starts[0] != 0 || starts[^1] != counts.Length || columnIds.Length != counts.Length)
            throw new ArgumentException("The rows' starts must run from 0 to the number of column ids and of counts.");

        int[] ids = columnIds.ToArray(), values = counts.ToArray(), kept = new int[starts.Length];
        for (int row = 0; row + 1 < starts.Length; row++)
        {
            if (starts[row + 1] < starts[row] || starts[row + 1] > ids.Length)
                throw new ArgumentException($"Row {row + 1} ends before it starts, or past the last cell.");
            ids.AsSpan(starts[row]..starts[row + 1]).Sort(values.AsSpan(starts[row]..starts[row + 1]));
            int end = kept[row];
            for (int cell = starts[row]; cell < starts[row + 1]; cell++)
            {
                (int id, int count) = (ids[cell], values[cell]);
                if ((uint)id >= (uint)columns)
                    throw new ArgumentException($"Row {row + 1} has column id {id}, but ids end at {columns - 1}.");
                bool repeated = end > kept[row] && ids[end - 1] == id;
                if (count < 0 || (repeated && values[end - 1] > int.MaxValue - count))
                {
                    throw new ArgumentException(
                        $"Row {row + 1}, {Table.DescribeColumn(id, columnNames)} is " +
                        (count < 0 ? "negative. Give raw counts." : $"above {int.MaxValue}."));
                }
                if (repeated)
                    values[end - 1] += count;
                else if (count > 0)
                    (ids[end], values[end++]) = (id, count);
            }
            kept[row + 1] = end;
        }
        Array.Resize(ref ids, kept[^1]);
        Array.Resize(ref values, kept[^1]);
        return new CountMatrix(columns, kept, ids, values, columnNames?.ToArray());
    }

    /// <summary>The columns in which a row is above zero, in rising order.</summary>
    public ReadOnlySpan<int> ColumnsOf(int row) => ColumnIds.AsSpan(Cells(row));

    /// <summary>A row's counts, in the order of <see cref="ColumnsOf"/>.</summary>
    public ReadOnlySpan<int> CountsOf(int row) => Counts.AsSpan(Cells(row));

    private Range Cells(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        return Starts[row]..Starts[row + 1];
    }
}

using System.Globalization;
using System.Runtime.CompilerServices;
using CrmCore.IO.Values;

namespace CrmCore.IO.Matrices;

/// <summary>The cells of a matrix in any order, checked as they come.</summary>
internal sealed class EntryList(string file, bool countsOnly)
{
    /// <summary>An entry here, and again in the matrix that is built from it.</summary>
    private const int PeakBytesPerEntry = 32;

    private const int BytesPerRow = 64;

    /// <summary>Past a million, so many more rows or columns than entries are a damaged header.</summary>
    private const int MostRowsPerEntry = 1000;

    private int[] rows = [];
    private int[] columns = [];
    private double[] values = [];

    public int Count { get; private set; }

    /// <summary>
    /// Makes room for the entries that a header declares, but only so far that a false one does no harm.
    /// </summary>
    public void Expect(long entries)
    {
        if (entries > Array.MaxLength)
            throw Problem.In(file, $"it declares {entries} entries, and the limit is {Array.MaxLength}.");
        Limits.CheckMemory(file, (double)entries * PeakBytesPerEntry);
        Resize((int)Math.Min(entries, 1 << 24));
    }

    /// <summary>Adds a cell unless it is zero; returns null, or why the value cannot be taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string? Add(int row, int column, double value)
    {
        if (value == 0)
            return null;
        if (countsOnly ? !(value > 0 && value == (int)value) : Math.Abs(value) > TableBuilder.LargestCell)
            return Fault(value);
        if (Count == values.Length)
            Grow();
        (rows[Count], columns[Count], values[Count]) = (row, column, value);
        Count++;
        return null;
    }

    /// <summary>Adds a cell of a binary file, which has no better place to name than the cell's own.</summary>
    public void Put(int row, int column, double value)
    {
        if (Add(row, column, value) is { } cause)
            throw Problem.In($"{file}, row {row + 1}, column {column + 1}", cause);
    }

    /// <summary>Adds compressed rows, or compressed columns, as SciPy and HDF5 files store them.</summary>
    public void PutCompressed(
        (int Rows, int Columns) shape, bool byColumn, IEnumerable<double> starts, IEnumerable<double> ids,
        IEnumerable<double> cells)
    {
        (int major, int minor) = byColumn ? (shape.Columns, shape.Rows) : shape;
        using IEnumerator<double> id = ids.GetEnumerator(), cell = cells.GetEnumerator();
        (int line, long taken) = (-1, 0);
        foreach (double end in starts)
        {
            if (end < taken || (line < 0 && end != 0) || line == major)
                throw Problem.In($"{file}, pointer {line + 2}", "the sparse matrix is damaged: it is out of order.");
            for (; taken < end; taken++)
            {
                if (!id.MoveNext() || !cell.MoveNext() || !(id.Current >= 0 && id.Current < minor))
                    throw Problem.In($"{file}, entry {taken + 1}", "the sparse matrix is damaged: it is out of range.");
                Put(byColumn ? (int)id.Current : line, byColumn ? line : (int)id.Current, cell.Current);
            }
            line++;
        }
        if (line != major || id.MoveNext() || cell.MoveNext())
            throw Problem.In(file, "the sparse matrix is damaged: its pointers do not match its shape and entries.");
    }

    public void DropColumnsFrom(int first)
    {
        int kept = 0;
        for (int entry = 0; entry < Count; entry++)
        {
            if (columns[entry] < first)
                (rows[kept], columns[kept], values[kept++]) = (rows[entry], columns[entry], values[entry]);
        }
        Count = kept;
    }

    /// <summary>Gives each entry's row and column a new number.</summary>
    public void Renumber(Func<int, int> row, Func<int, int> column)
    {
        for (int entry = 0; entry < Count; entry++)
            (rows[entry], columns[entry]) = (row(rows[entry]), column(columns[entry]));
    }

    /// <summary>
    /// Sorts the entries into rows, which are the file's columns if turned, and adds up repeated ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseMatrix Build(int height, int width, bool turn)
    {
        (int[] major, int[] minor) = turn ? (columns, rows) : (rows, columns);
        (height, width) = turn ? (width, height) : (height, width);
        CheckSize(height, Limits.Documents, "rows");
        CheckSize(width, Limits.Vocabulary, "columns");
        var starts = new int[height + 1];
        bool sorted = true;
        for (int entry = 0; entry < Count; entry++)
        {
            starts[major[entry] + 1]++;
            sorted &= entry == 0 || major[entry] > major[entry - 1] ||
                (major[entry] == major[entry - 1] && minor[entry] > minor[entry - 1]);
        }
        for (int row = 0; row < height; row++)
            starts[row + 1] += starts[row];
        if (sorted)
            return Trimmed(width, starts, minor, values);

        (int[] next, int[] ids, double[] cells) = (starts[..^1], new int[Count], new double[Count]);
        for (int entry = 0; entry < Count; entry++)
        {
            int place = next[major[entry]]++;
            (ids[place], cells[place]) = (minor[entry], values[entry]);
        }
        int kept = 0;
        for (int row = 0, from = 0; row < height; from = next[row++])
        {
            ids.AsSpan(from..next[row]).Sort(cells.AsSpan(from..next[row]));
            for (int cell = from; cell < next[row]; cell++)
            {
                if (kept == starts[row] || ids[kept - 1] != ids[cell])
                    (ids[kept], cells[kept++]) = (ids[cell], cells[cell]);
                else if ((cells[kept - 1] += cells[cell]) > int.MaxValue && countsOnly)
                    throw Problem.In($"{file}, row {row + 1}, column {ids[cell] + 1}", Fault(cells[kept - 1]));
            }
            starts[row + 1] = kept;
        }
        return Trimmed(width, starts, ids, cells);
    }

    private static SparseMatrix Trimmed(int width, int[] starts, int[] ids, double[] cells)
    {
        Array.Resize(ref ids, starts[^1]);
        Array.Resize(ref cells, starts[^1]);
        return new SparseMatrix(width, starts, ids, cells);
    }

    private void CheckSize(int size, int limit, string what)
    {
        if (size == 0)
            throw Problem.In(file, $"the matrix has no {what}.");
        if (size > limit || size > Math.Max(1_000_000, (long)MostRowsPerEntry * Count))
        {
            throw Problem.In(
                file,
                $"the matrix has {size} {what} and {Count} entries. The limit is {limit} {what}, and past a million " +
                $"{MostRowsPerEntry} for each entry.");
        }
        Limits.CheckMemory(file, (double)size * BytesPerRow);
    }

    private string Fault(double value)
    {
        if (!countsOnly)
            return $"the value is {(double.IsInfinity(value) ? "infinite." : CellParser.TooLarge(value))}";
        string shown = value.ToString("G7", CultureInfo.InvariantCulture);
        return double.IsNaN(value) ? "the count is missing. Give raw counts, with 0 for none."
            : value > int.MaxValue ? $"the count {shown} is past the limit of {int.MaxValue}."
            : $"the count {shown} is {(value < 0 ? "negative" : "fractional")}. Give raw counts, not normalised, " +
                "scaled or tf-idf values.";
    }

    private void Grow()
    {
        if (Count == Array.MaxLength)
            throw Problem.In(file, $"there are more entries than the limit of {Array.MaxLength}.");
        Limits.CheckMemory(file, (double)Count * PeakBytesPerEntry);
        Resize((int)Math.Clamp(2L * Count, 1024, Array.MaxLength));
    }

    private void Resize(int capacity)
    {
        Array.Resize(ref rows, capacity);
        Array.Resize(ref columns, capacity);
        Array.Resize(ref values, capacity);
    }
}

namespace CrmCore.IO.Cells;

/// <summary>A row near the top of a file, kept so that the file's layout can be worked out.</summary>
internal sealed record SampleRow(long Line, string[] Cells)
{
    public int Width => Cells.Length;

    public int Filled => Cells.Count(cell => cell.Length > 0);

    /// <summary>Whether this closes a block that was copied from Markdown.</summary>
    public bool IsFence => Cells is ["```"];

    /// <summary>The row's start, for a message.</summary>
    public string Quoted => Problem.Quote(string.Join(' ', Cells.Take(20)).Trim());

    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";
}

/// <summary>Rows of trimmed text cells, from delimited text, a sheet or a file of records.</summary>
internal abstract class CellRows(string name) : IDisposable
{
    protected const int SampleRows = 1000;
    protected const int SampleCells = 4 * Limits.Columns;

    public string Name => name;

    /// <summary>The first rows that are not empty. Reading starts before them all the same.</summary>
    public IReadOnlyList<SampleRow> Sample { get; protected set; } = [];

    /// <summary>Where the current row starts, from 1.</summary>
    public long Line { get; protected set; }

    public int Count { get; protected set; }

    /// <summary>Whether the current row leaves no trace in the file: no separator, and no empty quotes.</summary>
    public abstract bool IsBlankLine { get; }

    /// <summary>The format, in words for the user.</summary>
    public abstract string Format { get; }

    /// <summary>What separates the cells of delimited text, and otherwise null.</summary>
    public virtual char? Separator => null;

    /// <summary>Whether the file stores numbers as numbers, so that their decimal mark is a point.</summary>
    public virtual bool IsTyped => false;

    /// <summary>Whether the first row names the columns, if the format says so. Such a file has no title.</summary>
    public virtual bool? HasHeader => null;

    /// <summary>Whether the first column is an index, if the format says so.</summary>
    public virtual bool HasIndex => false;

    /// <summary>What messages call a row.</summary>
    public virtual string Unit => "line";

    public abstract ReadOnlySpan<char> this[int column] { get; }

    public abstract bool Read();

    public abstract void Dispose();

    public string Place(long line) => $"{name}, {Unit} {line}";

    /// <summary>A cell of the current row, which is empty if the row is too short.</summary>
    public ReadOnlySpan<char> Cell(int column) => column >= 0 && column < Count ? this[column] : [];

    public bool IsEmptyFrom(int column)
    {
        while (column < Count && this[column].IsEmpty)
            column++;
        return column >= Count;
    }

    /// <summary>Also trims the NULs of fixed-width exports, and the byte-order marks of joined files.</summary>
    protected static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (cell[0] is > ' ' and <= '~' && cell[^1] is > ' ' and <= '~')
            ? cell
            : cell.Trim().Trim("\0\uFEFF\u200B\u001A").Trim();

    /// <summary>Reads the next rows that are not empty.</summary>
    protected IEnumerable<SampleRow> ReadSample()
    {
        for (int rows = 0, cells = 0; rows < SampleRows && cells < SampleCells && Read();)
        {
            if (IsEmptyFrom(0))
                continue;
            rows++;
            cells += Count;
            yield return new SampleRow(Line, [.. Enumerable.Range(0, Count).Select(i => this[i].ToString())]);
        }
    }
}

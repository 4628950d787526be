namespace CrmCore.IO.Cells;

/// <summary>Rows that another reader has already cut into cells. A header, if there is one, is row 0.</summary>
internal sealed class RecordRows : CellRows
{
    private readonly IEnumerator<string[]> records;
    private readonly Queue<string[]> ahead = new();
    private readonly Kind kind;
    private string[] cells = [];

    public RecordRows(string name, Kind kind, string[]? header, IEnumerable<string[]> rows)
        : base(name)
    {
        this.kind = kind;
        HasHeader = header is not null;
        records = (header is null ? rows : rows.Prepend(header)).GetEnumerator();
        Line = header is null ? 0 : -1;
        List<SampleRow> sample = [];
        for (int held = 0; ahead.Count < SampleRows && held < SampleCells && records.MoveNext();)
        {
            ahead.Enqueue(records.Current);
            held += records.Current.Length;
            sample.Add(new SampleRow(Line + ahead.Count, [.. records.Current.Select(cell => Trim(cell).ToString())]));
        }
        Sample = sample;
    }

    public override string Format => kind.Format;

    public override string Unit => kind.Unit;

    public override char? Separator => kind.Separator;

    public override bool IsTyped => kind.IsTyped;

    public override bool? HasHeader { get; }

    public override bool HasIndex => kind.HasIndex;

    public override bool IsBlankLine => false;

    public override ReadOnlySpan<char> this[int column] => Trim(cells[column]);

    public override bool Read()
    {
        string[]? next = ahead.TryDequeue(out string[]? held) ? held : records.MoveNext() ? records.Current : null;
        if (next is null)
            return false;
        (cells, Count) = (next, next.Length);
        Line++;
        return true;
    }

    public override void Dispose() => records.Dispose();

    /// <summary>What the rows say of themselves; each is as in <see cref="CellRows"/>.</summary>
    internal sealed record Kind(
        string Format, string Unit = "row", bool IsTyped = true, bool HasIndex = false, char? Separator = null);
}

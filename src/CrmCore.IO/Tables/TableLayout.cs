using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Where the data of a file of cells starts, and what its columns are called.</summary>
internal sealed class TableLayout
{
    private readonly SampleRow? header;
    private readonly Dictionary<int, ColumnSurvey> surveys = [];

    public TableLayout(CellRows rows, TableReadOptions options, ExpectedColumns? expected, ReadLog log)
    {
        Rows = rows;
        Options = options;
        Parser = new CellParser(options);
        if (rows.Sample.Count == 0)
            throw Problem.In(rows.Name, options.SkipLines > 0 ? "--skip-lines leaves no rows." : "the file is empty.");
        (header, Body) = new HeaderSearch(rows, Parser, options.FirstRules, log.Warnings).Find(options, expected);
        FirstLine = header is not null ? header.Line + 1
            : Body[0] == rows.Sample[0] && options.KeepEmptyRows ? 0
            : Body[0].Line;
        WidthLine = (header ?? Body[0]).Line;
        Body = Body is [_, .., { IsFence: true }] ? Body[..^1] : Body;
        if (header is not null && Body is [SampleRow top, _, ..] && HoldsUnits(top))
        {
            (FirstLine, Body) = (top.Line + 1, Body[1..]);
            log.Drop(rows.Place(top.Line), $"skipped the row of units {top.Quoted}", "If it is data, mend it.");
        }

        string[] names = header is null ? [.. Body[0].Cells.Select(_ => "")]
            : LacksLabelName(header) ? ["", .. header.Cells]
            : header.Cells;
        bool IsSpacer(int column) => names[column] == "" && Body.All(row => row[column] == "");
        Width = names.Length;
        int fewest = header is null && expected is not null ? expected.Count + (HoldsText(0) ? 1 : 0) : 1;
        while (Width > fewest && IsSpacer(Width - 1))
            Width--;
        if (header is null && Width < names.Length && rows.Separator is not null)
            log.Warnings.Add($"{rows.Name}: nothing follows column {Width} but separators, so they were ignored.");
        // Without a header, only a sheet's left margin can be told from a column that lacks its values.
        IEnumerable<int> all = Enumerable.Range(0, Width);
        Spacers = header is not null && Body.Length > 0 ? [.. all.Where(IsSpacer)]
            : rows is SheetRows && expected is null ? [.. all.TakeWhile(IsSpacer)]
            : [];

        Names = NameLookup.MakeDistinct(names[..Width], rows.Name, log.Warnings);
    }

    public CellRows Rows { get; }

    public TableReadOptions Options { get; }

    public CellParser Parser { get; }

    public bool HasHeader => header is not null;

    /// <summary>A name for each column, empty where it has none.</summary>
    public string[] Names { get; }

    /// <summary>The sampled rows of data.</summary>
    public SampleRow[] Body { get; }

    public long FirstLine { get; }

    /// <summary>The cells that each row must have. Any after them must be empty.</summary>
    public int Width { get; }

    /// <summary>The line that set <see cref="Width"/>.</summary>
    public long WidthLine { get; }

    public int[] Spacers { get; }

    /// <summary>The columns that are part of the table.</summary>
    public int[] Columns => [.. Enumerable.Range(0, Width).Except(Spacers)];

    public ColumnSurvey this[int column] => surveys.TryGetValue(column, out ColumnSurvey? known)
        ? known
        : surveys[column] = new ColumnSurvey(Names[column], Body, column, Parser);

    public int Find(string wanted, string flag) => NameLookup.FindColumn(Rows.Name, Names, wanted, flag);

    public int[] FindAll(IEnumerable<string>? wanted, string flag) =>
        [.. (wanted ?? []).SelectMany(one => NameLookup.FindColumns(Rows.Name, Names, one, flag))];

    private bool HoldsText(int column) => new ColumnSurvey("", Body, column, Parser).HoldsText;

    /// <summary>R leaves out the header's first cell, above the row names.</summary>
    private bool LacksLabelName(SampleRow names) =>
        Body.Length > 0 && Body[0].Width == names.Width + 1 && Body.Any(row => row[names.Width] != "") &&
        2 * Body.Count(row => row.Width == Body[0].Width) > Body.Length && !RowLabels.IsLabelName(names[0]) &&
        (HoldsText(0) || RowLabels.IsCounter(Body, 0) || Options.IdColumn == "1");

    /// <summary>A row without numbers that has a unit, or anything in brackets, above a column of numbers.</summary>
    private bool HoldsUnits(SampleRow top) => !top.Cells.Any(cell => Parser.Kind(cell) == CellKind.Number) &&
        top.Cells.Index().Any(cell => (top[0] is "unit" or "units" or "Unit" or "Units" || Unit.IsName(cell.Item) ||
            cell.Item is ['(', _, .., ')'] or ['[', _, .., ']']) &&
            new ColumnSurvey("", Body[1..], cell.Index, Parser) is { Numbers: > 0, Texts: 0 });
}

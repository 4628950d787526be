using System.Text.RegularExpressions;
using CrmCore.IO.Cells;
using CrmCore.IO.Files;
using CrmCore.IO.Values;

namespace CrmCore.IO.Documents;

/// <summary>Finds the header of a table of documents, its columns of text and its column of labels.</summary>
internal sealed partial class TextColumns
{
    private const string UsualName = "text";
    private const int RowsSearched = 20;

    private readonly CellRows rows;
    private readonly CorpusReadOptions options;
    private readonly ReadLog log;
    private readonly CellParser parser = new(new TableReadOptions());
    private readonly ColumnSurvey[] surveys;

    public TextColumns(CellRows rows, CorpusReadOptions options, ReadLog log)
    {
        (this.rows, this.options, this.log) = (rows, options, log);
        if (rows.Sample.Count == 0)
            throw Problem.In(rows.Name, "the file is empty.");
        SampleRow? named = rows.HasHeader is null && options.Header != false ? FindHeader(rows.Sample, options) : null;
        Top = named ?? rows.Sample[CountTitleRows()];
        HasHeader = rows.HasHeader ?? options.Header ?? (named is not null || options.FirstRules || JudgeTop());
        if (HasHeader && LacksLabelName())
            Top = Top with { Cells = ["", .. Top.Cells] };
        Names = [.. Top.Cells.Select(cell => HasHeader ? NameLookup.Normalize(cell) : "")];
        SampleRow[] body = [.. rows.Sample.Where(row => row.Line >= Top.Line && !row.IsFence).Skip(HasHeader ? 1 : 0)];
        surveys = [.. Names.Select((name, column) => new ColumnSurvey(name, body, column, parser))];

        Texts = options.TextColumn is not { } wanted ? [Evident()]
            : NameLookup.Find(Names, wanted) is >= 0 and int one ? [one]
            : [.. wanted.Split(',')
                .SelectMany(name => NameLookup.FindColumns(rows.Name, Names, name, "--text-column"))];
        Label = options.IdColumn switch
        {
            null => LikelyLabel(),
            "none" => -1,
            string name => NameLookup.FindColumn(rows.Name, Names, name, "--id-column"),
        };
    }

    /// <summary>The header, or else the first document's row.</summary>
    public SampleRow Top { get; }

    public bool HasHeader { get; }

    public string[] Names { get; }

    public int[] Texts { get; }

    public int Label { get; }

    /// <summary>The columns beside the chosen ones that could hold documents.</summary>
    public IEnumerable<int> Rivals => Enumerable.Range(0, Names.Length).Except([Label, .. Texts])
        .Where(column => surveys[column].IsProse || (surveys[column].HoldsText && TextName().IsMatch(Names[column])));

    public static CellRows OpenDelimited(TextInput input, CorpusReadOptions options) =>
        DelimitedRows.Open(input, options.Separator, all => ChooseSeparator(all, options));

    public static CellRows OpenSheet(InputFile file, CorpusReadOptions options, ReadLog log)
    {
        int Merit(string cell) => NumberText.IsWord(cell, options.TextColumn ?? UsualName) ? 2
            : !options.FirstRules && (TextName().IsMatch(cell) || NumberText.IsNumber(cell)) ? 1
            : 0;
        return SheetRows.Open(file, options.Sheet, Merit, '.', options.SkipLines ?? 0, log.Warnings);
    }

    /// <summary>
    /// Whether a text is an even table whose first row has short headings, one of them a name for text.
    /// </summary>
    public static bool HasHeadings(Splitting split) => split is { Separator: not ' ', Rows: [SampleRow top, _, ..] } &&
        IsEven(split) && top.Cells.All(cell => ColumnSurvey.CountWords(cell) <= 2) &&
        (top.Cells.Any(TextName().IsMatch) || (split.Separator == '\t' && top.Cells.Any(RowLabels.IsLabelName)));

    public static bool IsTextName(string name) => TextName().IsMatch(name);

    /// <summary>Whether a text is an even table with an id at the start of each row, and prose further on.</summary>
    public static bool HasIdsAndProse(Splitting split)
    {
        if (split is not { Separator: not (' ' or '\t'), Rows.Count: > 5 } || !IsEven(split))
            return false;
        var parser = new CellParser(new TableReadOptions());
        ColumnSurvey Survey(int column) => new("", split.Rows[1..], column, parser);
        return Survey(0) is { IsKey: true, Words: <= 1 } ids && ids.Filled.All(id => id.Any(char.IsAsciiDigit)) &&
            Enumerable.Range(1, split.Rows.Max(row => row.Width) - 1).Any(column => Survey(column).IsProse);
    }

    public string Describe(int column) => Names[column] == "" ? $"column {column + 1}" : Problem.Quote(Names[column]);

    public string AsFlag(IEnumerable<int> columns) => NameLookup.AsFlag(Names, columns);

    private static bool IsComment(SampleRow row) => row[0] is ['#', ' ', ..] or ['`', '`', '`', ..];

    private static bool IsEven(Splitting split)
    {
        SampleRow[] lines = [.. split.Rows.SkipWhile(IsComment).Where(row => !row.IsFence)];
        return split.Failure is null && lines is [.., { Width: > 1 } last] &&
            10 * lines.Count(row => row.Width == last.Width) >= 9 * (lines.Length - 1) &&
            lines.Take(3).Count(row => row.Width == last.Width) >= Math.Min(2, lines.Length);
    }

    private static SampleRow? FindHeader(IReadOnlyList<SampleRow> sample, CorpusReadOptions options)
    {
        string wanted = options.TextColumn ?? UsualName, first = wanted.Split(',')[0];
        return first.All(letter => char.IsAsciiDigit(letter) || letter == '-') ? null : sample
            .Take(options.SkipLines is null ? RowsSearched : 1)
            .FirstOrDefault(row => NameLookup.Find(row.Cells, wanted) >= 0 || NameLookup.Find(row.Cells, first) >= 0);
    }

    /// <summary>Prose is full of commas, so the separator is the header's, or one that gives even rows.</summary>
    private static Splitting ChooseSeparator(Splitting[] all, CorpusReadOptions options)
    {
        int Fit(Splitting one) =>
            !options.FirstRules && IsEven(one) ? int.MaxValue : one.Rows.FirstOrDefault()?.Width ?? 0;
        Splitting best = all.Where(one => one.Separator != ' ').MaxBy(one => FindHeader(one.Rows, options) is { } header
            ? (-header.Line, header.Width)
            : (long.MinValue, Fit(one)))!;
        // With one column, a tab leaves unquoted commas in the text; but broken quoting must still be refused.
        return best is { Quoted: false, Rows: [{ Width: 1 }, ..] } ? all.First(one => one.Separator == ',') : best;
    }

    /// <summary>R leaves out the header's first cell, above the numbers of the rows.</summary>
    private bool LacksLabelName()
    {
        SampleRow[] below = [.. rows.Sample.Where(row => row.Line > Top.Line)];
        return below.All(row => row.Width == Top.Width + 1) && RowLabels.IsCounter(below, 0) &&
            below.Any(row => row[Top.Width] != "");
    }

    /// <summary>A title fills one cell above rows that fill several.</summary>
    private int CountTitleRows()
    {
        IReadOnlyList<SampleRow> sample = rows.Sample;
        int count = sample.Take(RowsSearched).TakeWhile(row => row.Filled == 1).Count();
        if (options.FirstRules || options.SkipLines is not null || rows.HasHeader is not null || count == 0 ||
            count >= Math.Min(sample.Count, RowsSearched) || sample[0].Cells.Any(TextName().IsMatch))
        {
            return 0;
        }
        bool headed = sample[count].Cells.Any(cell => TextName().IsMatch(cell) || RowLabels.IsLabelName(cell));
        bool numbered = sample.Take(count).All(row => row[0] != "" && !NumberText.IsNumber(row[0])) &&
            NumberText.IsNumber(sample[count][0]);
        if (!headed && !numbered && !sample.Take(count).All(IsComment))
            return 0;
        log.Drop(
            rows.Place(sample[0].Line), $"skipped {Problem.Count(count, rows.Unit)} above the table",
            "To change that, pass --skip-lines.");
        return count;
    }

    /// <summary>Whether the top row is a header, going by how it differs from the rows below.</summary>
    private bool JudgeTop()
    {
        SampleRow[] below = [.. rows.Sample.Where(row => row.Line > Top.Line && !row.IsFence)];
        (string Top, ColumnSurvey Below)[] columns =
            [.. Top.Cells.Select((cell, column) => (cell, new ColumnSurvey("", below, column, parser)))];
        (string top, ColumnSurvey longest) = columns.MaxBy(column => column.Below.Words);
        int words = ColumnSurvey.CountWords(top);
        bool brief = words <= 3 || top.EndsWith('?');
        if (columns.Any(column => TextName().IsMatch(column.Top) || RowLabels.IsLabelName(column.Top)) ||
            Top.Cells.Index().All(cell => cell.Item == $"{cell.Index}") ||
            (Top[0] == "" && columns[0].Below.IsKey && brief))
        {
            return true;
        }
        // Ids, dates and ratings have digits, which their headings lack.
        bool[] digits = [.. columns.Where(column => !column.Below.IsProse && column.Below.Filled.Count > 0 &&
                !parser.IsMissingWord(column.Top) && column.Below.Filled.All(cell => cell.Any(char.IsAsciiDigit)))
            .Select(column => column.Top.Any(char.IsDigit))];
        bool lacksDigits = digits.Contains(false);
        if (lacksDigits ? brief : digits.Length > 0 && Top.Cells.Any(cell => NumberText.IsNumber(cell)))
            return lacksDigits;
        if (!lacksDigits && columns.Any(column => column.Below.Filled.Contains(column.Top)))
            return false;

        bool header = lacksDigits || top.EndsWith('?') || (words <= 3 && words <= Math.Max(1, longest.Words / 2));
        if (words > 1 || !longest.IsProse)
        {
            log.Warnings.Add($"{rows.Place(Top.Line)}: took {Top.Quoted} for " + (header
                ? "a header. If it is a document, pass --no-header."
                : "a document. If it names the columns, pass --header."));
        }
        return header;
    }

    /// <summary>The column called text, or the only one that looks like it, or one that is far the longest.</summary>
    private int Evident()
    {
        if (NameLookup.Find(Names, UsualName) is >= 0 and int usual)
            return usual;
        int[] texts = [.. Enumerable.Range(0, Names.Length).Where(column => surveys[column].HoldsText)
            .OrderByDescending(column => surveys[column].Words * surveys[column].Filled.Count)];
        int[] likely = [.. texts.Where(column => surveys[column].IsProse || TextName().IsMatch(Names[column]))];
        if (likely.Length == 0)
            likely = texts.Length == 1 ? texts : [.. texts.Where(column => surveys[column].Words >= 1.5)];
        if (likely.Length == 1)
            return likely[0];
        if (likely.Length > 1 && surveys[likely[0]].Words >= 3 * surveys[likely[1]].Words)
        {
            log.Warnings.Add(
                $"{rows.Name}: read only the longest column of text, {Describe(likely[0])}. To join the others to " +
                $"it, pass --text-column {AsFlag(likely.Order())}");
            return likely[0];
        }
        throw Problem.In(
            rows.Name,
            "say with --text-column which column holds the documents: " +
            (HasHeader ? Problem.List(Names) : $"a number from 1 to {Names.Length}") + (likely.Length > 1
                ? $". To join several, pass --text-column {AsFlag(likely.Order())}"
                : texts.Length == 0 ? ". If the cells are counts, pass --format table." : "."));
    }

    private int LikelyLabel()
    {
        int[] free = [.. Enumerable.Range(0, Names.Length).Except(Texts)];
        bool unnamed = free is [0, ..] && (HasHeader
            ? rows.HasIndex || (Names[0] == "" && rows.Sample[^1][0] != "")
            : surveys[0].IsKey && !surveys[0].IsProse);
        return free.Where(column => RowLabels.IsIdName(Names[column])).Concat(unnamed ? [0] : [])
            .Concat(free.Where(column => !options.FirstRules && surveys[column].IsId && surveys[column].IsKey))
            .FirstOrDefault(-1);
    }

    [GeneratedRegex(
        """
        ^([a-z]+[_\ .])?(texts?|body|contents?|abstracts?|reviews?|comments?|messages?|tweets?|sentences?|descriptions?
        |summary|articles?|title|headline|response|answer|transcript|feedback|lyrics|tokens)$
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex TextName();
}

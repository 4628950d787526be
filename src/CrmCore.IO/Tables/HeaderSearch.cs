using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Tells a title, a header and the first row of data apart, by how they differ from the rows below.</summary>
internal sealed class HeaderSearch
{
    public const string Flags = "Pass --header if it names the columns, or --no-header if it is data.";

    private readonly CellRows rows;
    private readonly CellParser parser;
    private readonly List<string> warnings;
    private readonly SampleRow[] sample;
    private readonly int width;
    private readonly int[] numeric;

    public HeaderSearch(CellRows rows, CellParser parser, bool firstRules, List<string> warnings)
    {
        this.rows = rows;
        this.parser = parser;
        this.warnings = warnings;
        sample = firstRules ? [.. rows.Sample] : WithoutUnits(rows.Sample);
        SampleRow[] withNumbers = [.. sample.Where(row => row.Cells.Any(IsNumber))];
        SampleRow[] typical = withNumbers.Length > 0 ? withNumbers : sample;
        width = typical.CountBy(row => row.Width).MaxBy(pair => (pair.Value, pair.Key)).Key;
        SampleRow[] body = [.. typical.Where(row => row.Width == width)];
        body = body[(body.Length / 2)..];
        // Columns that hold only missing cells count too, since their names show a header as well as any.
        numeric = [.. Enumerable.Range(0, width).Where(column =>
            body.Count(row => IsNumber(row[column])) >= body.Count(row => IsText(row[column])))];
    }

    /// <summary>The header, if there is one, and the sampled rows of data.</summary>
    public (SampleRow? Header, SampleRow[] Body) Find(TableReadOptions options, ExpectedColumns? expected)
    {
        SampleRow[] typed = [.. rows.Sample];
        if (rows.HasHeader is { } named)
            return named ? (typed[0], typed[1..]) : (null, typed);
        int first = options.SkipLines is null ? CountTitleRows(options.Header) : 0;
        if (first > 0 && !sample.Take(first).All(IsComment))
        {
            warnings.Add(
                $"{rows.Place(sample[0].Line)}: skipped {Problem.Count(first, rows.Unit)} above the table, from " +
                $"{Problem.Quote(sample[0].Cells.First(cell => cell.Length > 0))}. To change that, pass --skip-lines.");
        }

        SampleRow top = sample[first];
        bool hasHeader =
            options.Header ?? (NamesExpectedColumns(top, expected) || IsHeader(top, sample[(first + 1)..]));
        return hasHeader ? (Uncomment(typed[first]), typed[(first + 1)..]) : (null, typed[first..]);
    }

    /// <summary>Bares the numbers of columns that end in cells with units. A heading such as 24h stays text.</summary>
    private static SampleRow[] WithoutUnits(IReadOnlyList<SampleRow> typed)
    {
        SampleRow[] last = [.. typed.Skip(typed.Count / 2).TakeLast(20)];
        bool[] hasUnits = [.. Enumerable.Range(0, last.Max(row => row.Width)).Select(column =>
            UnitRule.For([.. last.Select(row => row[column]).Where(cell => cell.Length > 0)]) is not null)];
        string Bare(string cell, int column) =>
            column < hasUnits.Length && hasUnits[column] && Unit.TrySplit(cell, out string bare, out _) ? bare : cell;
        return hasUnits.Contains(true)
            ? [.. typed.Select(row => row with { Cells = [.. row.Cells.Select(Bare)] })]
            : [.. typed];
    }

    private static bool NamesExpectedColumns(SampleRow row, ExpectedColumns? expected) =>
        expected?.Names is { Count: > 1 } names && !names.Except(row.Cells).Any();

    /// <summary>NumPy's savetxt writes the header as a comment.</summary>
    private SampleRow Uncomment(SampleRow row) => row[0] switch
    {
        "#" when rows.Separator == ' ' && row.Width > width => row with { Cells = row.Cells[1..] },
        ['#', ' ', .. string name] => row with { Cells = [name.Trim(), .. row.Cells[1..]] },
        _ => row,
    };

    /// <summary>A label such as #1 or #ff0000 before a full row of cells starts no comment.</summary>
    private bool IsComment(SampleRow row) => row[0] is ['`', '`', '`', ..] or "#" or ['#', ' ', ..] ||
        (row[0].StartsWith('#') && IsText(row[0]) && (row.Width != width || row.Filled == 1 || IsAllNames(row)));

    private bool IsNumber(string cell) => parser.Kind(cell) == CellKind.Number;

    private bool IsText(string cell) => parser.Kind(cell) == CellKind.Text;

    /// <summary>Counts a row's cells above the numeric columns. R's header starts one cell late.</summary>
    private int Count(SampleRow row, Func<string, bool> test)
    {
        int shift = row.Width == width - 1 && !numeric.Contains(0) ? 1 : 0;
        return numeric.Count(column => test(row[column - shift]));
    }

    private bool IsAllNames(SampleRow row) => Count(row, IsText) > 0 && Count(row, IsNumber) == 0;

    private bool CouldBeTitle(int index)
    {
        SampleRow row = sample[index], next = sample[index + 1];
        if (!IsText(row.Cells.First(cell => cell.Length > 0)))
            return false;
        bool standsApart = next.Line > row.Line + 1 && !row.Cells.Any(IsNumber);
        return row.Width != width || 2 * row.Filled <= next.Filled || standsApart ||
            (IsComment(row) && (IsComment(next) || IsAllNames(next)));
    }

    /// <summary>Rows that might be data are skipped only if a header follows them.</summary>
    private int CountTitleRows(bool? hasHeader)
    {
        int count = 0;
        while (count < sample.Length - 1 && CouldBeTitle(count))
            count++;
        if (count == 0)
            return 0;

        SampleRow below = Uncomment(sample[count]), above = Uncomment(sample[count - 1]);
        bool namesBelow = Count(below, IsText) > Count(below, IsNumber) || RowLabels.IsLabelName(below[0]);
        if (hasHeader != false && namesBelow && below.Width >= width - 1 && above.Filled != below.Filled)
            return count;
        if (hasHeader != false && namesBelow && (IsComment(sample[count - 1]) || below.Line > above.Line + 1))
            return count;
        bool fits = above.Width == width || (!IsComment(sample[count - 1]) && above.Width > 1);
        if (hasHeader != false && fits && (IsAllNames(above) || RowLabels.IsLabelName(above[0])))
            return count - 1;
        // R's header for one column is a lone cell, which is no title if labels follow.
        bool labelled = !numeric.Contains(0) || RowLabels.IsCounter(sample[count..], 0);
        if (hasHeader != false && width == 2 && above.Width == 1 && labelled && !IsComment(above))
            return count - 1;
        return sample.Take(count).TakeWhile(row => row.Width == 1 || IsComment(row) || IsPaddedTitle(row)).Count();
    }

    private bool IsPaddedTitle(SampleRow row) =>
        row.Filled == 1 && (rows.Separator == ' ' || IsAllNames(row)) &&
        !sample.Any(other => other.Line == row.Line + 1);

    /// <summary>Over a column of labels, the first cell shows a header even if the others are numbers.</summary>
    private bool IsLabelledHeader(SampleRow top, SampleRow[] body) => body.Length > 0 && !numeric.Contains(0) &&
        (top[0] == "" || RowLabels.IsLabelName(top[0]) || (top.Width == width - 1 && IsNumber(top[0])));

    /// <summary>In a table of words, a first row whose cells mostly come again below them is data.</summary>
    private static bool Recurs(SampleRow top, SampleRow[] body) =>
        2 * top.Cells.Index().Count(cell => body.Any(row => row[cell.Index] == cell.Item)) > top.Width;

    private bool IsHeader(SampleRow top, SampleRow[] body)
    {
        if (numeric.Length == 0)
            return !top.Cells.Any(IsNumber) && !Recurs(top, body);
        int names = Count(top, IsText), numbers = Count(top, IsNumber);
        if (names == 0)
            return IsLabelledHeader(top, body) || new NumericHeader(rows, parser, warnings).Judge(top, body, numeric);
        int unnamed = numeric.Count(column => top[column] == "" && IsNumber(sample[^1][column]));
        if (numbers == 0 && names == 1 && unnamed > 1)
            throw Problem.In(rows.Place(top.Line), $"if this is a title, pass --skip-lines {top.Line}. {Flags}");
        if (RowLabels.IsLabelName(top[0]))
            return true;
        if (names > numbers)
        {
            // A vocabulary has some numbers among its words.
            bool couldBeTypos = (numbers > 0 && names < Math.Max(10, 3 * numbers)) ||
                (names == 1 && Count(top, cell => cell is [>= '0' and <= '9', ..]) == 1);
            if (couldBeTypos)
                warnings.Add($"{rows.Place(top.Line)}: took {top.Quoted} for a header, but it may be mistyped data.");
            return true;
        }

        int text = Array.FindIndex(top.Cells, Math.Min(numeric[0], top.Width - 1), IsText);
        text = text >= 0 ? text : Array.FindIndex(top.Cells, IsText);
        throw Problem.In(
            $"{rows.Place(top.Line)}, column {text + 1}",
            $"{Problem.Quote(top[text])} is not a number, but other cells of the first row are. {Flags}");
    }
}

using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Picks the separator under which the most of a text's numbers stand whole in cells.</summary>
internal static class SeparatorChoice
{
    private const int RowsJudged = 100;

    public static Splitting Choose(Splitting[] all, string file, TableReadOptions options, List<string> warnings)
    {
        Splitting unsplit = all[0], spaced = all[^1];
        // A text of bare separators is empty, and one that is too wide without any quoting must be refused as such.
        if (Array.Find(all[..^1], one => one.Rows.Count == 0 && (one.Failure is null || !one.Quoted)) is { } bare)
            return bare;

        Splitting best = all[..^1].MaxBy(one => (WholeNumbers(one), UsualWidth(one) > 1))!;
        // Labels and titles hold spaces too, so spaces win only if nothing else works, or if they leave no text.
        bool nothingElse =
            UsualWidth(best) == 1 || (WholeNumbers(best) == 0 && (!IsEven(best) || IsEven(spaced)));
        bool spacesFit = UsualWidth(spaced) > 1 && (nothingElse || Body(spaced).All(row => row.Cells.All(IsNumber)));
        int gain = WholeNumbers(spaced) - WholeNumbers(best);
        if (spacesFit && WholeNumbers(spaced) > 0 && (gain > 0 || (gain == 0 && nothingElse)))
            best = spaced;

        bool couldBeOneColumn = best.Separator is ',' or ' ' && UsualWidth(best) > 1 && unsplit.Rows.Count > 0 &&
            unsplit.Rows.Skip(1).All(row => row.Width == 1 && (IsNumber(row[0]) || row[0] == "NA")) &&
            unsplit.Rows.Any(row => IsNumber(row[0]));
        return couldBeOneColumn ? OneColumnOrMore(unsplit, best, file, options, warnings) : best;
    }

    /// <summary>Lines such as "1,5" are one number or two.</summary>
    private static Splitting OneColumnOrMore(
        Splitting unsplit, Splitting split, string file, TableReadOptions options, List<string> warnings)
    {
        if (split.Rows.Count == 0 || (split.Rows[0].Width > 1 && !IsNumber(unsplit.Rows[0][0])))
            return split;
        if (options.DecimalMark == ',')
            return unsplit;

        SampleRow example = unsplit.Rows.Where(row => IsNumber(row[0])).MaxBy(row => row[0].Contains(split.Separator))!;
        string doubt = $"{Problem.Quote(example[0])} may be one number or several columns. " + (split.Separator == ','
            ? "Pass --decimal , for one column with decimal commas, or --separator , for several."
            : "Pass --separator tab for one column, or --separator space for several.");
        bool leadingZero = split.Rows.Any(row => row.Cells.Skip(1).Any(cell => cell is ['0', >= '0' and <= '9', ..]));
        if (split.Rows[0].Width == 1 || leadingZero)
            throw Problem.At(file, example.Line, doubt);
        if (split.Rows.Any(row => row.Width != split.Rows[0].Width))
            throw Problem.At(file, example.Line, $"the rows are ragged, or {doubt}");
        if (UsualWidth(split) == 2)
            warnings.Add($"{file}, line {example.Line}: read as two columns, but {doubt}");
        return split;
    }

    private static bool IsNumber(string cell) => NumberText.IsNumber(cell);

    /// <summary>The later rows, which are past any title and header.</summary>
    private static IEnumerable<SampleRow> Body(Splitting splitting) =>
        splitting.Rows.Take(RowsJudged).Skip(Math.Min(splitting.Rows.Count, RowsJudged) / 2);

    private static int UsualWidth(Splitting splitting) =>
        Body(splitting).CountBy(row => row.Width).DefaultIfEmpty(new(1, 0)).MaxBy(pair => (pair.Value, pair.Key)).Key;

    /// <summary>Counts runs of digits, so that cutting "1,5" in two gains nothing.</summary>
    private static int WholeNumbers(Splitting splitting) =>
        splitting.Rows.Take(RowsJudged).SelectMany(row => row.Cells)
            .Where(cell => IsNumber(cell) || Unit.TrySplit(cell, out _, out _)).Sum(DigitRuns);

    private static bool IsEven(Splitting splitting) =>
        splitting.Rows.Take(RowsJudged).All(row => row.Width == splitting.Rows[0].Width);

    private static int DigitRuns(string cell)
    {
        int runs = 0;
        for (int i = 0; i < cell.Length; i++)
            runs += char.IsDigit(cell[i]) && (i == 0 || !char.IsDigit(cell[i - 1])) ? 1 : 0;
        return runs;
    }
}

using CrmCore.IO.Cells;

namespace CrmCore.IO.Values;

internal enum CellKind
{
    Missing,
    Number,
    Text,
}

/// <summary>Reads the cells of one file, which has one decimal mark and its own spellings of missing.</summary>
internal sealed class CellParser
{
    private static readonly string[] UsualMissing =
    [
        "", "NA", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NaN", "-NaN", "null", "None", "missing", "\\N",
        "?", ".", "-", "--", "–", "—",
    ];

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> missingWords;
    private readonly double[] missingValues;
    private readonly bool noneIsMissing;
    private char? mark;
    private bool pointIsLikely = true;

    public CellParser(TableReadOptions options)
    {
        mark = options.DecimalMark;
        string[] spellings = [.. (options.Missing ?? []).Select(word => word.Trim())];
        missingWords = UsualMissing.Concat(spellings).ToHashSet(StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();
        noneIsMissing = spellings.Contains("none", StringComparer.OrdinalIgnoreCase);
        missingValues = [.. spellings.Select(Value).Where(value => !double.IsNaN(value))];
    }

    /// <summary>The first cell whose lone point or comma was taken to separate thousands, unasked.</summary>
    public (string Cell, double Value)? AssumedThousands { get; private set; }

    public char Mark => mark ?? '.';

    private bool MarkIsAssumed { get; set; }

    /// <summary>A sampled cell's value under the likelier mark, or NaN: good enough to recognise a layout by.</summary>
    public double Value(string cell) =>
        NumberText.TryParse(cell, mark ?? '.', out double value) || NumberText.TryParse(cell, ',', out value)
            ? value
            : double.NaN;

    public bool IsMissing(double value) => missingValues.Length > 0 && missingValues.AsSpan().Contains(value);

    /// <summary>
    /// Whether a whole document is a program's spelling of missing. Words that a person may write stay.
    /// </summary>
    public static bool IsMissingText(ReadOnlySpan<char> text) => text is "" or "None" ||
        (text.Length <= 4 && !NumberText.IsWord(text, "none") &&
            UsualMissing.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase));

    public bool IsMissingWord(ReadOnlySpan<char> cell) => missingWords.Contains(cell);

    /// <summary>Among words, as in None, Mild and Severe, "none" is a level unless the user says otherwise.</summary>
    public bool IsMissingLevel(ReadOnlySpan<char> cell) =>
        missingWords.Contains(cell) && (noneIsMissing || !NumberText.IsWord(cell, "none"));

    public CellKind Kind(string cell) =>
        cell is [>= '0' and <= '9'] && missingValues.Length == 0 ? CellKind.Number
        : missingWords.Contains(cell) ? CellKind.Missing
        : NumberText.IsNumber(cell) || TryTruth(cell, out _) ? CellKind.Number
        : CellKind.Text;

    /// <summary>Takes the mark that most sampled cells call for. If none does, the first that does will.</summary>
    public void LearnMark(IEnumerable<string> cells, CellRows rows)
    {
        if (mark is not null)
            return;
        MarkIsAssumed = true;
        // Semicolons are a sign of a locale where 1.234 is a whole number.
        pointIsLikely = rows.Separator != ';';
        int points = rows.IsTyped ? int.MaxValue / 2 : 0, commas = 0;
        foreach (string cell in cells)
        {
            char? called = !cell.AsSpan().ContainsAny('.', ',') ? null
                : MarkCalledFor(Unit.TrySplit(cell, out string number, out _) ? number : cell, out _);
            points += called == '.' ? 1 : 0;
            commas += called == ',' ? 1 : 0;
        }
        if (points + commas > 0)
            mark = points >= commas ? '.' : ',';
    }

    /// <summary>Reads a cell, with NaN for a missing one; returns null, or why the cell cannot be read.</summary>
    public string? Parse(ReadOnlySpan<char> cell, out double value)
    {
        if (!NumberText.TryPlain(cell, mark, out value) && ParseUnusual(cell, out value) is { } cause)
            return cause;
        if (IsMissing(value))
            value = double.NaN;
        return Math.Abs(value) > TableBuilder.LargestCell ? $"{Problem.Quote(cell)} is {TooLarge(value)}" : null;
    }

    public static string TooLarge(double value) => double.IsInfinity(value)
        ? "infinite. If it stands for a missing value, pass --missing inf."
        : "larger than the limit of 1e100.";

    public static bool TryTruth(ReadOnlySpan<char> cell, out double value)
    {
        value = NumberText.IsWord(cell, "true") ? 1 : 0;
        return value == 1 || NumberText.IsWord(cell, "false");
    }

    private char? MarkCalledFor(ReadOnlySpan<char> cell, out bool ambiguous)
    {
        bool withPoint = NumberText.TryParse(cell, '.', out double pointValue);
        bool withComma = NumberText.TryParse(cell, ',', out double commaValue);
        ambiguous = withPoint && withComma && pointValue != commaValue;
        if (ambiguous)
            return pointIsLikely && cell.Contains('.') ? '.' : null;
        return withPoint == withComma ? null : withPoint ? '.' : ',';
    }

    private string? ParseUnusual(ReadOnlySpan<char> cell, out double value)
    {
        value = double.NaN;
        if (missingWords.Contains(cell) || TryTruth(cell, out value))
            return null;

        char? called = MarkCalledFor(cell, out bool ambiguous);
        mark ??= called;
        if (mark is null && ambiguous)
        {
            return $"{Problem.Quote(cell)} may have a decimal mark or a thousands separator. " +
                "Say which the decimal mark is, with --decimal . or --decimal ,";
        }
        if (NumberText.TryParse(cell, mark ?? '.', out value))
        {
            if (ambiguous && MarkIsAssumed && !cell.Contains(mark!.Value))
                AssumedThousands ??= (cell.ToString(), value);
            return null;
        }
        return called is null
            ? $"{Problem.Quote(cell)} is not a number."
            : $"{Problem.Quote(cell)} is not a number where the decimal mark is '{mark}'. Mend it, or set --decimal.";
    }
}

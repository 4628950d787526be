using CrmCore.IO.Files;
using CrmCore.IO.Values;

namespace CrmCore.IO.Documents;

/// <summary>MALLET's lines: a name, a class and the text. One of the first two will do if it is evident.</summary>
internal sealed class MalletTexts : ITextSource
{
    private const int LongestField = 200;

    private readonly TextInput input;
    private readonly bool tabs;
    private readonly int fields;
    private string text = "";

    public MalletTexts(TextInput input, bool detected, ReadLog log)
    {
        this.input = input;
        string[] lines = Lines(input.Head().Text);
        tabs = 2 * lines.Count(line => line.Contains('\t', StringComparison.Ordinal)) > lines.Length;
        bool two =
            tabs ? 2 * lines.Count(line => line.Count('\t') == 1) > lines.Length : detected && !HasClasses(lines);
        fields = two ? 2 : 3;
        HasLabels = fields == 3 || lines.DistinctBy(line => Split(line, tabs, fields)[0]).Count() == lines.Length;
        log.Labels = HasLabels ? "the first field" : null;
        if (fields == 3 || !HasLabels)
            log.Notes.Add("left out the class before each text (to keep it, pass --format lines)");
    }

    public bool HasLabels { get; }

    public string Label { get; private set; } = "";

    public ReadOnlySpan<char> Text => text;

    public static bool Recognise(string head)
    {
        string[] lines = Lines(head);
        if (lines.Length < 2)
            return false;
        if (lines.All(line => line.Contains('\t', StringComparison.Ordinal)))
        {
            int count = Math.Min(3, lines.Min(line => line.Count('\t')) + 1);
            string[][] rows = [.. lines.Select(line => Split(line, true, count))];
            return rows.All(row => row[..^1].All(field => field.Length is > 0 and < LongestField)) &&
                rows.Average(row => row[..^1].Max(ColumnSurvey.CountWords)) <= 2 &&
                rows.Average(row => ColumnSurvey.CountWords(row[^1])) >= 2 &&
                2 * rows.Count(row => row[^1].Contains('\t', StringComparison.Ordinal)) < rows.Length;
        }

        return HasClasses(lines) || HasOneField(lines);
    }

    public bool Next()
    {
        while (input.NextLine(out ReadOnlyMemory<char> line))
        {
            if (line.Span.IsWhiteSpace())
                continue;
            string[] parts = Split(line.ToString(), tabs, fields);
            if (parts.Length < 2)
                throw input.Refuse("the line lacks its name and class. If it is all text, pass --format lines.");
            (Label, text) = (parts[0].Trim(), parts.Length == fields ? parts[^1] : "");
            return true;
        }
        return false;
    }

    /// <summary>Without tabs, only names that are no words and never repeat, before a few classes, stand out.</summary>
    private static bool HasClasses(string[] lines)
    {
        static bool IsName(string field) => field[0] is not ('@' or '#') &&
            (field.Any(char.IsAsciiDigit) || field.AsSpan().Trim('.').ContainsAny('/', '.'));
        string[][] rows = [.. lines.Select(line => Split(line, false, 3))];
        return lines.Length >= 5 && rows.All(row => row.Length > 1 && IsName(row[0])) &&
            rows.DistinctBy(row => row[0]).Count() == lines.Length &&
            rows.DistinctBy(row => row[1]).Count() <= Math.Min(50, lines.Length / 3) &&
            10 * rows.Count(row => row.Length > 2 && row[2].Split(' ').Contains(row[1])) <= lines.Length;
    }

    /// <summary>fastText's class, or names that differ only in their digits.</summary>
    private static bool HasOneField(string[] lines)
    {
        string[] first = [.. lines.Select(line => Split(line, false, 2).FirstOrDefault(""))];
        return first.All(field => field.StartsWith("__label__", StringComparison.Ordinal)) ||
            (lines.Length >= 5 && first.Distinct().Count() == lines.Length &&
                first.Select(name => string.Concat(name.Where(letter => !char.IsAsciiDigit(letter)))).Distinct()
                    .ToArray() is [[char start, ..]] && char.IsLetter(start));
    }

    private static string[] Lines(string head) =>
        [.. head.Split('\n').Where(line => !string.IsNullOrWhiteSpace(line)).Take(1000)];

    private static string[] Split(string line, bool tabs, int count) =>
        tabs ? line.Split('\t', count) : line.Split([' ', '\t', ','], count, StringSplitOptions.RemoveEmptyEntries);
}

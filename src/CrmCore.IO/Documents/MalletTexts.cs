using CrmCore.IO.Files;
using CrmCore.IO.Values;

namespace CrmCore.IO.Documents;

/// <summary>MALLET's lines: a name, a class and the text, between tabs or spaces. With tabs, one of the first two will do.</summary>
internal sealed class MalletTexts : ITextSource
{
    private const int LongestField = 200;

    private readonly TextInput input;
    private readonly bool tabs;
    private readonly int fields;
    private string text = "";

    public MalletTexts(TextInput input, ReadLog log)
    {
        this.input = input;
        string[] lines = Lines(input.Head().Text);
        tabs = 2 * lines.Count(line => line.Contains('\t', StringComparison.Ordinal)) > lines.Length;
        fields = tabs && 2 * lines.Count(line => line.Count('\t') == 1) > lines.Length ? 2 : 3;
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

        // Between spaces, only names with digits that never repeat, before a few classes, set the two fields apart.
        string[][] spaced = [.. lines.Select(line => Split(line, false, 3))];
        return lines.Length >= 5 && spaced.All(row => row.Length > 1 && row[0].Any(char.IsAsciiDigit)) &&
            spaced.DistinctBy(row => row[0]).Count() == lines.Length &&
            spaced.DistinctBy(row => row[1]).Count() <= Math.Min(50, lines.Length / 3) &&
            10 * spaced.Count(row => row.Length > 2 && row[2].Split(' ').Contains(row[1])) <= lines.Length;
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

    private static string[] Lines(string head) =>
        [.. head.Split('\n').Where(line => !string.IsNullOrWhiteSpace(line)).Take(1000)];

    private static string[] Split(string line, bool tabs, int count) =>
        tabs ? line.Split('\t', count) : line.Split([' ', '\t'], count, StringSplitOptions.RemoveEmptyEntries);
}

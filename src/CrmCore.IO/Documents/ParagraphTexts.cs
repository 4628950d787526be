using System.Text;
using CrmCore.IO.Files;
using CrmCore.IO.Text;

namespace CrmCore.IO.Documents;

/// <summary>
/// A document in each paragraph: of plain text between blank lines, of one RTF file, or of a web page.
/// </summary>
internal static class ParagraphTexts
{
    private const int NarrowestWrap = 30;
    private const int WidestWrap = 132;

    /// <summary>
    /// Whether lines were broken to fit a width, as in a book or an e-mail: within a paragraph, the next line's first
    /// word would not have fitted.
    /// </summary>
    public static bool Recognise(string head, string file, ReadLog log)
    {
        bool indents = UsesIndents(head);
        string[] lines = [.. head.Trim('\n').Split('\n')
            .SelectMany(line => (string[])(indents && IsIndented(line) ? ["", line.TrimEnd()] : [line.TrimEnd()]))];
        (string Line, string Next)[] inner =
            [.. lines.Zip(lines.Skip(1)).Where(pair => pair.First.Length > 0 && pair.Second.Length > 0)];
        if (inner.Length < 4)
            return false;
        int width = inner.Select(pair => pair.Line.Length).Order().ElementAt(inner.Length * 9 / 10);
        if (width is < NarrowestWrap or > WidestWrap)
            return false;
        double Full(double share) => inner.Average(pair =>
            pair.Line.Length + 1 + pair.Next.TrimStart().Split(' ')[0].Length > share * width ? 1.0 : 0);
        bool runsOn = 2 * inner.Count(pair => pair.Line[^1] is '.' or '!' or '?') < inner.Length;
        int breaks = lines.Zip(lines.Skip(1)).Count(pair => pair.First.Length > 0 && pair.Second.Length == 0);
        // Short documents of much the same length also look full, but have hardly a blank line between them.
        if (runsOn && breaks > 0 && Full(0.95) >= 0.75 && (25 * breaks >= inner.Length || Full(1) >= 0.97))
        {
            log.Warnings.Add(
                $"{file}: the lines look wrapped, so each paragraph was read as a document. If each line is one, " +
                "pass --format lines.");
            return true;
        }
        if (runsOn && inner.Length >= 20 && Full(1) >= 0.9 && lines.DistinctBy(line => line.Count(' ')).Count() > 2)
        {
            log.Warnings.Add(
                $"{file}: each line was read as a document, but the lines look wrapped. If they are, put a blank " +
                "line between the documents and pass --format paragraphs.");
        }
        return false;
    }

    public static ITextSource Open(TextInput input, ReadLog log)
    {
        string head = input.Head().Text;
        bool rich = RichText.Recognise(head);
        if (!rich && !Markup.IsPage(head))
            return new ListedTexts(Paragraphs(input, UsesIndents(head)));
        log.Notes.Add($"took out the {(rich ? "RTF" : "HTML")} markup");
        string plain = rich ? RichText.ToPlain(input.Rest().Span) : Markup.FromHtml(input.Rest().ToString());
        return new ListedTexts(
            plain.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
    }

    private static bool IsIndented(ReadOnlySpan<char> line) => line is ['\t', ..] or [' ', ' ', ..];

    /// <summary>Whether paragraphs start with an indent, as in print, rather than after a blank line.</summary>
    private static bool UsesIndents(string head)
    {
        string[] lines = head.TrimEnd().Split('\n');
        int indented = lines.Count(line => IsIndented(line) && !string.IsNullOrWhiteSpace(line));
        return indented > 1 + 3 * lines.Count(string.IsNullOrWhiteSpace) && 2 * indented <= lines.Length;
    }

    private static IEnumerable<string> Paragraphs(TextInput input, bool indents)
    {
        var paragraph = new StringBuilder();
        for (bool more = true; more;)
        {
            more = input.NextLine(out ReadOnlyMemory<char> line);
            bool filled = more && !line.Span.IsWhiteSpace();
            if (paragraph.Length > 0 && (!filled || (indents && IsIndented(line.Span))))
            {
                yield return paragraph.ToString();
                paragraph.Clear();
            }
            if (filled && paragraph.Append(line).Append('\n').Length > Limits.DocumentLength)
                throw input.Refuse($"the paragraph is past the limit of {Limits.DocumentLength} characters.");
        }
    }
}

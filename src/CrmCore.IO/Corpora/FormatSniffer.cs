using System.Text.RegularExpressions;
using CrmCore.IO.Cells;
using CrmCore.IO.Documents;
using CrmCore.IO.Files;
using CrmCore.IO.Matrices;
using CrmCore.IO.Text;

namespace CrmCore.IO.Corpora;

/// <summary>Tells the text formats of a corpus apart by the head of the file.</summary>
internal static partial class FormatSniffer
{
    public static CorpusFormat Detect(TextInput input, CorpusReadOptions options, ReadLog log)
    {
        string head = input.Head().Text;
        if (!options.FirstRules && JsonValues.Recognise(input))
            return CorpusFormat.Json;
        if (options.TextColumn is not null || (options.FirstRules && TextHeading().IsMatch(head)))
            return CorpusFormat.Csv;
        if (CountedLines(input) is { } counted)
            return counted;
        bool delimited = input.Extension is ".csv" or ".tsv";
        if (options.FirstRules)
            return delimited ? CorpusFormat.Csv : CorpusFormat.Lines;

        if (RichText.Recognise(head) || (Markup.IsPage(head) && !head.Split('\n').Skip(1).Any(line => Markup.IsPage(line))))
            return CorpusFormat.Paragraphs;
        TableReadOptions table = options.ForTable();
        Splitting[] splittings = DelimitedRows.Probe(input, options.Separator);
        if (options is { Transpose: true } or { LongForm: [_, _, _] } ||
            splittings.Any(one => CountTable.Recognise(DelimitedRows.Preview(input, one), table)))
        {
            return CorpusFormat.Table;
        }
        if (delimited || options is { Header: not null } or { Separator: not null } || TextHeading().IsMatch(head) ||
            splittings.Any(TextColumns.HasHeadings))
        {
            return CorpusFormat.Csv;
        }
        return MalletTexts.Recognise(head) ? CorpusFormat.Mallet
            : ParagraphTexts.Recognise(head, input.Name, log) ? CorpusFormat.Paragraphs
            : CorpusFormat.Lines;
    }

    /// <summary>LDA-C and UCI are recognised loosely, so that damaged ones are refused and not read as text.</summary>
    public static CorpusFormat? CountedLines(TextInput input)
    {
        string head = input.Head().Text;
        bool mostlyNumbers = 5 * head.Count(char.IsLetter) < head.Count(letter => !char.IsWhiteSpace(letter));
        return input.Extension is ".ldac" or ".lda-c" || (mostlyNumbers && LdacLine().IsMatch(head)) ? CorpusFormat.Ldac
            : mostlyNumbers && UciHeader().IsMatch(head) ? CorpusFormat.Uci
            : null;
    }

    [GeneratedRegex(@"^[ \t]*[0-9]+[ \t]+-?[0-9]+:", RegexOptions.Multiline)]
    private static partial Regex LdacLine();

    [GeneratedRegex(@"\A\s*(?>-?[0-9]+[ \t]*\n\s*){2}-?[0-9]+[ \t]*(\n|\z)")]
    private static partial Regex UciHeader();

    /// <summary>A first line of one-word headings, of which one is "text".</summary>
    [GeneratedRegex("""\A(?=.*[,;\t])(?>[\w."]*[,;\t])*"?text"?(?>[,;\t][\w."]*)*\n""", RegexOptions.IgnoreCase)]
    private static partial Regex TextHeading();
}

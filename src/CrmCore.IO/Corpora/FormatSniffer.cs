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

        bool onePage = Markup.IsPage(head) && !head.Split('\n').Skip(1).Any(line => Markup.IsPage(line));
        if (onePage || (RichText.Recognise(head) && !head.Contains("\n{\\rtf", StringComparison.Ordinal)))
            return CorpusFormat.Paragraphs;
        if (PythonRecord().IsMatch(head))
        {
            throw Problem.At(
                input.Name, input.Line + 1,
                "these are records as Python prints them. Save them with json.dumps, or pass --format lines.");
        }
        TableReadOptions table = options.ForTable();
        Splitting[] splittings = DelimitedRows.Probe(input, options.Separator);
        if (options is { Transpose: true } or { LongForm: [_, _, _] } ||
            splittings.Any(one => CountTable.Recognise(DelimitedRows.Preview(input, one), table)))
        {
            return CorpusFormat.Table;
        }
        if (CountedWords().Match(head) is { Success: true } pairs)
        {
            log.Warnings.Add(
                $"{input.Name}: dropped the counts from pairs such as {Problem.Quote(pairs.Value.Trim())}, so each " +
                "word counts once. To keep them, save a line of document, word and count for each pair.");
        }
        if (delimited || options is { Header: not null } or { Separator: not null } || TextHeading().IsMatch(head) ||
            LoneHeading().IsMatch(head) ||
            splittings.Any(one => TextColumns.HasHeadings(one) || TextColumns.HasIdsAndProse(one)))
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

    /// <summary>The header of a single column, above a line of several words.</summary>
    [GeneratedRegex("""\A("?)text\1\n[^\n ]+ [^\n ]+ """)]
    private static partial Regex LoneHeading();

    [GeneratedRegex(@"\A\s*\[?\{'\w+': ")]
    private static partial Regex PythonRecord();

    /// <summary>A line that ends in three pairs of a word and its count.</summary>
    [GeneratedRegex(@"( \p{L}\w{0,50}:[0-9]+){3} *$", RegexOptions.Multiline)]
    private static partial Regex CountedWords();
}

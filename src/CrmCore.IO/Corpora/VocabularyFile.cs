using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using CrmCore.IO.Cells;
using CrmCore.IO.Documents;
using CrmCore.IO.Files;

namespace CrmCore.IO.Corpora;

/// <summary>Reads a vocabulary: a word on each line, gensim's dictionary, a table of words and ids, or JSON.</summary>
internal static partial class VocabularyFile
{
    /// <summary>So many lines above a table may lack its separator.</summary>
    private const int TitleLines = 3;

    /// <summary>The words in the order of their ids, or null if no file was named.</summary>
    public static string[]? Read(CorpusReadOptions options, ReadLog log)
    {
        if (options.Vocabulary is null)
            return null;
        using var source = new Source(options.Vocabulary, options.Encoding, 0, log.Warnings);
        if ((source.File is null ? "a folder" : source.File.WhyNotText) is { } kind)
            throw Problem.In(source.Name, $"this is {kind}. A vocabulary is text with a word on each line.");
        TextInput input = source.Text;
        List<string> words = options.FirstRules ? ReadLines(input)
            : JsonValues.Recognise(input) ? Problem.Guard(input.Name, "JSON", () => ReadJson(input))
            : Separator(input) is { } separator ? ReadTable(input, separator, log)
            : Unjoined(ReadLines(input));
        if (words.Count == 0 || words.Count > Limits.Vocabulary)
        {
            throw Problem.In(input.Name, words.Count == 0
                ? "the vocabulary is empty."
                : $"there are more words than the limit of {Limits.Vocabulary}.");
        }
        return [.. words.Select(NameLookup.Normalize)];
    }

    /// <summary>A list that was joined into one line, or printed by Python.</summary>
    private static List<string> Unjoined(List<string> lines) => lines is not [string line] ? lines :
    [
        .. line.Trim('[', ']').Split(line.Contains(',', StringComparison.Ordinal) ? ',' : ' ')
            .Select(word => word.Trim(' ', '\'', '"')).Where(word => word != ""),
    ];

    /// <summary>A word's line is its id, so a blank line among the words is refused rather than skipped.</summary>
    private static List<string> ReadLines(TextInput input)
    {
        var lines = new DocumentLines(input);
        List<string> words = [];
        while (words.Count <= Limits.Vocabulary && lines.Next())
        {
            if (lines.Current.IsEmpty)
                throw Problem.At(input.Name, words.Count + 1, "the line is blank, but each line must hold a word.");
            words.Add(lines.Current.Trim().ToString());
        }
        return words;
    }

    private static List<string> ReadJson(TextInput input)
    {
        JsonElement[] values = [.. new JsonValues(input).Read().Take(Limits.Vocabulary + 1)];
        if (values.All(value => value.ValueKind == JsonValueKind.String))
            return [.. values.Select(value => value.GetString()!)];
        if (values is not [{ ValueKind: JsonValueKind.Object } map])
        {
            throw Problem.In(
                input.Name, "a vocabulary in JSON must be a list of words, or a map between words and ids.");
        }
        return InOrder(input.Name, [.. map.EnumerateObject().Select(pair => pair.Value.ValueKind == JsonValueKind.String
            ? (pair.Name, pair.Value.GetString()!)
            : (pair.Value.GetRawText(), pair.Name))]);
    }

    /// <summary>The separator that every line below the first has, or null for a plain list.</summary>
    private static string? Separator(TextInput input)
    {
        string[] lines =
            input.Head().Text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (lines is not [_, _, ..])
            return null;
        string[] below = [.. lines.Skip(lines.Length > 2 * TitleLines ? TitleLines : 1).Where(line => line != "```")];
        foreach (char separator in "\t;,")
        {
            if (below.Length > 0 && below.All(line => line.Contains(separator, StringComparison.Ordinal)))
                return $"{separator}";
        }
        if (below.Length > 1 && below.All(WordAndNumber().IsMatch))
            return "space";
        return input.Extension is ".csv" or ".tsv" || lines.All(line => line is ['"', _, .., '"']) ? "tab" : null;
    }

    private static List<string> ReadTable(TextInput input, string separator, ReadLog log)
    {
        List<string[]> rows = [];
        // gensim quotes nothing, and may start with its number of documents.
        bool gensim = separator == "\t" && GensimStart().IsMatch(input.Head().Text);
        if (gensim)
        {
            rows = [.. ReadLines(input).Select(line => line.Split('\t')).SkipWhile(cells => cells.Length == 1)];
        }
        else
        {
            using DelimitedRows table = DelimitedRows.Open(input, separator, all => all[0]);
            while (rows.Count <= Limits.Vocabulary && table.Read())
            {
                if (!table.IsBlankLine)
                    rows.Add([.. Enumerable.Range(0, table.Count).Select(column => table[column].ToString())]);
            }
        }
        rows.RemoveAll(cells => cells is ["```"] || (cells.Length > 1 && cells.All(cell => cell == "")));
        if (rows.Count == 0)
            return [];
        int width = rows[^1].Length;
        rows = BelowTitles(rows, input.Name, log);
        if (rows.Count > 1 && rows[0].Length == width - 1)
            rows[0] = ["", .. rows[0]];
        if (rows.FindIndex(cells => cells.Length != width) is >= 0 and int ragged)
        {
            throw Problem.In(
                $"{input.Name}, row {ragged + 1}", $"the row does not have {width} cells, as the last does.");
        }

        int[] all = [.. Enumerable.Range(0, width)];
        int[] numeric = [.. all.Where(column => rows.Count > 1 && rows.Skip(1).All(cells => IsNumber(cells[column])))];
        bool hasHeader = numeric.Length > 0 && width > 1
            ? numeric.Any(column => !IsNumber(rows[0][column])) ||
                (rows[0].SequenceEqual(all.Select(c => $"{c}")) && !gensim)
            : rows[0].Any(VocabularyHeader.IsHeading);
        string[] header = hasHeader ? rows[0] : [.. all.Select(_ => "")];
        rows = rows[(hasHeader ? 1 : 0)..];
        int[] texts = gensim ? [1] : width == 1 ? [0] : [.. all.Except(numeric)];
        if (texts.Length == 0)
            throw Problem.In(input.Name, "no column of the vocabulary holds words.");
        // A 10x list has a gene's id before its name.
        int words = texts.FirstOrDefault(
            column => VocabularyHeader.IsHeading(header[column]), texts[texts.Length > 1 && !hasHeader ? 1 : 0]);
        int ids = gensim ? 0 : numeric.Where(column => column != words && !CountHeading().IsMatch(header[column]))
            .OrderBy(column => !IdHeading().IsMatch(header[column]))
            .FirstOrDefault(column => IdHeading().IsMatch(header[column]) || NumbersRows(rows, column), -1);

        log.Notes.Add(gensim ? "read the vocabulary as gensim's dictionary"
            : $"took the vocabulary from column {words + 1}{(hasHeader ? " below its header" : "")}" +
                (ids < 0 ? "" : $", with ids from column {ids + 1}"));
        return ids < 0
            ? [.. rows.Select(cells => cells[words])]
            : InOrder(input.Name, [.. rows.Select(cells => (cells[ids], cells[words]))]);
    }

    /// <summary>Of the rows above those with an id or a count, keeps only the one that is most like a header.</summary>
    private static List<string[]> BelowTitles(List<string[]> rows, string file, ReadLog log)
    {
        int column = rows[^1].Length > 1 ? Array.FindIndex(rows[^1], IsNumber) : -1;
        int above =
            column < 0 ? 0 : rows.FindIndex(cells => cells.Length == rows[^1].Length && IsNumber(cells[column]));
        if (above is < 2 or > 2 * TitleLines ||
            !rows.Skip(above).All(cells => IsNumber(cells.ElementAtOrDefault(column))))
        {
            return rows;
        }
        log.Drop(file, $"skipped {Problem.Count(above - 1, "row")} above the vocabulary", "They have no id or count.");
        string[] header = rows[..above].MaxBy(cells => (cells.Any(VocabularyHeader.IsHeading), cells.Length))!;
        return [header, .. rows[above..]];
    }

    private static bool IsNumber(string? cell) => double.TryParse(cell, CultureInfo.InvariantCulture, out _);

    /// <summary>Whether a column holds each of 0 to n - 1, or each of 1 to n.</summary>
    private static bool NumbersRows(List<string[]> rows, int column)
    {
        double[] ids = [.. rows.Select(cells => double.Parse(cells[column], CultureInfo.InvariantCulture)).Order()];
        return ids is [0 or 1, ..] && ids.Index().All(id => id.Item == ids[0] + id.Index);
    }

    private static List<string> InOrder(string file, (string Id, string Word)[] pairs)
    {
        (double Id, string Word)[] sorted = [.. pairs.Select(pair =>
            (double.TryParse(pair.Id, CultureInfo.InvariantCulture, out double id) ? id : -1, pair.Word))
            .OrderBy(pair => pair.Item1)];
        for (int place = 0; place < sorted.Length; place++)
        {
            int expected = place + (sorted[0].Id == 1 ? 1 : 0);
            if (sorted[place].Id != expected)
            {
                throw Problem.In(
                    file,
                    $"the ids must run from 0 or 1 without gaps or repeats, but {Problem.Quote(sorted[place].Word)} " +
                    $"does not have the next one, {expected}.");
            }
        }
        return [.. sorted.Select(pair => pair.Word)];
    }

    [GeneratedRegex(@"^((word|term|token|feature)[_ .]?)?(id|index|idx)$", RegexOptions.IgnoreCase)]
    private static partial Regex IdHeading();

    [GeneratedRegex("count|freq|rank|^(n|df|tf)$", RegexOptions.IgnoreCase)]
    private static partial Regex CountHeading();

    [GeneratedRegex(@"^(""?[0-9]+""? +\S+|\S+ +[0-9]+)$")]
    private static partial Regex WordAndNumber();

    [GeneratedRegex(@"\A([0-9]+ *\n)?([0-9]+\t[^\t\n]+\t[0-9]+ *(\n|\z)){2}|\A[0-9]+\n[0-9]+\t[^\t\n]+\t[0-9]+\n?\z")]
    private static partial Regex GensimStart();
}

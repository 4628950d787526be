using System.CommandLine;
using CrmCore.IO;

namespace CrmCore.Cli.Flags;

/// <summary>The reader's flags that tables, counts and corpora share.</summary>
internal sealed class FileFlags(Command command)
{
    private readonly Option<string?>
        separator = command.Text("--separator", "C", "One character, 'tab' or 'space'. Default: detected."),
        encoding = command.Text("--encoding", "NAME", "Such as windows-1251. Default: detected."),
        idColumn = command.Text("--id-column", "NAME", "The column of row labels, or 'none'. Default: detected."),
        sheet = command.Text("--sheet", "NAME", "A workbook's sheet, by name or number."),
        layer = command.Text("--layer", "NAME", "A matrix of an .h5ad or .npz file, or a type of 10x feature.");

    private readonly Option<int?>
        skipLines = command.Whole<int>("--skip-lines", "Lines to skip at the top."),
        firstId = command.Whole<int>("--first-id", "0 or 1: the first word's id in SVMlight, triplets or LDA-C.");

    private readonly Option<char?> decimalMark = command.Parsed(
        "--decimal", ".|,", "The decimal mark. Default: detected.", "'.' or ','",
        text => text is "." or "," ? text[0] : (char?)null);

    private readonly Option<bool>
        header = command.Switch("--header", "The first row names the columns."),
        noHeader = command.Switch("--no-header", "The first row is data."),
        transpose = command.Switch("--transpose", "The file has a sample in each column."),
        noTranspose = command.Switch("--no-transpose", "The file has a sample in each row, whatever it looks like."),
        keepEmptyRows = command.Switch("--keep-empty-rows", "Read an empty row as missing cells.");

    private readonly Option<string[]?>
        drop = command.List("--drop", "The columns to leave out, by name, number or range."),
        longForm = command.List("--long", "A long table's columns of rows, variables and values, or 'none'.");

    public static string[]? Listed(ParseResult given, Option<string[]?> flag) =>
        given.GetValue(flag) is [_, ..] items ? items : null;

    public TableReadOptions Read(ParseResult given) => new()
    {
        Separator = given.GetValue(separator),
        Encoding = given.GetValue(encoding),
        IdColumn = given.GetValue(idColumn),
        Sheet = given.GetValue(sheet),
        Layer = given.GetValue(layer),
        SkipLines = given.GetValue(skipLines),
        FirstId = given.GetValue(firstId),
        DecimalMark = given.GetValue(decimalMark),
        Header = Either(given, header, noHeader),
        Transpose = Either(given, transpose, noTranspose),
        KeepEmptyRows = given.GetValue(keepEmptyRows),
        Drop = Listed(given, drop),
        LongForm = Listed(given, longForm),
    };

    private static bool? Either(ParseResult given, Option<bool> yes, Option<bool> no) =>
        (given.GetValue(yes), given.GetValue(no)) switch
        {
            (true, true) => throw new ArgumentException($"Give {yes.Name} or {no.Name}, not both."),
            (false, false) => null,
            (bool chosen, _) => chosen,
        };
}

internal sealed class TableFlags(Command command, FileFlags file)
{
    private readonly Option<string[]?>
        columns = command.List("--columns", "The columns to read, by name, number or range."),
        categories = command.List("--categories", "The columns that hold the levels of a category."),
        missing = command.List("--missing", "More spellings of missing, such as -999.");

    public IEnumerable<Option> Own => [columns, categories, missing];

    public TableReadOptions Read(ParseResult given) => file.Read(given) with
    {
        Columns = FileFlags.Listed(given, columns),
        Categories = FileFlags.Listed(given, categories),
        Missing = FileFlags.Listed(given, missing),
    };
}

internal sealed class CountFlags(Command command, FileFlags file)
{
    private readonly Option<CorpusFormat?> format =
        command.Choice<CorpusFormat>("--format", "The file's format. Default: detected.");

    private readonly Option<string?> vocabulary =
        command.Text("--vocab", "FILE", "A list of words: names ids, or limits the words that are read.");

    private readonly Option<bool> fillZeros = command.Switch("--fill-zeros", "Read missing counts as zeros.");

    public IEnumerable<Option> Own => [format, vocabulary, fillZeros];

    public CorpusReadOptions Read(ParseResult given) => CorpusReadOptions.Like(file.Read(given)) with
    {
        Format = given.GetValue(format),
        Vocabulary = given.GetValue(vocabulary),
        FillZeros = given.GetValue(fillZeros),
    };
}

internal sealed class CorpusFlags
{
    private readonly CountFlags counts;
    private readonly Option<string?> stopWords;
    private readonly Option<string?> language;

    // Not a list flag, since only the reader can tell a comma within a heading from one between two.
    private readonly Option<string[]?> textColumns = new("--text-column")
    {
        Description = "The columns that hold the documents. Default: detected.",
        HelpName = "A,B",
        Arity = ArgumentArity.OneOrMore,
    };

    public CorpusFlags(Command command, FileFlags file)
    {
        counts = new CountFlags(command, file);
        command.Add(textColumns);
        language = command.Text("--language", "NAME", "Whose stop words to drop, such as german. Default: detected.");
        stopWords = command.Text("--stop-words", "FILE", "Replaces the language's stop list; 'none' keeps every word.");
    }

    public IEnumerable<Option> Own => [.. counts.Own, textColumns, language, stopWords];

    public CorpusReadOptions Read(ParseResult given) => counts.Read(given) with
    {
        TextColumn = FileFlags.Listed(given, textColumns) is { } names ? string.Join(',', names) : null,
        Language = given.GetValue(language),
        StopWords = given.GetValue(stopWords),
    };
}

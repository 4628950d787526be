namespace CrmCore.IO;

/// <summary>How to read a corpus or a matrix of counts. Whatever is left null is worked out from the file.</summary>
/// <remarks>A column is given by its name, or by its number from 1. Messages name each option by its flag.</remarks>
public sealed record CorpusReadOptions
{
    /// <summary><c>--format</c>: how the corpus is stored.</summary>
    public CorpusFormat? Format { get; init; }

    /// <summary><c>--vocab</c>: a file of words, which names the ids or limits raw text.</summary>
    public string? Vocabulary { get; init; }

    /// <summary><c>--text-column</c>: the column that holds the documents, or several between commas.</summary>
    public string? TextColumn { get; init; }

    /// <summary><c>--id-column</c>: the column that labels the documents, or <c>none</c>.</summary>
    public string? IdColumn { get; init; }

    /// <summary><c>--separator</c>: one character, or <c>tab</c>.</summary>
    public string? Separator { get; init; }

    /// <summary><c>--encoding</c>: that of files without a byte-order mark, such as <c>windows-1251</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary><c>--sheet</c>: the name or number of a workbook's sheet.</summary>
    public string? Sheet { get; init; }

    /// <summary><c>--skip-lines</c>: how many lines to ignore at the top of each file.</summary>
    public int? SkipLines { get; init; }

    /// <summary><c>--stop-words</c>: a file of words to drop instead of the language's, or <c>none</c>.</summary>
    public string? StopWords { get; init; }

    /// <summary><c>--min-count</c>: how often a word of raw text must occur; by default 1, 2 or 5, by size.</summary>
    public int? MinCount { get; init; }

    /// <summary>
    /// <c>--language</c>: whose stop words and elisions to drop, such as <c>german</c> or <c>de,en</c>.
    /// </summary>
    public string? Language { get; init; }

    /// <summary><c>--fill-zeros</c>: read the missing cells of a table of counts as zeros.</summary>
    public bool FillZeros { get; init; }

    /// <inheritdoc cref="TableReadOptions.Header"/>
    public bool? Header { get; init; }

    /// <inheritdoc cref="TableReadOptions.DecimalMark"/>
    public char? DecimalMark { get; init; }

    /// <inheritdoc cref="TableReadOptions.Drop"/>
    public IReadOnlyList<string>? Drop { get; init; }

    /// <inheritdoc cref="TableReadOptions.KeepEmptyRows"/>
    public bool KeepEmptyRows { get; init; }

    /// <inheritdoc cref="TableReadOptions.Transpose"/>
    public bool? Transpose { get; init; }

    /// <inheritdoc cref="TableReadOptions.LongForm"/>
    public IReadOnlyList<string>? LongForm { get; init; }

    /// <inheritdoc cref="TableReadOptions.Layer"/>
    public string? Layer { get; init; }

    /// <inheritdoc cref="TableReadOptions.FirstId"/>
    public int? FirstId { get; init; }

    /// <inheritdoc cref="TableReadOptions.Rules"/>
    public int? Rules { get; init; }

    internal bool FirstRules => Rules == ReadingRules.First;

    internal static CorpusReadOptions Like(TableReadOptions table) => new()
    {
        Separator = table.Separator,
        DecimalMark = table.DecimalMark,
        Encoding = table.Encoding,
        Header = table.Header,
        SkipLines = table.SkipLines,
        IdColumn = table.IdColumn,
        Drop = table.Drop,
        Sheet = table.Sheet,
        KeepEmptyRows = table.KeepEmptyRows,
        Transpose = table.Transpose,
        LongForm = table.LongForm,
        Layer = table.Layer,
        FirstId = table.FirstId,
    };

    /// <summary>The options for counts in a table, which only the latest rules read.</summary>
    internal TableReadOptions ForTable() => new()
    {
        Separator = Separator,
        DecimalMark = DecimalMark,
        Encoding = Encoding,
        Header = Header,
        SkipLines = SkipLines,
        IdColumn = IdColumn,
        Drop = Drop,
        Sheet = Sheet,
        KeepEmptyRows = KeepEmptyRows,
        Transpose = Transpose,
        LongForm = LongForm,
        Layer = Layer,
        FirstId = FirstId,
    };

    internal void Check()
    {
        ForTable().Check();
        ReadingRules.Check(Rules);
        if (Language is not null)
            Text.Language.Parse(Language);
        if (Format is { } format && !Enum.IsDefined(format))
            throw new ArgumentException($"--format {format} is unknown.");
        if (MinCount < 1)
            throw new ArgumentException($"--min-count must be 1 or more, not {MinCount}.");
    }
}

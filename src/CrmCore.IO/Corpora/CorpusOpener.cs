using CrmCore.IO.Cells;
using CrmCore.IO.Documents;
using CrmCore.IO.Files;
using CrmCore.IO.Matrices;
using CrmCore.IO.Tables;

namespace CrmCore.IO.Corpora;

/// <summary>Starts the right reader for a corpus.</summary>
/// <param name="source">The file or folder.</param>
/// <param name="options">What the user asked for.</param>
/// <param name="modelWords">A fitted model's words, if ids must point into them.</param>
/// <param name="log">Where to say how it was read.</param>
internal sealed class CorpusOpener(
    Source source, CorpusReadOptions options, IReadOnlyList<string>? modelWords, ReadLog log)
{
    private readonly string[]? listed = AsFitted(VocabularyFile.Read(options, log), modelWords);

    private CountsOpener Counts => new(source, options, new MatrixRequest(CountsOnly: true, listed), log);

    public DocumentSource Open()
    {
        CheckFormat();
        // The first rules took any folder, and any lines that they did not know, for text.
        bool mayBeMatrix = options.Format is not null || !options.FirstRules ||
            (source.File is not null && (!source.IsText || MatrixMarket.Recognise(source.Text)));
        if (mayBeMatrix && Counts.TryMatrix() is { } matrix)
            return Counted(matrix, options.Format ?? CorpusFormat.Matrix);
        if (source.File is not { } file)
            return Raw(CorpusFormat.Folder, "a folder of texts", new FolderTexts(source.Name, options, log));
        if (file.IsParquet || file.IsZip)
        {
            return FromCells(
                file.IsZip ? TextColumns.OpenSheet(file, options, log) : ParquetRows.Open(file), CorpusFormat.Csv);
        }

        TextInput input = source.Text;
        CorpusFormat format = options.Format ?? FormatSniffer.Detect(input, options, log);
        return format switch
        {
            CorpusFormat.Ldac or CorpusFormat.Uci => Unfiltered(Lines(format)),
            CorpusFormat.Table => Counted(Counts.FromCells(TableOpener.Rows(source, options.ForTable(), log)), format),
            CorpusFormat.Json => FromCells(JsonRows.Open(input, log.Warnings), format),
            CorpusFormat.Csv => Texts(TextColumns.OpenDelimited(input, options), format),
            CorpusFormat.Mallet => Raw(format, "MALLET's lines", new MalletTexts(input, options.Format is null, log)),
            CorpusFormat.Paragraphs =>
                Raw(format, "text, a document in each paragraph", ParagraphTexts.Open(input, log)),
            _ => Raw(format, "text, a document on each line", new LineTexts(input, log.Warnings)),
        };
    }

    /// <summary>Reads counts in any format, and takes any other file for a table of them.</summary>
    public SparseMatrix ReadMatrix()
    {
        CheckFormat();
        if (Counts.TryMatrix() is { } matrix)
            return matrix;
        CorpusFormat? format = options.Format ?? (source.IsText ? FormatSniffer.CountedLines(source.Text) : null);
        return format switch
        {
            CorpusFormat.Ldac or CorpusFormat.Uci => Counts.FromLines(Lines(format.Value)),
            null or CorpusFormat.Table or CorpusFormat.Csv or CorpusFormat.Json =>
                Counts.FromCells(TableOpener.Rows(source, options.ForTable(), log)),
            _ => throw new ArgumentException($"--format {Spelling(format.Value)} is for text, not for counts."),
        };
    }

    /// <summary>A list that is the model's below its first line is the one whose header the fit left out.</summary>
    private static string[]? AsFitted(string[]? listed, IReadOnlyList<string>? modelWords) =>
        listed is [_, .. var rest] && modelWords?.SequenceEqual(rest) == true ? rest : listed;

    private static string Spelling(CorpusFormat format) => format.ToString().ToLowerInvariant();

    private void CheckFormat()
    {
        bool folder = source.File is null;
        if (options.Format is { } given and not CorpusFormat.Matrix && (given == CorpusFormat.Folder) != folder)
            throw Problem.In(source.Name, $"--format {Spelling(given)} reads no {(folder ? "folder" : "file")}.");
    }

    private CountedDocuments Lines(CorpusFormat format)
    {
        if (options.Transpose == true)
            throw Problem.In(source.Name, "LDA-C and UCI say which are the documents, so --transpose does not apply.");
        log.Format = format == CorpusFormat.Ldac ? "LDA-C" : "UCI bag of words";
        return format == CorpusFormat.Ldac
            ? new LdacDocuments(source.Text, listed, modelWords, options, log)
            : new UciDocuments(source.Text, listed, modelWords, options, log);
    }

    private DocumentSource FromCells(CellRows rows, CorpusFormat ofTexts)
    {
        bool open = options is { TextColumn: null, Format: not CorpusFormat.Csv };
        bool reshaped = options is { Transpose: true } or { LongForm: [_, _, _] };
        bool counts = options.Format == CorpusFormat.Table ||
            (open && (reshaped || CountTable.Recognise(rows, options.ForTable())));
        return counts ? Counted(Counts.FromCells(rows), CorpusFormat.Table) : Texts(rows, ofTexts);
    }

    private TextDocuments Texts(CellRows rows, CorpusFormat format)
    {
        var texts = new ColumnTexts(rows, options, log);
        return Raw(format, $"{rows.Format}, with the text in {texts.Source}", texts);
    }

    private TextDocuments Raw(CorpusFormat format, string description, ITextSource texts)
    {
        log.Format = description;
        return new TextDocuments(source.Name, format, texts, options, modelWords ?? listed, log);
    }

    private CountedDocuments Counted(SparseMatrix matrix, CorpusFormat format)
    {
        if (format == CorpusFormat.Table)
            log.Format = $"counts in {log.Format}";
        if (format == CorpusFormat.Table && options.Format is null && matrix is { Columns: < 5, RowLabels: not null })
        {
            log.Warnings.Add(
                $"{source.Name}: took the numbers for counts, though there are only {matrix.Columns} columns of " +
                "them. If another column holds the documents, name it with --text-column; if not, pass " +
                "--format table.");
        }
        return Unfiltered(new MatrixDocuments(matrix, source.Name, format, modelWords));
    }

    private CountedDocuments Unfiltered(CountedDocuments documents)
    {
        if (options.StopWords is not (null or "none") || options.MinCount > 1)
        {
            log.Warnings.Add(
                $"{source.Name}: counts are taken as they are, so --stop-words and --min-count are ignored.");
        }
        return documents;
    }
}

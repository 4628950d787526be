using CrmCore.IO.Cells;
using CrmCore.IO.Files;
using CrmCore.IO.Matrices;

namespace CrmCore.IO.Corpora;

/// <summary>Reads counts as a matrix, and gives it the words of a vocabulary.</summary>
internal sealed class CountsOpener(Source source, CorpusReadOptions options, MatrixRequest request, ReadLog log)
{
    /// <summary>The matrix, if the source is of a format that holds nothing else.</summary>
    public SparseMatrix? TryMatrix()
    {
        TableReadOptions table = options.ForTable();
        SparseMatrix? matrix = options.Format switch
        {
            CorpusFormat.Svmlight => Svmlight.Read(source.Text, table, request, log),
            null or CorpusFormat.Matrix => MatrixOpener.TryRead(source, table, request, log),
            _ => null,
        };
        if (matrix is null && options.Format == CorpusFormat.Matrix)
        {
            throw Problem.In(
                source.Name,
                "this is not Matrix Market, 10x, .npy, .npz or HDF5. For counts in cells, pass --format table.");
        }
        if (matrix is null)
            return null;
        matrix = WithVocabulary(matrix);
        string[] names = matrix.ColumnNames ?? [];
        int[] dropped = [.. (options.Drop ?? []).SelectMany(name => NameLookup.FindColumns(
            source.Name, names.Length > 0 ? names : [.. Enumerable.Repeat("", matrix.Columns)], name, "--drop"))];
        return dropped.Length == 0 ? matrix
            : matrix.Select([.. Enumerable.Range(0, matrix.Columns).Except(dropped)], source.Name);
    }

    public SparseMatrix FromCells(CellRows rows) =>
        WithVocabulary(CountTable.Read(rows, options.ForTable(), request, options.FillZeros, log));

    /// <summary>Reads LDA-C or UCI without turning its counts into tokens.</summary>
    public SparseMatrix FromLines(CountedDocuments documents)
    {
        var entries = new EntryList(source.Name, countsOnly: true);
        int rows = 0;
        documents.Sink = (word, count) => entries.Add(rows, word, count);
        for (List<int> none = []; documents.Read(none);)
            rows++;
        IReadOnlyList<string> words = documents.FinishVocabulary().Words;
        return entries.Build(rows, words.Count, turn: false) with { ColumnNames = [.. words] };
    }

    /// <summary>A vocabulary names the columns, or chooses among them if they have names.</summary>
    private SparseMatrix WithVocabulary(SparseMatrix matrix)
    {
        if (request.Vocabulary is not { } words || matrix.ColumnNames == words)
            return matrix;
        if (matrix.ColumnNames is { } names && !NumberedWords.Match(names) && !IsNumberedByR(names))
        {
            Dictionary<string, int> index = WordLists.Index(names);
            int[] kept = [.. words.Distinct().Where(index.ContainsKey).Select(word => index[word])];
            if (kept.Length == 0)
                throw Problem.In(source.Name, "it names its own columns, and the vocabulary has none of them.");
            if (kept.Length < names.Length)
            {
                log.Notes.Add(
                    $"left out {Reading.Grouped(names.Length - kept.Length, "column")} not in the vocabulary");
            }
            return matrix.Select(kept, source.Name);
        }

        words = VocabularyHeader.Strip(words, matrix.Columns, source.Name, log);
        if (words.Length < matrix.Columns)
        {
            throw Problem.In(
                source.Name,
                $"the matrix has {matrix.Columns} columns, but the vocabulary has only {words.Length} words.");
        }
        if (words.Length > matrix.Columns && !matrix.IsOpenEnded)
        {
            log.Warnings.Add(
                $"{source.Name}: the matrix has {matrix.Columns} columns, but the vocabulary has {words.Length} " +
                $"words. The rest have no counts, from {Problem.Quote(words[matrix.Columns])}.");
        }
        return matrix with { Columns = words.Length, ColumnNames = words };
    }

    private static bool IsNumberedByR(string[] names) => names.Index().All(name => name.Item == $"V{name.Index + 1}");
}

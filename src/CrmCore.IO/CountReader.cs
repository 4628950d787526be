using CrmCore.IO.Corpora;
using CrmCore.IO.Files;
using CrmCore.IO.Matrices;
using CrmCore.IO.Tables;

namespace CrmCore.IO;

/// <summary>
/// Reads a matrix of counts from a table, triplets, a matrix format, LDA-C or UCI, and keeps it sparse.
/// </summary>
/// <remarks>Paths and errors are as for <see cref="CorpusReader"/>, whose options for raw text do not apply.</remarks>
public static class CountReader
{
    /// <summary>Reads a whole matrix, which must have a count above zero.</summary>
    public static CountData ReadAll(string path, CorpusReadOptions? options = null)
    {
        options ??= new CorpusReadOptions();
        options.Check();
        var log = new ReadLog();
        using var source = new Source(path, options.Encoding, options.SkipLines, log.Warnings);
        SparseMatrix matrix = Limits.WithinMemory(source.Name, new CorpusOpener(source, options, null, log).ReadMatrix);
        if (matrix.Ids.Length == 0)
            throw Problem.In(source.Name, "every count is zero.");
        int[] values = GC.AllocateUninitializedArray<int>(matrix.Values.Length);
        for (int cell = 0; cell < values.Length; cell++)
            values[cell] = (int)matrix.Values[cell];
        var counts = new CountMatrix(
            matrix.Columns, matrix.Starts, matrix.Ids, values,
            matrix.ColumnNames ?? (IReadOnlyList<string>)new NumberedWords(matrix.FirstId, matrix.Columns));
        return new CountData(
            counts, matrix.RowLabels, log.OfCounts(counts.Rows, counts.Columns, counts.Total), log.Warnings);
    }

    /// <summary>
    /// Reads a catalogue of profiles, such as COSMIC's signatures, as a table with a profile in each row.
    /// </summary>
    /// <param name="path">A table with the profiles in its rows or in its columns.</param>
    /// <param name="columnNames">The columns of the counts, which show which way round the table lies.</param>
    /// <returns>The profiles, with the columns in the file's own order.</returns>
    public static TableData ReadProfiles(string path, IReadOnlyList<string>? columnNames = null)
    {
        var log = new ReadLog();
        using var source = new Source(path, null, null, log.Warnings);
        var options = new TableReadOptions();
        var request = new MatrixRequest(CountsOnly: false, columnNames?.ToArray());
        SparseMatrix matrix = MatrixOpener.TryRead(source, options, request, log) ??
            CountTable.Read(TableOpener.Rows(source, options, log), options, request, fillZeros: false, log);
        Limits.CheckMemory(source.Name, (double)matrix.Rows * matrix.Columns * sizeof(double));
        using var table = new MatrixTable(matrix, source.Name, options, null);
        var builder = new TableBuilder(matrix.Columns, matrix.ColumnNames);
        for (var row = new double[matrix.Columns]; table.Read(row);)
            builder.Add(row);
        return new TableData(builder.Build(), matrix.RowLabels, null, log.Warnings)
        {
            Reading = log.OfTable(matrix.Rows, matrix.Columns),
        };
    }
}

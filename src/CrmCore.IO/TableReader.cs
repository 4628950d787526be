using CrmCore.IO.Files;
using CrmCore.IO.Tables;
using CrmCore.IO.Values;
using CrmCore.Numerics;

namespace CrmCore.IO;

/// <summary>Reads a table from text, a workbook, Parquet or a matrix format, whole or row by row.</summary>
/// <remarks>
/// The path <c>-</c> is standard input. A bad or ambiguous file gets an <see cref="InvalidDataException"/> with the
/// place and the cause, and a bad option an <see cref="ArgumentException"/>.
/// </remarks>
public sealed class TableReader : IDisposable
{
    private readonly ReadLog log = new();
    private readonly Source file;
    private readonly ITableSource source;
    private readonly double[] row;
    private bool ended;

    private TableReader(string path, TableReadOptions? options, ExpectedColumns? expected)
    {
        options ??= new TableReadOptions();
        options.Check();
        file = new Source(path, options.Encoding, options.SkipLines, log.Warnings);
        try
        {
            source = TableOpener.Open(file, options, expected, log);
        }
        catch
        {
            file.Dispose();
            throw;
        }
        row = new double[source.Columns.Kept.Length];
    }

    /// <summary>The number of cells in a row, without its label.</summary>
    public int Columns => row.Length;

    /// <summary>The names of the columns, if the file has a header.</summary>
    public IReadOnlyList<string>? ColumnNames => source.Columns.KeptNames;

    /// <summary>Whether the rows have labels.</summary>
    public bool HasLabels => source.Columns.Label >= 0;

    /// <summary>The name of the column that holds the labels, if it has one.</summary>
    public string? LabelColumn => source.Columns.LabelName;

    /// <summary>The current row, with NaN for a missing cell; valid until the next <see cref="Read"/>.</summary>
    public ReadOnlySpan<double> Row => row;

    /// <summary>The current row's label, if the rows have labels.</summary>
    public string? Label => HasLabels ? source.Label.ToString() : null;

    /// <summary>What the reader assumed or skipped; complete once <see cref="Read"/> has returned false.</summary>
    public IReadOnlyList<string> Warnings => log.Warnings;

    /// <summary>Opens a table to read it a row at a time.</summary>
    public static TableReader Open(string path, TableReadOptions? options = null) => new(path, options, null);

    /// <summary>Opens new rows for a model that was fitted to these columns.</summary>
    /// <remarks>
    /// If both have names, columns that the model lacks are left out with a warning. The rest keep the file's order
    /// and take the model's spelling; it is for the caller to see which are absent.
    /// </remarks>
    public static TableReader OpenFor(
        string path, TableReadOptions? options, int columns, IReadOnlyList<string>? columnNames) =>
        new(path, options, new ExpectedColumns(columns, columnNames));

    /// <summary>Reads a whole table, which must have a value. A named column without one is left out.</summary>
    public static TableData ReadAll(string path, TableReadOptions? options = null)
    {
        using TableReader reader = Open(path, options);
        reader.CheckHasColumns();
        reader.CheckMemory(reader.source.DeclaredRows);
        return Limits.WithinMemory(reader.file.Name, () =>
        {
            var builder = new TableBuilder(reader.Columns, reader.ColumnNames);
            var labels = new PackedStrings();
            (int rows, int[] filled) = reader.Scan(index => reader.Keep(builder, labels, index));
            return reader.Result(builder.Build(), filled, labels, rows);
        });
    }

    /// <summary>Reads a whole table of any column types, and keeps each cell as it was typed.</summary>
    /// <param name="path">A file, or <c>-</c>.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="columnNames">For new rows, the columns of the model, as in <see cref="OpenFor"/>.</param>
    public static CellData ReadCells(
        string path, TableReadOptions? options = null, IReadOnlyList<string>? columnNames = null)
    {
        options ??= new TableReadOptions();
        options.Check();
        var log = new ReadLog();
        using var file = new Source(path, options.Encoding, options.SkipLines, log.Warnings);
        ExpectedColumns? expected = columnNames is null ? null : new(columnNames.Count, columnNames);
        using CellTable table = TableOpener.OpenCells(file, options, expected, log);
        return Limits.WithinMemory(file.Name, () => MixedCells.Read(table, expected is not null, log));
    }

    /// <summary>Moves to the next row; returns false after the last.</summary>
    public bool Read()
    {
        ended = ended || !source.Read(row);
        return !ended;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        source.Dispose();
        file.Dispose();
    }

    /// <summary>How so many rows were read.</summary>
    internal Reading Describe(int rows)
    {
        log.Labels ??= source.Columns.LabelSource;
        return log.OfTable(rows, Columns);
    }

    /// <summary>Reads one rank's rows and labels. Each rank checks the whole file first, so all fail alike.</summary>
    internal static TableData ReadShare(string path, TableReadOptions? options, int rank, int ranks)
    {
        InputFile.CheckRereadable(path);
        using TableReader whole = Open(path, options);
        whole.CheckHasColumns();
        (int rows, int[] filled) = whole.Scan(_ => { });
        Share share = Share.Of(rows, rank, ranks);
        whole.CheckMemory(share.Count);

        using TableReader reader = Open(path, options);
        var builder = new TableBuilder(whole.Columns, whole.ColumnNames, share);
        var labels = new PackedStrings();
        for (int index = 0; index < share.End && reader.Read(); index++)
        {
            if (share.Contains(index))
                reader.Keep(builder, labels, index - share.First);
        }
        return whole.Result(builder.Build(), filled, labels, rows);
    }

    /// <summary>Visits and counts all rows, and finds the columns that have a value.</summary>
    private (int Rows, int[] Filled) Scan(Action<int> visit)
    {
        List<int> valueless = [.. Enumerable.Range(0, Columns)];
        Predicate<int> hasValue = column => !double.IsNaN(row[column]);
        int rows = 0;
        for (; Read(); rows++)
        {
            if (rows == Limits.Rows)
                throw Problem.In(file.Name, $"there are more rows than the limit of {Limits.Rows}.");
            valueless.RemoveAll(hasValue);
            visit(rows);
        }
        if (rows == 0)
            throw Problem.In(file.Name, ColumnNames is null ? "there are no rows." : "there is a header but no rows.");
        ColumnChoice choice = source.Columns;
        int[] empty = [.. valueless.Select(column => choice.Kept[column])];
        // Without names, columns are known by their places, which must not shift unasked.
        if (empty.Length == Columns || (empty.Length > 0 && ColumnNames is null))
        {
            throw Problem.In(
                file.Name,
                $"{string.Join(", ", empty.Take(Problem.LongestList).Select(choice.Describe))} " +
                $"{(empty.Length > 1 ? "have" : "has")} no values." +
                (empty.Length < Columns ? $" To go on without, pass --drop {choice.AsFlag(empty)}" : ""));
        }
        if (empty.Length > 0)
        {
            log.Drop(
                file.Name, $"left out {Problem.List([.. empty.Select(choice.Name)])} for having no values",
                "If there should be some, check the export.");
        }
        return (rows, [.. Enumerable.Range(0, Columns).Except(valueless)]);
    }

    private void Keep(TableBuilder builder, PackedStrings labels, int rowsHeld)
    {
        if (rowsHeld % Table.TileRows == 0)
            CheckMemory(rowsHeld + Table.TileRows);
        builder.Add(row);
        if (HasLabels)
            labels.Add(source.Label);
    }

    private TableData Result(Table table, int[] filled, PackedStrings labels, int rows)
    {
        if (filled.Length < Columns)
        {
            var narrow =
                new TableBuilder(filled.Length, [.. filled.Select(column => ColumnNames![column])], table.Share);
            for (int index = 0; index < table.Rows; index++)
            {
                table.CopyRow(index, row);
                narrow.Add(Array.ConvertAll(filled, column => row[column]));
            }
            table = narrow.Build();
        }
        log.Labels ??= source.Columns.LabelSource;
        return new TableData(table, HasLabels ? labels : null, LabelColumn, log.Warnings)
        {
            Reading = log.OfTable(rows, table.Columns),
        };
    }

    private void CheckMemory(long rows) => Limits.CheckMemory(file.Name, (double)rows * Columns * sizeof(double));

    private void CheckHasColumns()
    {
        if (Columns == 0)
            throw Problem.In(file.Name, "no column of numbers is left. Check --columns, --drop and --id-column.");
    }
}

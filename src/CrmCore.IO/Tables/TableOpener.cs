using CrmCore.IO.Cells;
using CrmCore.IO.Files;
using CrmCore.IO.Matrices;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Tells the formats of a table apart, and starts the right reader.</summary>
internal static class TableOpener
{
    public static ITableSource Open(Source source, TableReadOptions options, ExpectedColumns? expected, ReadLog log)
    {
        if (source.File is { IsNpy: true } file && options.Transpose != true)
        {
            log.Format = "a NumPy array";
            return new NpyTable(file, options);
        }
        return MatrixOpener.TryRead(source, options, new MatrixRequest(CountsOnly: false), log) is { } matrix
            ? new MatrixTable(matrix, source.Name, options, expected)
            : OpenCells(Rows(source, options, log), options, Purpose.Numbers, expected, log);
    }

    /// <summary>Opens a table of any column types. A matrix is shown as the text that CSV would hold.</summary>
    public static CellTable OpenCells(Source source, TableReadOptions options, ExpectedColumns? expected, ReadLog log)
    {
        if (MatrixOpener.TryRead(source, options, new MatrixRequest(CountsOnly: false), log) is not { } matrix)
            return OpenCells(Rows(source, options, log), options, Purpose.Cells, expected, log);
        CellRows rows = MatrixTable.AsCells(matrix, source.Name, log.Format);
        return OpenCells(rows, options with { Transpose = null, LongForm = ["none"] }, Purpose.Cells, expected, log);
    }

    /// <summary>The cells of a Parquet file, a workbook, JSON or delimited text.</summary>
    public static CellRows Rows(Source source, TableReadOptions options, ReadLog log)
    {
        InputFile file = source.File ?? throw Problem.In(source.Name, "this is a folder, not a file.");
        if (file.IsParquet)
            return ParquetRows.Open(file);
        if (file.IsZip)
        {
            return SheetRows.Open(
                file, options.Sheet, cell => NumberText.IsNumber(cell) ? 1 : 0, options.DecimalMark ?? '.',
                options.SkipLines ?? 0, log.Warnings);
        }
        return JsonValues.Recognise(source.Text)
            ? JsonRows.Open(source.Text, log.Warnings)
            : DelimitedRows.Open(
                source.Text, options.Separator, all => SeparatorChoice.Choose(all, file.Name, options, log.Warnings));
    }

    private static CellTable OpenCells(
        CellRows rows, TableReadOptions options, Purpose purpose, ExpectedColumns? expected, ReadLog log)
    {
        var layout = new TableLayout(rows, options, expected, log);
        return new CellTable(Reshaping.Apply(layout, purpose, expected, log), purpose, expected, log);
    }
}

using System.Globalization;
using CrmCore.IO.Cells;
using CrmCore.IO.Tables;
using CrmCore.IO.Values;

namespace CrmCore.IO.Matrices;

/// <summary>A sparse matrix as a table, a row at a time.</summary>
internal sealed class MatrixTable : ITableSource
{
    private readonly SparseMatrix matrix;
    private readonly CellParser parser;
    private readonly double[] whole;
    private int row = -1;

    public MatrixTable(SparseMatrix matrix, string file, TableReadOptions options, ExpectedColumns? expected)
    {
        this.matrix = matrix;
        parser = new CellParser(options);
        int width = matrix.IsOpenEnded ? Math.Max(matrix.Columns, expected?.Count ?? 0) : matrix.Columns;
        CheckWidth(width, file);
        // The labels stand in a last column, so that the others keep their numbers.
        whole = new double[width + (matrix.RowLabels is null ? 0 : 1)];
        string[] names = [.. whole.Select((_, column) => matrix.ColumnNames?.ElementAtOrDefault(column) ?? "")];
        int[] labels = matrix.RowLabels is null ? [] : [width];
        Columns = new ColumnChoice(file, names, options, labels.FirstOrDefault(-1), labels);
        if (expected?.Names is { } known)
            Columns.KeepOnly(known);
    }

    public ColumnChoice Columns { get; }

    public long DeclaredRows => matrix.Rows;

    public ReadOnlySpan<char> Label => Columns.Label == matrix.Columns && matrix.RowLabels is { } labels
        ? labels[row]
        : Spell(whole[Columns.Label]);

    public static CellRows AsCells(SparseMatrix matrix, string file, string format)
    {
        CheckWidth(matrix.Columns, file);
        var whole = new double[matrix.Columns];
        string[] Cells(int row)
        {
            Fill(matrix, row, whole);
            return matrix.RowLabels is { } labels ? [labels[row], .. whole.Select(Spell)] : [.. whole.Select(Spell)];
        }
        bool labelled = matrix.RowLabels is not null;
        return new RecordRows(
            file,
            new(format, HasIndex: labelled),
            labelled && matrix.ColumnNames is { } names ? ["", .. names] : matrix.ColumnNames,
            Enumerable.Range(0, matrix.Rows).Select(Cells));
    }

    public bool Read(Span<double> cells)
    {
        if (++row == matrix.Rows)
            return false;
        Fill(matrix, row, whole);
        int[] kept = Columns.Kept;
        for (int i = 0; i < kept.Length; i++)
            cells[i] = parser.IsMissing(whole[kept[i]]) ? double.NaN : whole[kept[i]];
        return true;
    }

    public void Dispose()
    {
    }

    private static string Spell(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static void CheckWidth(int columns, string file)
    {
        if (columns > Limits.Columns)
            throw Problem.In(file, $"there are {columns} columns, and the limit is {Limits.Columns}.");
    }

    private static void Fill(SparseMatrix matrix, int row, double[] cells)
    {
        Array.Clear(cells);
        for (int cell = matrix.Starts[row]; cell < matrix.Starts[row + 1]; cell++)
            cells[matrix.Ids[cell]] = matrix.Values[cell];
    }
}

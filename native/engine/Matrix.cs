namespace CrmCore.Native;

/// <summary>A field's shape, and how to write a row. Nothing is computed when only the shape is wanted.</summary>
internal readonly record struct Matrix(int Rows, int Columns, Action<int, Span<double>> WriteRow)
{
    public static Matrix Of(double value) => new(1, 1, (_, cells) => cells[0] = value);

    public static Matrix Of(IReadOnlyList<double> vector) =>
        new(vector.Count, 1, (row, cells) => cells[0] = vector[row]);

    public static Matrix Of(IReadOnlyList<int> vector) => new(vector.Count, 1, (row, cells) => cells[0] = vector[row]);

    public static Matrix Of(double[][] rows, int columns) => OfRows(rows.Length, columns, row => rows[row]);

    public static Matrix Of(double[,] table) => new(table.GetLength(0), table.GetLength(1), (row, cells) =>
    {
        for (int column = 0; column < cells.Length; column++)
            cells[column] = table[row, column];
    });

    public static Matrix OfRows(int rows, int columns, Func<int, double[]> rowAt) =>
        new(rows, columns, (row, cells) => rowAt(row).CopyTo(cells));

    public static Matrix OfCells(int rows, int columns, Func<ReadOnlySpan<double>> all) =>
        new(rows, columns, (row, cells) => all().Slice(row * columns, columns).CopyTo(cells));

    public static Matrix OfCounts(int rows, int columns, Func<int, int, int> countAt) =>
        new(rows, columns, (row, cells) =>
        {
            for (int column = 0; column < cells.Length; column++)
                cells[column] = countAt(row, column);
        });

    public unsafe void CopyTo(double* values, nuint capacity, string name)
    {
        Pointers.NeedRoom(values, capacity, (nuint)Rows * (nuint)Columns, $"doubles for '{name}'");
        for (int row = 0; row < Rows; row++)
            WriteRow(row, new Span<double>(values + (long)row * Columns, Columns));
    }
}

using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// The counts as the steps read them; all chains share one. A column is dense when its mean square is at least 1, and
/// then its zeros are stored too. In the other, sparse, columns, splitting every count and drawing the
/// <see cref="ZeroEvents"/> costs less than visiting the zeros would. Columns are renumbered to positions, the dense
/// ones first.
/// </summary>
internal sealed class CountLayout
{
    /// <summary>Whole rows are kept up to this many cells, if few of them are zeros that other steps skip.</summary>
    private const long MostWholeCells = 4_000_000, CheapZeros = 10_000;

    private readonly int[] dense;
    private readonly Lazy<double[]> whole;
    private readonly SparseLines rows, columns;

    /// <param name="matrix">The counts.</param>
    /// <param name="denseFrom">The mean square from which a column is dense.</param>
    public CountLayout(CountMatrix matrix, double denseFrom = 1)
    {
        (Matrix, Rows, Columns) = (matrix, matrix.Rows, matrix.Columns);
        (RowTotals, ColumnTotals) = (new double[Rows], new double[Columns]);
        double[] squares = new double[Columns];
        for (int row = 0; row < Rows; row++)
        {
            for (int cell = matrix.Starts[row]; cell < matrix.Starts[row + 1]; cell++)
            {
                double count = matrix.Counts[cell];
                RowTotals[row] += count;
                ColumnTotals[matrix.ColumnIds[cell]] += count;
                squares[matrix.ColumnIds[cell]] += count * count;
            }
        }

        // Frequent columns lie together, so a row's entries of a trait share cache lines.
        ColumnAt = [.. Enumerable.Range(0, Columns).OrderByDescending(column => squares[column])];
        DenseColumns = squares.Count(square => square >= denseFrom * Rows);
        PositionOf = new int[Columns];
        for (int position = 0; position < Columns; position++)
            PositionOf[ColumnAt[position]] = position;

        long denseCells = (long)Rows * DenseColumns;
        Require.That(denseCells <= Array.MaxLength, "number of cells in well filled columns", "below 2³¹", denseCells);
        Require.Memory(4.0 * denseCells + 16.0 * matrix.Counts.Length, "The counts", "Keep fewer rows or columns.");
        dense = new int[denseCells];
        columns = SplitOffDense().Transposed(Columns);
        rows = columns.Transposed(Rows);
        HasWholeRows = (long)Rows * Columns <= Math.Min(2 * ListedCells + CheapZeros, MostWholeCells);
        whole = new(FillWholeRows);
        Histogram = Tally(matrix.Counts);
    }

    public CountMatrix Matrix { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int DenseColumns { get; }

    public int SparseColumns => Columns - DenseColumns;

    /// <summary>The cells that a pass over all rows visits.</summary>
    public long ListedCells => (long)dense.Length + rows.Items.Length;

    public bool HasWholeRows { get; }

    public int[] ColumnAt { get; }

    public int[] PositionOf { get; }

    public double[] RowTotals { get; }

    /// <summary>In the matrix's own order of columns.</summary>
    public double[] ColumnTotals { get; }

    /// <summary>The counts above zero, in rising order.</summary>
    public Repeated[] Histogram { get; }

    public static Repeated[] Tally(IEnumerable<int> counts) =>
        [.. counts.CountBy(count => count).OrderBy(pair => pair.Key)
            .Select(pair => new Repeated(pair.Key, pair.Value))];

    public ReadOnlySpan<int> DenseCounts(int row) => dense.AsSpan(row * DenseColumns, DenseColumns);

    /// <summary>The sparse positions at which a row is above zero.</summary>
    public SparseLine SparseRow(int row) => rows[row];

    /// <summary>The rows that are above zero at a sparse position.</summary>
    public SparseLine SparseColumn(int position) => columns[position];

    /// <summary>A row's counts at every position, padded to whole quads.</summary>
    public ReadOnlySpan<double> WholeRow(int row) =>
        whole.Value.AsSpan(row * Quads.Padded(Columns), Quads.Padded(Columns));

    private double[] FillWholeRows()
    {
        double[] cells = new double[Rows * Quads.Padded(Columns)];
        for (int row = 0; row < Rows; row++)
        {
            for (int cell = Matrix.Starts[row]; cell < Matrix.Starts[row + 1]; cell++)
                cells[row * Quads.Padded(Columns) + PositionOf[Matrix.ColumnIds[cell]]] = Matrix.Counts[cell];
        }
        return cells;
    }

    private SparseLines SplitOffDense()
    {
        int[] starts = new int[Rows + 1];
        List<int> positions = [], counts = [];
        for (int row = 0; row < Rows; row++)
        {
            for (int cell = Matrix.Starts[row]; cell < Matrix.Starts[row + 1]; cell++)
            {
                int position = PositionOf[Matrix.ColumnIds[cell]];
                if (position < DenseColumns)
                {
                    dense[row * DenseColumns + position] = Matrix.Counts[cell];
                    continue;
                }
                positions.Add(position);
                counts.Add(Matrix.Counts[cell]);
            }
            starts[row + 1] = counts.Count;
        }
        return new SparseLines(starts, [.. positions], [.. counts]);
    }

    private sealed record SparseLines(int[] Starts, int[] Items, int[] Counts)
    {
        public SparseLine this[int line] =>
            new(Items.AsSpan(Starts[line]..Starts[line + 1]), Counts.AsSpan(Starts[line]..Starts[line + 1]));

        public SparseLines Transposed(int lines)
        {
            var result = new SparseLines(new int[lines + 1], new int[Items.Length], new int[Items.Length]);
            foreach (int item in Items)
                result.Starts[item + 1]++;
            for (int line = 0; line < lines; line++)
                result.Starts[line + 1] += result.Starts[line];
            int[] next = [.. result.Starts];
            for (int line = 0; line + 1 < Starts.Length; line++)
            {
                for (int cell = Starts[line]; cell < Starts[line + 1]; cell++)
                {
                    int place = next[Items[cell]]++;
                    (result.Items[place], result.Counts[place]) = (line, Counts[cell]);
                }
            }
            return result;
        }
    }
}

/// <summary>The cells of one row or column that are above zero, in rising order of their items.</summary>
internal readonly ref struct SparseLine(ReadOnlySpan<int> items, ReadOnlySpan<int> counts)
{
    public ReadOnlySpan<int> Items { get; } = items;

    public ReadOnlySpan<int> Counts { get; } = counts;
}

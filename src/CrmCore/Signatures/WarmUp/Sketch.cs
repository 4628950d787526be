using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// The dense part of the matrix that the search works on: all of a small one, and otherwise evenly spaced rows and
/// the columns that a single signature fits worst. All chains share one.
/// </summary>
internal sealed class Sketch
{
    /// <summary>Added to every count and every mean, so that no cell near 0 can dominate a least squares fit.</summary>
    public const double Offset = 0.25;

    private const int MostRows = 4000, MostColumns = 640;

    private readonly CountMatrix matrix;
    private readonly int[] placeOf;
    private readonly double[] counts;

    public Sketch(CountLayout layout)
    {
        matrix = layout.Matrix;
        double[] deviances = Deviances(layout);
        Columns = [.. Enumerable.Range(0, layout.Columns).OrderByDescending(column => deviances[column])
            .Take(MostColumns).Order()];
        Width = Quads.Padded(Columns.Length);
        placeOf = new int[layout.Columns];
        Array.Fill(placeOf, -1);
        for (int place = 0; place < Columns.Length; place++)
            placeOf[Columns[place]] = place;

        Rows = Math.Min(layout.Rows, MostRows);
        (counts, Totals) = (new double[Rows * Width], new double[Rows]);
        for (int row = 0; row < Rows; row++)
            Totals[row] = Load((int)((long)row * layout.Rows / Rows), counts.AsSpan(row * Width, Width));
        Histogram = CountLayout.Tally(counts.Where(count => count > 0).Select(count => (int)count));
    }

    public Repeated[] Histogram { get; }

    public int Rows { get; }

    /// <summary>The matrix's columns that are kept.</summary>
    public int[] Columns { get; }

    /// <summary>Their number, padded.</summary>
    public int Width { get; }

    public double[] Totals { get; }

    public ReadOnlySpan<double> this[int row] => counts.AsSpan(row * Width, Width);

    /// <summary>Writes the kept columns of any row of the matrix, and returns their total.</summary>
    public double Load(int matrixRow, Span<double> target)
    {
        target.Clear();
        for (int cell = matrix.Starts[matrixRow]; cell < matrix.Starts[matrixRow + 1]; cell++)
        {
            if (placeOf[matrix.ColumnIds[cell]] is >= 0 and int place)
                target[place] = matrix.Counts[cell];
        }
        return Quads.Total(target);
    }

    private static double[] Deviances(CountLayout layout)
    {
        CountMatrix matrix = layout.Matrix;
        double[] deviances = new double[layout.Columns];
        for (int row = 0; row < layout.Rows; row++)
        {
            for (int cell = matrix.Starts[row]; cell < matrix.Starts[row + 1]; cell++)
            {
                (int column, double count) = (matrix.ColumnIds[cell], matrix.Counts[cell]);
                double mean = layout.RowTotals[row] * layout.ColumnTotals[column] / matrix.Total;
                deviances[column] += count * Math.Log(count / mean);
            }
        }
        return deviances;
    }
}

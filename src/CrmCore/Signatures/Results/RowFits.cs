using CrmCore.Numerics;
using CrmCore.Storage;
using static System.FormattableString;

namespace CrmCore.Signatures;

/// <summary>Each row's total, and the cosine between its counts and their reconstruction.</summary>
internal sealed record RowFits(double[] Totals, double[] Cosines)
{
    /// <summary>A row is poorly reconstructed below this cosine, if it has the counts to reach it.</summary>
    private const double PoorCosine = 0.8, TellingTotal = 1000;

    public static RowFits Of(CountMatrix counts, ReliableSignature[] signatures, Func<int, double[]> exposuresOf)
    {
        double[][] gram = Array.ConvertAll(
            signatures, one => Array.ConvertAll(signatures, other => VectorMath.Dot(one.Profile, other.Profile)));
        var fits = new RowFits(new double[counts.Rows], new double[counts.Rows]);
        for (int row = 0; row < counts.Rows; row++)
        {
            double[] exposures = exposuresOf(row);
            double product = 0, squares = 0;
            for (int cell = counts.Starts[row]; cell < counts.Starts[row + 1]; cell++)
            {
                double count = counts.Counts[cell];
                (fits.Totals[row], squares) = (fits.Totals[row] + count, squares + count * count);
                for (int signature = 0; signature < signatures.Length; signature++)
                    product += count * exposures[signature] * signatures[signature].Profile[counts.ColumnIds[cell]];
            }
            double predicted =
                exposures.Zip(gram, (exposure, products) => exposure * VectorMath.Dot(products, exposures)).Sum();
            fits.Cosines[row] =
                squares == 0 ? 1 : predicted == 0 ? 0 : Math.Min(product / Math.Sqrt(squares * predicted), 1);
        }
        return fits;
    }

    public static RowFits Read(StateReader reader, int rows) =>
        new(reader.ReadArray<double>(rows, "list of totals"), reader.ReadArray<double>(rows, "list of cosines"));

    public void Write(StateWriter writer)
    {
        writer.WriteArray<double>(Totals);
        writer.WriteArray<double>(Cosines);
    }

    public IEnumerable<string> Warnings()
    {
        if (Totals.Count(total => total == 0) is > 0 and int empty)
            yield return Invariant($"{empty:N0} of {Totals.Length:N0} rows have no counts, and so no real exposures.");
        int poor = Totals.Zip(Cosines).Count(row => row.First >= TellingTotal && row.Second < PoorCosine);
        if (poor > 0.05 * Totals.Length)
        {
            yield return Invariant($"The reliable signatures reconstruct {poor:N0} of {Totals.Length:N0} rows with a ")
                + "cosine below 0.8. Those rows hold something else, so do not rely on their exposures.";
        }
    }
}

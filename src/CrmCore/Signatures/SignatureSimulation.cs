using CrmCore.Numerics;
using CrmCore.Signatures;

namespace CrmCore;

/// <summary>Counts that were drawn from known signatures.</summary>
/// <param name="Counts">The counts.</param>
/// <param name="Signatures">Signatures × columns; each sums to 1.</param>
/// <param name="Exposures">Rows × signatures, in expected counts; 0 where one is absent.</param>
public sealed record SignatureSimulation(CountMatrix Counts, double[,] Signatures, double[,] Exposures)
{
    private const double WordPrior = 0.3, WeightShape = 2, SignaturesInRow = 3;

    internal static SignatureSimulation Draw(
        int rows, int columns, int signatures, double total, double dispersion, StreamKey key)
    {
        Require.Between(rows, 1, 100_000_000, "number of rows");
        Require.Between(columns, 1, 100_000_000, "number of columns");
        Require.Between(signatures, 1, 10_000, "number of signatures");
        Require.Between(total, 1, 1e7, "typical total of a row");
        Require.Between(dispersion, 0, 10, "dispersion");
        Require.Memory(
            8.0 * signatures * ((double)rows + columns) + 32.0 * rows * Math.Min(columns, total),
            "The simulation", "Ask for fewer rows or columns.");

        RandomSource random = key.Stream(-1);
        double[,] profiles = new double[signatures, columns], exposures = new double[rows, signatures];
        for (int signature = 0; signature < signatures; signature++)
        {
            double sum = 0;
            for (int column = 0; column < columns; column++)
                sum += profiles[signature, column] = Math.Max(random.NextGamma(WordPrior), 1e-100);
            for (int column = 0; column < columns; column++)
                profiles[signature, column] /= sum;
        }

        List<int> starts = [0], columnIds = [], counts = [];
        double[] means = new double[columns];
        double rate = Math.Min(SignaturesInRow / signatures, 0.5);
        for (int row = 0; row < rows; row++)
        {
            random = key.Stream(row);
            Array.Clear(means);
            double mean = total * Math.Exp(0.5 * random.NextNormal()) / (1 + rate * (signatures - 1));
            for (int signature = 0; signature < signatures; signature++)
            {
                // Each row has one signature for sure, so that none is empty and none unused.
                if (signature != row % signatures && !random.NextBernoulli(rate))
                    continue;
                exposures[row, signature] = mean * random.NextGamma(WeightShape) / WeightShape;
                for (int column = 0; column < columns; column++)
                    means[column] += exposures[row, signature] * profiles[signature, column];
            }
            for (int column = 0; column < columns; column++)
            {
                double multiplier = dispersion > 1e-12 ? random.NextGamma(1 / dispersion) * dispersion : 1;
                if (random.NextPoisson(Math.Min(means[column] * multiplier, 2e9)) is not (> 0 and int count))
                    continue;
                columnIds.Add(column);
                counts.Add(count);
            }
            starts.Add(counts.Count);
        }
        IReadOnlyList<string> names = columns == Substitutions.All.Count
            ? Substitutions.All
            : [.. Enumerable.Range(1, columns).Select(column => $"column_{column}")];
        return new(new CountMatrix(columns, [.. starts], [.. columnIds], [.. counts], names), profiles, exposures);
    }
}

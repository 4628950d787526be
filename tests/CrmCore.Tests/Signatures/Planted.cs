using CrmCore.Numerics;

namespace CrmCore.Tests.Signatures;

/// <summary>Counts from known signatures, and one fit that several tests read.</summary>
internal static class Planted
{
    public const int Count = 4;

    private static readonly Lazy<SignatureFit> Fitted = new(FitTruth);

    public static RunOptions Brief { get; } = new() { Seed = 1, Chains = 2, Warmup = 160, Draws = 50, Threads = 1 };

    public static SignatureSimulation Truth { get; } = SignatureModel.Simulate(60, 96, Count, 20_000, 0.01, seed: 1);

    public static SignatureFit Fit => Fitted.Value;

    public static double[] Profile(int signature) => Row(Truth.Signatures, signature);

    public static double[] Row(double[,] cells, int row) =>
        [.. Enumerable.Range(0, cells.GetLength(1)).Select(column => cells[row, column])];

    public static double Cosine(double[] first, double[] second) =>
        VectorMath.Dot(first, second) / Math.Sqrt(VectorMath.Dot(first, first) * VectorMath.Dot(second, second));

    /// <summary>For each true signature, the fit's own, which must be this close.</summary>
    public static int[] Match(SignatureFit fit, double[,] truth, double leastCosine = 0.98) =>
    [
        .. Enumerable.Range(0, truth.GetLength(0)).Select(signature => Assert.Single(
            Enumerable.Range(0, fit.Consensus.Count),
            found => Cosine(fit.Signature(found), Row(truth, signature)) >= leastCosine)),
    ];

    /// <summary>A copy with these columns, in this order.</summary>
    public static CountMatrix Columns(CountMatrix counts, int[] columns, IReadOnlyList<string>? names)
    {
        int[,] cells = new int[counts.Rows, columns.Length];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell / columns.Length, cell % columns.Length] =
                counts[cell / columns.Length, columns[cell % columns.Length]];
        }
        return CountMatrix.From(cells, names);
    }

    private static SignatureFit FitTruth() => new SignatureModel().Fit(Truth.Counts, Brief);
}

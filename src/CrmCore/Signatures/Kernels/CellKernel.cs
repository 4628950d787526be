using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Signatures;

/// <summary>
/// Sums over one row's cells, whose likelihoods are μ^count / (1 + spread·μ)^power. For a negative binomial count y
/// these are y, δ and y + 1/δ.
/// </summary>
internal static class CellKernel
{
    /// <summary>The counts that the first guess of a mean is worth beside the cell's own.</summary>
    private const double GuessWorth = 4;

    /// <summary>Returns the log likelihood, and writes its derivative by each mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Evaluate(
        ReadOnlySpan<double> counts, ReadOnlySpan<double> powers, ReadOnlySpan<double> spreads,
        ReadOnlySpan<double> means, Span<double> slopes)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts), bs = Quads.Read(powers);
        ReadOnlySpan<Vector256<double>> cs = Quads.Read(spreads), mus = Quads.Read(means);
        Span<Vector256<double>> results = Quads.Of(slopes);
        Vector256<double> sum = default;
        for (int quad = 0; quad < mus.Length; quad++)
        {
            Vector256<double> y = ys[quad], b = bs[quad], c = cs[quad], mean = mus[quad];
            Vector256<double> inflation = Quads.MultiplyAdd(c, mean, Vector256<double>.One);
            sum += y * Quads.Log(mean) - b * Quads.Log(inflation);
            results[quad] = (y * inflation - b * c * mean) / (mean * inflation);
        }
        return Quads.Sum(sum);
    }

    /// <summary>Σ (powers + shift·marks) · log(1 + factor·spread·μ): the part that another δ changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Inflation(
        ReadOnlySpan<double> powers, ReadOnlySpan<double> marks, double shift, ReadOnlySpan<double> spreads,
        double factor, ReadOnlySpan<double> means)
    {
        ReadOnlySpan<Vector256<double>> bs = Quads.Read(powers), ms = Quads.Read(marks);
        ReadOnlySpan<Vector256<double>> cs = Quads.Read(spreads), mus = Quads.Read(means);
        Vector256<double> sum = default;
        for (int quad = 0; quad < mus.Length; quad++)
        {
            sum += (bs[quad] + ms[quad] * shift)
                * Quads.Log(Quads.MultiplyAdd(cs[quad] * factor, mus[quad], Vector256<double>.One));
        }
        return Quads.Sum(sum);
    }

    /// <summary>Replaces each mean with count / mean.</summary>
    public static void Ratios(ReadOnlySpan<double> counts, Span<double> means)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts);
        Span<Vector256<double>> mus = Quads.Of(means);
        for (int quad = 0; quad < mus.Length; quad++)
            mus[quad] = ys[quad] / mus[quad];
    }

    /// <summary>Replaces each guess of a mean with the curvature there, after moving it towards the count.</summary>
    public static void Curvatures(ReadOnlySpan<double> counts, ReadOnlySpan<double> spreads, Span<double> guesses)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts), cs = Quads.Read(spreads);
        Span<Vector256<double>> mus = Quads.Of(guesses);
        Vector256<double> worth = Vector256.Create(GuessWorth);
        for (int quad = 0; quad < mus.Length; quad++)
        {
            Vector256<double> mean = (ys[quad] + worth) * mus[quad] / (mus[quad] + worth);
            mus[quad] = ys[quad] / (mean * mean * Quads.MultiplyAdd(cs[quad], mean, Vector256<double>.One));
        }
    }
}

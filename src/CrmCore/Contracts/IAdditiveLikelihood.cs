using CrmCore.Numerics;

namespace CrmCore;

/// <summary>
/// A likelihood that sees a row's atoms only through their sum η = Σ_k X_nk ψ_k. The sampler keeps the sums, and asks
/// for the densities of a block of rows in one call, which suits vector code.
/// </summary>
public interface IAdditiveLikelihood : ILikelihood
{
    /// <summary>
    /// log f of several rows, up to a constant; −∞ is allowed. It is called from several threads at once.
    /// </summary>
    /// <param name="rows">The rows, from 0.</param>
    /// <param name="sums">Each row's η, of <see cref="ILikelihood.TraitSize"/> reals, one after another.</param>
    /// <param name="logDensities">Gets one value for each row.</param>
    void LogDensities(ReadOnlySpan<int> rows, ReadOnlySpan<double> sums, Span<double> logDensities);

    /// <inheritdoc/>
    double ILikelihood.LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits)
    {
        Span<double> sum = TraitSize <= 1024 ? stackalloc double[TraitSize] : new double[TraitSize];
        for (int atom = 0; atom < counts.Length; atom++)
            VectorMath.AddScaled(sum, counts[atom], traits[(atom * sum.Length)..]);
        double logDensity = double.NaN;
        LogDensities([row], sum, new Span<double>(ref logDensity));
        return logDensity;
    }
}

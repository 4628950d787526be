namespace CrmCore;

/// <summary>
/// The data, the prior H of an atom's trait ψ, and the density f of a row given the atoms that it uses.
/// </summary>
public interface ILikelihood
{
    /// <summary>N, the number of rows.</summary>
    int Rows { get; }

    /// <summary>The number of reals in a trait.</summary>
    int TraitSize { get; }

    /// <summary>
    /// Say true if <see cref="DrawTrait"/> draws from a Gaussian with mean 0. Traits then move by elliptical slice
    /// steps, which mix far better than proposals from the prior.
    /// </summary>
    bool HasGaussianPrior => false;

    /// <summary>Fills <paramref name="trait"/> with a draw from H.</summary>
    void DrawTrait(Span<double> trait, ref RandomSource random);

    /// <summary>log f of one row, up to a constant; −∞ is allowed. It is called from several threads at once.</summary>
    /// <param name="row">The row, from 0.</param>
    /// <param name="counts">The row's positive counts, in an order that must not matter.</param>
    /// <param name="traits">The trait that goes with each count, one after another.</param>
    double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits);

    /// <summary>
    /// Optional: a step of your own that leaves the posterior of the traits given the counts invariant.
    /// </summary>
    /// <param name="counts">N × K⁺ counts, row after row.</param>
    /// <param name="traits">The K⁺ traits, to be changed in place.</param>
    /// <param name="random">The only source of randomness to use.</param>
    /// <returns>False if there is no such step; it is then not asked for again.</returns>
    bool UpdateTraits(ReadOnlySpan<int> counts, Span<double> traits, ref RandomSource random) => false;
}

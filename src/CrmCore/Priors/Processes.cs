using CrmCore.Numerics;
using CrmCore.Priors;

namespace CrmCore;

/// <summary>
/// The beta process, or with a discount the stable beta process: rates below 1, with
/// ν(dθ) = α Γ(1+λ)/(Γ(1−d)Γ(λ+d)) θ^(−1−d) (1−θ)^(λ+d−1) dθ.
/// </summary>
public readonly struct BetaProcess : ISeriesRepresentation, ILevyProcess
{
    private readonly LevySeries? series;

    /// <summary>Checks the parameters and prepares the series.</summary>
    /// <param name="mass">α, the mean of the sum of all rates.</param>
    /// <param name="concentration">λ, from 1e-6 to 1e6. The larger it is, the fewer atoms rows share.</param>
    /// <param name="discount">0 ≤ d &lt; ½. The number of atoms in use grows as N^d.</param>
    /// <param name="representation">The series; null takes Bondesson's where it exists, and else inverse Lévy.</param>
    /// <exception cref="ArgumentException">
    /// A parameter is out of range, or the series does not exist for it.
    /// </exception>
    public BetaProcess(
        double mass, double concentration = 1, double discount = 0, Representation? representation = null)
    {
        Require.Positive(mass, "mass");
        (Mass, series) = (mass, new LevySeries(isBeta: true, concentration, discount, representation));
    }

    /// <summary>α.</summary>
    public double Mass { get; }

    LevySeries ILevyProcess.Series => LevySeries.OrRefuse(series);

    /// <inheritdoc/>
    public double DrawMark(ref RandomSource random) => LevySeries.OrRefuse(series).DrawMark(ref random);

    /// <inheritdoc/>
    public double Rate(double mark, double arrival) => LevySeries.OrRefuse(series).Rate(mark, arrival / Mass);
}

/// <summary>
/// The gamma process, or with a discount the generalized gamma process: unbounded rates, with
/// ν(dθ) = α λ^(1−d)/Γ(1−d) θ^(−1−d) e^(−λθ) dθ.
/// </summary>
public readonly struct GammaProcess : ISeriesRepresentation, ILevyProcess
{
    private readonly LevySeries? series;

    /// <inheritdoc cref="BetaProcess(double, double, double, Representation?)"/>
    public GammaProcess(
        double mass, double concentration = 1, double discount = 0, Representation? representation = null)
    {
        Require.Positive(mass, "mass");
        (Mass, series) = (mass, new LevySeries(isBeta: false, concentration, discount, representation));
    }

    /// <summary>α.</summary>
    public double Mass { get; }

    LevySeries ILevyProcess.Series => LevySeries.OrRefuse(series);

    /// <inheritdoc/>
    public double DrawMark(ref RandomSource random) => LevySeries.OrRefuse(series).DrawMark(ref random);

    /// <inheritdoc/>
    public double Rate(double mark, double arrival) => LevySeries.OrRefuse(series).Rate(mark, arrival / Mass);
}

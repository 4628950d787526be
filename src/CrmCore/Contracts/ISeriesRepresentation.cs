namespace CrmCore;

/// <summary>
/// A completely random measure as a series: atom k has rate θ = τ(V, Γ), where the arrivals Γ are a unit-rate Poisson
/// process and the marks V are independent draws from G.
/// </summary>
public interface ISeriesRepresentation
{
    /// <summary>Draws a mark from G.</summary>
    double DrawMark(ref RandomSource random);

    /// <summary>τ: the rate of an atom. It must tend to 0 as the arrival grows, and may be 0.</summary>
    double Rate(double mark, double arrival);
}

using CrmCore.Numerics;

namespace CrmCore.Priors;

/// <summary>
/// Bondesson's series for the beta process with mass α and concentration λ ≥ 1: rate = mark · exp(−arrival / αλ), with
/// marks from Beta(1, λ − 1), which is a point at 1 when λ = 1.
/// </summary>
internal readonly record struct BondessonBeta(double Mass, double Concentration) : ISeriesRepresentation
{
    public double DrawMark(ref RandomSource random) => DrawMarkAbove(0, ref random);

    public double Rate(double mark, double arrival) => mark * Math.Exp(-arrival / (Mass * Concentration));

    /// <summary>The mark that a standard exponential draw stands for.</summary>
    public double Mark(double exponential) => -NearZero.ExpMinusOne(-exponential / (Concentration - 1));

    /// <summary>Draws an atom's mark and arrival given its rate.</summary>
    public (double Mark, double Arrival) Locate(double rate, ref RandomSource random)
    {
        double mark = DrawMarkAbove(rate, ref random);
        return (mark, Mass * Concentration * Math.Log(mark / rate));
    }

    private double DrawMarkAbove(double floor, ref RandomSource random) =>
        Concentration == 1 ? 1 : floor + (1 - floor) * Mark(random.NextExponential());
}

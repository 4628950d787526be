using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore;

/// <summary>
/// A row uses an atom once, with probability θ, or not at all. It needs a prior whose rates are below 1.
/// </summary>
public readonly struct BernoulliCounts : ICountLaw
{
    /// <inheritdoc/>
    public int MaxCount => 1;

    /// <inheritdoc/>
    public bool IsSameForAllRows => true;

    /// <inheritdoc/>
    public double LogProbability(int row, int count, double rate) => count switch
    {
        0 => NearZero.LogOnePlus(-rate),
        1 => Math.Log(rate),
        _ => double.NegativeInfinity,
    };
}

/// <summary>Counts are Poisson with mean θ.</summary>
public readonly struct PoissonCounts : ICountLaw
{
    /// <inheritdoc/>
    public bool IsSameForAllRows => true;

    /// <inheritdoc/>
    public double LogProbability(int row, int count, double rate) =>
        count == 0 ? -rate : count * Math.Log(rate) - rate - SpecialFunctions.FactorialLn(count);
}

/// <summary>h(x | θ) = C(x + r − 1, x) θ^x (1 − θ)^r. It needs a prior whose rates are below 1.</summary>
public readonly struct NegativeBinomialCounts : ICountLaw
{
    private const int TabulatedCounts = 16;

    private readonly double[]? logCoefficients;

    /// <summary>The mean count is rθ/(1 − θ).</summary>
    /// <exception cref="ArgumentException"><paramref name="r"/> is not positive.</exception>
    public NegativeBinomialCounts(double r)
    {
        Require.Positive(r, "negative binomial's r");
        (R, logCoefficients) = (r, new double[TabulatedCounts]);
        for (int count = 1; count < TabulatedCounts; count++)
            logCoefficients[count] = logCoefficients[count - 1] + Math.Log((count - 1 + r) / count);
    }

    /// <summary>r.</summary>
    public double R { get; }

    /// <inheritdoc/>
    public bool IsSameForAllRows => true;

    /// <inheritdoc/>
    public double LogProbability(int row, int count, double rate)
    {
        double logZero = R * NearZero.LogOnePlus(-rate);
        return count == 0 ? logZero : logZero + count * Math.Log(rate) + LogCoefficient(count);
    }

    private double LogCoefficient(int count) => count < logCoefficients?.Length
        ? logCoefficients[count]
        : SpecialFunctions.GammaLn(count + R) - SpecialFunctions.GammaLn(R) - SpecialFunctions.FactorialLn(count);
}

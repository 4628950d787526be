namespace CrmCore.Numerics;

/// <summary>
/// Ratios of gamma functions. A difference of two logarithms would lose its digits at large arguments.
/// </summary>
internal static class LogGamma
{
    private const int StirlingFrom = 10;

    /// <summary>log Γ(start + steps) − log Γ(start), for a positive start and any steps from 0.</summary>
    public static double Rising(double start, double steps)
    {
        double shifted = 1;
        for (; start < StirlingFrom; start++)
            shifted *= start / (start + steps);
        double end = start + steps, growth = steps / start;

        // Taking the logarithm of the rounded 1 + x, and scaling it by x over the rounded x, keeps log(1 + x) accurate.
        double rounded = 1 + growth, logGrowth = rounded == 1 ? growth : Math.Log(rounded) * growth / (rounded - 1);
        return (start - 0.5) * logGrowth + steps * (Math.Log(end) - 1) + Remainder(end) - Remainder(start)
            + Math.Log(shifted);
    }

    /// <summary>Σ times · (log Γ(start + count) − log Γ(start)) over counts in ascending order.</summary>
    public static double SumRising(double start, ReadOnlySpan<Repeated> counts)
    {
        double sum = 0, log = 0;
        int reached = 0;
        foreach ((int count, int times) in counts)
        {
            if (count - reached > 12)
            {
                log += Rising(start + reached, count - reached);
            }
            else
            {
                double product = 1;
                for (; reached < count; reached++)
                    product *= start + reached;
                log += Math.Log(product);
            }
            reached = count;
            sum += times * log;
        }
        return sum;
    }

    private static double Remainder(double value)
    {
        double inverse = 1 / value, square = inverse * inverse;
        return inverse
            * (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680 - square / 1188))));
    }
}

/// <summary>A positive count, and how many times it occurs.</summary>
internal readonly record struct Repeated(int Count, int Times);

using MathNet.Numerics.Statistics;
using static CrmCore.Summaries.ChainTransforms;

namespace CrmCore.Summaries;

/// <summary>Rank-normalised split R-hat, for finite chains of equal length.</summary>
internal static class Convergence
{
    /// <summary>Each half of a chain needs two draws to have a variance.</summary>
    public const int FewestDraws = 4;

    /// <summary>The worse of R-hat for location and R-hat for spread about the median.</summary>
    public static double Rhat(double[][] chains)
    {
        double median = Quantile(chains, 0.5);
        double[][] folded = Map(chains, draw => Math.Abs(draw - median));
        return Math.Max(ScaleReduction(NormalScores(Split(chains))), ScaleReduction(NormalScores(Split(folded))));
    }

    private static double ScaleReduction(double[][] chains)
    {
        if (IsConstant(chains))
            return double.NaN;
        int length = chains[0].Length;
        double between = length * Variance(Array.ConvertAll(chains, ArrayStatistics.Mean));
        double within = chains.Average(Variance);
        return Math.Sqrt((between / within + length - 1) / length);
    }
}

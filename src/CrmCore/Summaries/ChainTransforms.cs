using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace CrmCore.Summaries;

/// <summary>What the diagnostics do to chains of equal length before they judge them.</summary>
internal static class ChainTransforms
{
    private const double MachineEpsilon = 2.220446049250313e-16;

    public static double[] Pool(IEnumerable<double[]> chains) => [.. chains.SelectMany(chain => chain)];

    public static double[][] Map(double[][] chains, Converter<double, double> transform) =>
        Array.ConvertAll(chains, chain => Array.ConvertAll(chain, transform));

    public static bool IsConstant(double[][] chains) =>
        chains.Max(chain => chain.Max()) - chains.Min(chain => chain.Min()) < MachineEpsilon;

    /// <summary>The unbiased variance, in two passes so that a large mean costs no precision.</summary>
    public static double Variance(double[] draws)
    {
        double mean = ArrayStatistics.Mean(draws);
        return draws.Length < 2 ? double.NaN : draws.Sum(draw => (draw - mean) * (draw - mean)) / (draws.Length - 1);
    }

    /// <summary>Halves each chain, so that drift shows as disagreement. An odd middle draw is dropped.</summary>
    public static double[][] Split(double[][] chains)
    {
        int half = chains[0].Length / 2;
        return [.. chains.Select(chain => chain[..half]), .. chains.Select(chain => chain[^half..])];
    }

    /// <summary>Replaces each draw by the normal score of its rank among all; ties share their mean rank.</summary>
    public static double[][] NormalScores(double[][] chains)
    {
        double[] sorted = Pool(chains);
        int[] places = [.. Enumerable.Range(0, sorted.Length)];
        Array.Sort(sorted, places);
        var scores = new double[sorted.Length];
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end].Equals(sorted[first]))
                end++;
            double rank = (first + 1.0 + end) / 2;
            double score = Normal.InvCDF(0, 1, (rank - 0.375) / (sorted.Length + 0.25));
            foreach (int place in places.AsSpan(first..end))
                scores[place] = score;
        }
        return [.. scores.Chunk(chains[0].Length)];
    }

    /// <summary>R's default quantile, rounded as R rounds it, because draws are compared with it exactly.</summary>
    public static double Quantile(double[][] chains, double probability)
    {
        double[] sorted = Pool(chains);
        Array.Sort(sorted);
        double rank = 1 + (sorted.Length - 1) * probability;
        double below = sorted[(int)rank - 1], above = sorted[(int)Math.Ceiling(rank) - 1];
        double weight = rank - (int)rank;
        return below == above ? below : (1 - weight) * below + weight * above;
    }
}

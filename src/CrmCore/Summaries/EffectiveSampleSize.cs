using System.Numerics;
using MathNet.Numerics.Providers.FourierTransform;
using MathNet.Numerics.Statistics;
using static CrmCore.Summaries.ChainTransforms;

namespace CrmCore.Summaries;

/// <summary>How many independent draws the chains are worth. The chains are finite and of equal length.</summary>
internal static class EffectiveSampleSize
{
    public static double Bulk(double[][] chains) => Estimate(NormalScores(Split(chains)));

    public static double OfMean(double[][] chains) => Estimate(Split(chains));

    public static double Tail(double[][] chains) =>
        IsConstant(chains) ? double.NaN : Math.Min(OfQuantile(chains, 0.05), OfQuantile(chains, 0.95));

    private static double OfQuantile(double[][] chains, double probability)
    {
        double quantile = Quantile(chains, probability);
        return OfMean(Map(chains, draw => draw <= quantile ? 1 : 0));
    }

    private static double Estimate(double[][] halves)
    {
        int length = halves[0].Length;
        if (length < 3 || IsConstant(halves))
            return double.NaN;

        double[] covariance = MeanAutocovariance(halves);
        double within = covariance[0] * length / (length - 1);
        double total = covariance[0] + Variance(Array.ConvertAll(halves, ArrayStatistics.Mean));
        double[] correlation = Array.ConvertAll(covariance, atLag => 1 - (within - atLag) / total);
        correlation[0] = 1;

        // The floor keeps antithetic chains from claiming an unbounded size.
        double draws = (double)halves.Length * length;
        return draws / Math.Max(CorrelationTime(correlation), 1 / Math.Log10(draws));
    }

    /// <summary>Geyer's initial monotone sequence: sums pairs of lags while they stay positive.</summary>
    private static double CorrelationTime(double[] correlation)
    {
        double Pair(int even) => correlation[even] + correlation[even + 1];

        double sum = 0, smallest = double.PositiveInfinity;
        int lag = 0;
        for (; lag < correlation.Length - 5 && Pair(lag) > 0; lag += 2)
        {
            smallest = Math.Min(smallest, Pair(lag));
            sum += smallest;
        }
        // With no pair to sum, R's posterior still counts lag 0.
        if (lag == 0)
            sum = 1;
        double last = Pair(lag) >= 0 ? correlation[lag] : Math.Max(correlation[lag], 0);
        return 2 * sum - 1 + last;
    }

    /// <summary>The biased autocovariance at each lag, averaged over chains through their power spectra.</summary>
    private static double[] MeanAutocovariance(double[][] chains)
    {
        int length = chains[0].Length;
        // Padding to twice the length keeps the circular transform from wrapping round.
        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2(2 * (uint)length)];
        var power = new Complex[spectrum.Length];
        foreach (double[] chain in chains)
        {
            double mean = ArrayStatistics.Mean(chain);
            for (int i = 0; i < spectrum.Length; i++)
                spectrum[i] = i < length ? chain[i] - mean : 0;
            ManagedFourierTransformProvider.Instance.Forward(spectrum, FourierTransformScaling.NoScaling);
            for (int i = 0; i < spectrum.Length; i++)
                power[i] += spectrum[i] * Complex.Conjugate(spectrum[i]);
        }
        ManagedFourierTransformProvider.Instance.Backward(power, FourierTransformScaling.BackwardScaling);
        return Array.ConvertAll(power[..length], atLag => atLag.Real / length / chains.Length);
    }
}

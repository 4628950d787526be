using CrmCore.Summaries;
using MathNet.Numerics.Statistics;

namespace CrmCore;

/// <summary>The posterior of one quantity, and how far the chains can be trusted about it.</summary>
/// <remarks>
/// The definitions are those of R's <c>posterior</c> package. A figure is <see cref="double.NaN"/> where it is
/// undefined: for draws that are constant, too few or not finite.
/// </remarks>
/// <param name="Mean">The mean of all draws.</param>
/// <param name="Sd">The standard deviation of all draws.</param>
/// <param name="Rhat">Rank-normalised split R-hat: near 1 when the chains agree.</param>
/// <param name="EssBulk">The effective sample size for the centre of the distribution.</param>
/// <param name="EssTail">The smaller of the effective sample sizes for the 5% and 95% quantiles.</param>
/// <param name="McseMean">The Monte Carlo standard error of <paramref name="Mean"/>.</param>
public sealed record VariableSummary(
    double Mean, double Sd, double Rhat, double EssBulk, double EssTail, double McseMean)
{
    /// <summary>Summarises the draws of one or more chains.</summary>
    /// <remarks>R-hat and the effective sample sizes use as many draws of each chain as the shortest has.</remarks>
    public static VariableSummary Of(IReadOnlyList<double[]> chains)
    {
        ArgumentNullException.ThrowIfNull(chains);
        if (chains.Any(chain => chain is null))
            throw new ArgumentException("A chain is null.", nameof(chains));

        double[] all = ChainTransforms.Pool(chains);
        double mean = ArrayStatistics.Mean(all);
        double sd = Math.Sqrt(ChainTransforms.Variance(all));
        int length = chains.Count == 0 ? 0 : chains.Min(chain => chain.Length);
        if (length < Convergence.FewestDraws || !all.All(double.IsFinite))
            return new VariableSummary(mean, sd, double.NaN, double.NaN, double.NaN, double.NaN);

        double[][] draws = [.. chains.Select(chain => chain[..length])];
        return new VariableSummary(
            mean,
            sd,
            Convergence.Rhat(draws),
            EffectiveSampleSize.Bulk(draws),
            EffectiveSampleSize.Tail(draws),
            sd / Math.Sqrt(EffectiveSampleSize.OfMean(draws)));
    }
}

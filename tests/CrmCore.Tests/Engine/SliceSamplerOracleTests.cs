using CrmCore.Testing;

namespace CrmCore.Tests.Engine;

/// <summary>The oracle cases through the public contracts, with no conjugacy.</summary>
[Trait("Category", "Verify")]
public class SliceSamplerOracleTests
{
    private static readonly ChainOptions Options = new() { Seed = 1, Warmup = 200, Threads = 1 };

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Both_trait_updates_match(bool gaussianPrior) =>
        Check("missing-cells", new BetaProcess(1), new BernoulliCounts(), 150_000, gaussianPrior);

    [Fact]
    public void Unbounded_counts_match() =>
        Check("gamma-poisson", new GammaProcess(1.5, 2), new PoissonCounts(), 350_000);

    [Fact]
    public void A_series_that_is_not_monotone_matches() =>
        Check("one-parameter", new Folded(2), new BernoulliCounts(), 180_000);

    private static void Check<TSeries, TCounts>(
        string name, TSeries series, TCounts counts, int draws, bool gaussianPrior = true)
        where TSeries : ISeriesRepresentation
        where TCounts : ICountLaw
    {
        var oracle = OracleCase.Named(name);
        var likelihood = new GaussianRows(oracle.Rows, 0.5, gaussianPrior);
        OracleCheck.Run(oracle, SliceSampler.Create(series, counts, likelihood, Options).Chain, draws);
    }

    /// <summary>The beta process with each stretch of three arrival units reversed, which keeps its measure.</summary>
    private readonly struct Folded(double mass) : ISeriesRepresentation
    {
        public double DrawMark(ref RandomSource random) => 0;

        public double Rate(double mark, double arrival) => Math.Exp(-(arrival + 3 - 2 * (arrival % 3)) / mass);
    }
}

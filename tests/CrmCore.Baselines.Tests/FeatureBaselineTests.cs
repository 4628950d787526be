using CrmCore.Baselines.Features;
using CrmCore.Testing;

namespace CrmCore.Baselines.Tests;

public class FeatureBaselineTests
{
    [Theory]
    [Trait("Category", "Verify")]
    [InlineData("one-parameter")]
    [InlineData("two-parameter")]
    [InlineData("small-concentration")]
    public void Collapsed_Gibbs_matches_the_exact_posterior(string name) =>
        Check(name, (model, table) => new CollapsedGibbs(model, table, seed: 1), draws: 130_000);

    /// <summary>It takes about 1,500 sweeps to an effective draw.</summary>
    [Fact]
    [Trait("Category", "Verify")]
    public void The_double_slice_matches_the_exact_posterior() =>
        Check("one-parameter", (model, table) => new DoubleSlice(model, table, seed: 1), draws: 130_000, thin: 100);

    /// <summary>At 20 atoms the prior expects to lose fewer than 0.002 of a feature.</summary>
    [Fact]
    [Trait("Category", "Verify")]
    public void A_long_truncation_matches_the_exact_posterior()
    {
        var options = new ChainOptions { Seed = 1, Truncate = 20, Warmup = 0 };
        Check("one-parameter", (model, table) => new ProductFeatureSampler(model, table, options), draws: 120_000);
    }

    [Fact]
    public void A_brief_run_of_collapsed_Gibbs_matches() =>
        Check(
            "two-parameter", (model, table) => new CollapsedGibbs(model, table, seed: 1), 15_000,
            bias: MonteCarlo.Brief);

    [Fact]
    public void A_brief_run_of_the_double_slice_matches() =>
        Check("one-parameter", (model, table) => new DoubleSlice(model, table, seed: 1), 10_000, 100, MonteCarlo.Brief);

    [Fact]
    public void A_truncation_at_two_atoms_matches_enumeration()
    {
        const int Draws = 40_000;
        var oracle = OracleCase.Named("one-parameter");
        var options = new ChainOptions { Seed = 1, Truncate = 2, Warmup = 100 };
        var sampler = new ProductFeatureSampler(ModelOf(oracle), oracle.Rows, options);
        sampler.WarmUp();
        MonteCarlo active = new("K⁺", Draws), total = new("total count", Draws);
        for (int draw = 0; draw < Draws; draw++)
        {
            sampler.Sweep();
            Draw now = sampler.Observe();
            active.Add(now.Active);
            total.Add(now.NonZeros);
        }

        (double meanActive, double meanTotal) = TwoAtoms.Posterior(ModelOf(oracle), oracle.Rows);
        active.ShouldMatchClosely(meanActive);
        total.ShouldMatchClosely(meanTotal);
    }

    [Fact]
    public void A_state_passes_to_collapsed_Gibbs_with_its_counts_and_its_log_joint()
    {
        var model = new FeatureModel { Mass = 2, NoiseSd = 0.2, FeatureSd = 0.5, Offset = false };
        Table table = model.Simulate(60, 8, seed: 1).Table;
        var product = new ProductFeatureSampler(model, table, new ChainOptions { Seed = 1 });
        product.WarmUp();
        Draw expected = product.Observe(), actual = new CollapsedGibbs(model, table, seed: 1, product).Observe();

        Assert.True(expected.Active > 1);
        Assert.Equal((expected.NonZeros, expected.Active), (actual.NonZeros, actual.Active));
        Assert.Equal(expected.LogJoint, actual.LogJoint, 1e-5);
    }

    private static FeatureModel ModelOf(OracleCase oracle) => new()
    {
        Mass = (double)oracle["mass"]!,
        Concentration = (double)oracle["concentration"]!,
        NoiseSd = (double)oracle["noise_sd"]!,
        FeatureSd = (double)oracle["feature_sd"]!,
        Offset = false,
    };

    private static void Check(
        string name, Func<FeatureModel, Table, IFeatureSampler> start, int draws, int thin = 1,
        double bias = MonteCarlo.Long)
    {
        var oracle = OracleCase.Named(name);
        IFeatureSampler sampler = start(ModelOf(oracle), oracle.Rows);
        double[][] shared = OracleCase.Matrix(oracle.Expected["mean_xxt"]!);
        var pairs = Pairs.Of(shared.Length, "features shared by rows", draws);
        var active = new ActiveTrace(oracle, draws);
        var total = new MonteCarlo("total count", draws);
        for (int draw = -100; draw < draws; draw++)
        {
            for (int sweep = 0; sweep < thin; sweep++)
                sampler.Sweep();
            if (draw < 0)
                continue;
            Draw now = sampler.Observe();
            active.Add(now.Active);
            total.Add(now.NonZeros);
            foreach ((int first, int second, MonteCarlo both) in pairs)
            {
                int count = 0;
                for (int feature = 0; feature < now.Active; feature++)
                    count += sampler.Count(first, feature) * sampler.Count(second, feature);
                both.Add(count);
            }
        }

        active.ShouldMatch(bias);
        total.ShouldMatchClosely((double)oracle.Expected["mean_total_count"]!, visibleBias: bias);
        Assert.All(pairs, pair => pair.Mean.ShouldMatch(shared[pair.First][pair.Second]));
    }
}

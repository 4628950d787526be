using CrmCore.Baselines.Topics;
using CrmCore.Testing;

namespace CrmCore.Baselines.Tests;

public class TopicBaselineTests
{
    [Theory]
    [Trait("Category", "Verify")]
    [InlineData("paper-settings", 300_000)]
    [InlineData("concentrated", 100_000)]
    [InlineData("given-r", 180_000)]
    public void The_size_biased_sampler_matches_the_exact_posterior(string name, int draws) =>
        Check(name, draws, MonteCarlo.Long);

    [Fact]
    public void A_brief_run_of_the_size_biased_sampler_matches() => Check("concentrated", 15_000, MonteCarlo.Brief);

    private static void Check(string name, int draws, double bias)
    {
        var oracle = OracleCase.Named(name);
        var corpus = Corpus.From(oracle.Documents, (int)oracle["vocabulary"]!);
        var model = new TopicModel
        {
            Mass = (double)oracle["mass"]!,
            Concentration = (double)oracle["concentration"]!,
            WordPrior = (double)oracle["word_prior"]!,
            R = (double?)oracle["r"]?[0],
        };
        var sampler = new SizeBiasedSlice(TopicAssignment.Random(corpus, 1, seed: 1), model, corpus, seed: 1);
        var active = new ActiveTrace(oracle, draws);
        var pairs = Pairs.Of(corpus.Tokens, "a topic shared by tokens", draws);
        for (int draw = -100; draw < draws; draw++)
        {
            sampler.Sweep();
            if (draw < 0)
                continue;
            active.Add(sampler.Topics.ToArray().Distinct().Count());
            foreach ((int first, int second, MonteCarlo same) in pairs)
                same.Add(sampler.Topics[first] == sampler.Topics[second] ? 1 : 0);
        }

        active.ShouldMatch(bias);
        double[][] expected = OracleCase.Matrix(oracle.Expected["same_topic"]!);
        Assert.All(pairs, pair => pair.Mean.ShouldMatchProbability(expected[pair.First][pair.Second]));
    }

    [Fact]
    public void A_state_passes_between_samplers_with_its_counts_and_its_log_joint()
    {
        Corpus corpus = TopicModel.Simulate(30, 40, 50, 4, seed: 1).Corpus;
        var model = new TopicModel { WordPrior = 0.1 };
        var product = new ProductTopicSampler(model, corpus, new ChainOptions { Seed = 1, Warmup = 20 });
        product.WarmUp();
        var baseline = new SizeBiasedSlice(product.Current(), model, corpus, seed: 1);
        ShouldAgree(product.Observe(), baseline.Observe());

        for (int sweep = 0; sweep < 5; sweep++)
            baseline.Sweep();
        ShouldAgree(baseline.Observe(), ProductTopicSampler.PaperAt(baseline.Current(), model, corpus, 1).Observe());
    }

    [Theory]
    [InlineData(1, 1.1)]
    [InlineData(0.8, 3)]
    public void Each_round_is_as_long_as_its_mean_number_of_atoms(double mass, double concentration)
    {
        var series = new SizeBiasedSeries(mass, concentration);
        double start = 0;
        for (int round = 0; round < 1000; round++)
        {
            Assert.Equal(round, series.Round(start + 1e-9));
            start += mass * concentration / (concentration + round);
            Assert.Equal(round, series.Round(start - 1e-9));
        }
    }

    private static void ShouldAgree(Draw expected, Draw actual)
    {
        Assert.True(expected.Active > 1);
        Assert.Equal((expected.NonZeros, expected.Active), (actual.NonZeros, actual.Active));
        Assert.Equal(expected.LogJoint, actual.LogJoint, 1e-5);
    }
}

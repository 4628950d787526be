using System.Numerics.Tensors;

namespace CrmCore.Tests.Summaries;

/// <summary>What is reliable is what was planted, and noise has nothing reliable.</summary>
public class PlantedTests
{
    private static readonly RunOptions Short = new() { Draws = 200, Threads = 1 };

    [Fact]
    [Trait("Category", "Verify")]
    public void Planted_features_are_found_in_most_tables() =>
        Assert.InRange(Enumerable.Range(101, 20).Count(FindsFeatures), 18, 20);

    [Fact]
    [Trait("Category", "Verify")]
    public void Planted_topics_are_found_in_most_corpora() =>
        Assert.InRange(Enumerable.Range(101, 20).Count(FindsTopics), 18, 20);

    [Fact]
    public void A_table_of_noise_has_no_reliable_feature()
    {
        var random = new RandomSource(1);
        var cells = new double[300 * 8];
        foreach (ref double cell in cells.AsSpan())
            cell = random.NextNormal();
        Assert.Empty(new FeatureModel().Fit(Table.From(cells, 8), Short with { Seed = 1 }).Consensus);
    }

    [Fact]
    public void Documents_of_unrelated_words_have_no_reliable_topic()
    {
        Corpus noise = TopicModel.Simulate(200, 60, 300, topics: 1, seed: 1).Corpus;
        TopicFit fit = new TopicModel().Fit(noise, Short with { Seed = 1, Warmup = 500 });
        Assert.Empty(fit.Consensus);
        Assert.Empty(fit.ConsensusDocument(0));
    }

    private static bool FindsFeatures(int seed)
    {
        FeatureSimulation truth = new FeatureModel().Simulate(1000, 20, (ulong)seed);
        FeatureFit fit = new FeatureModel().Fit(truth.Table, Short with { Seed = (ulong)seed });
        return Finds(truth.Features, fit, fit.ConsensusFeature);
    }

    private static bool FindsTopics(int seed)
    {
        TopicSimulation truth = TopicModel.Simulate(200, 60, 300, 6, (ulong)seed);
        TopicFit fit = new TopicModel().Fit(truth.Corpus, Short with { Seed = (ulong)seed });
        return Finds(truth.Topics, fit, fit.ConsensusTopic);
    }

    /// <summary>Each true component has a reliable one at a cosine of 0.9, and there are no more of those.</summary>
    private static bool Finds(double[,] truth, ModelFit fit, Func<int, double[]> reliable)
    {
        Assert.NotEqual(VerdictKind.Unstable, fit.Verdict.Kind);
        double[][] found = [.. Enumerable.Range(0, fit.Consensus.Count).Select(reliable)];
        return found.Length == truth.GetLength(0) && truth.Cast<double>().Chunk(truth.GetLength(1)).All(planted =>
            found.Any(each => Math.Abs(TensorPrimitives.CosineSimilarity<double>(planted, each)) >= 0.9));
    }
}

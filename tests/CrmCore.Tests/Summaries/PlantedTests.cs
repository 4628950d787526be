using System.Numerics.Tensors;

namespace CrmCore.Tests.Summaries;

/// <summary>What is reliable is what was planted, and noise has nothing reliable.</summary>
public class PlantedTests
{
    private const int FewestRows = 5;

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

    [Fact]
    public void A_feature_of_most_rows_is_reported_as_its_complement()
    {
        var random = new RandomSource(1);
        var cells = new double[100 * 4];
        for (int cell = 0; cell < cells.Length; cell++)
            cells[cell] = (cell < 60 * 4 ? 1 : 0) + 0.1 * random.NextNormal();
        Assert.All(Enumerable.Range(1, 4), seed =>
        {
            FeatureFit fit =
                new FeatureModel().Fit(Table.From(cells, 4), Short with { Seed = (ulong)seed, Chains = 1 });
            Assert.Equal(-1, fit.ConsensusFeature(0).Average(), 0.05);
            Assert.Equal(0, fit.ConsensusCounts(0)[0], 0.05);
            Assert.Equal(1, fit.ConsensusCounts(99)[0], 0.05);
        });
    }

    /// <summary>As in <c>Recovery</c>, features of under five rows are too noisy to judge, true or found.</summary>
    private static bool FindsFeatures(int seed)
    {
        FeatureSimulation truth = new FeatureModel().Simulate(1000, 20, (ulong)seed);
        FeatureFit fit = new FeatureModel().Fit(truth.Table, Short with { Seed = (ulong)seed });
        static bool IsCommon(Func<int, double> amount) => Math.Round(Enumerable.Range(0, 1000).Sum(amount))
            is >= FewestRows and <= 1000 - FewestRows;
        double[][] amounts = [.. Enumerable.Range(0, 1000).Select(fit.ConsensusCounts)];
        return Finds(
            fit,
            [.. RowsOf(truth.Features).Where((_, feature) => IsCommon(row => truth.Assignments[row, feature]))],
            [.. Reliable(fit, fit.ConsensusFeature).Where((_, feature) => IsCommon(row => amounts[row][feature]))]);
    }

    private static bool FindsTopics(int seed)
    {
        TopicSimulation truth = TopicModel.Simulate(200, 60, 300, 6, (ulong)seed);
        TopicFit fit = new TopicModel().Fit(truth.Corpus, Short with { Seed = (ulong)seed });
        return Finds(fit, RowsOf(truth.Topics), Reliable(fit, fit.ConsensusTopic));
    }

    /// <summary>Each true component has a reliable one at a cosine of 0.9, and there are no more of those.</summary>
    private static bool Finds(ModelFit fit, double[][] truth, double[][] found)
    {
        Assert.NotEqual(VerdictKind.Unstable, fit.Verdict.Kind);
        return found.Length == truth.Length && truth.All(planted =>
            found.Any(each => Math.Abs(TensorPrimitives.CosineSimilarity<double>(planted, each)) >= 0.9));
    }

    private static double[][] RowsOf(double[,] table) => [.. table.Cast<double>().Chunk(table.GetLength(1))];

    private static double[][] Reliable(ModelFit fit, Func<int, double[]> component) =>
        [.. Enumerable.Range(0, fit.Consensus.Count).Select(component)];
}

using CrmCore.Sampling;
using CrmCore.Testing;
using CrmCore.Tests.Oracles;

namespace CrmCore.Tests.Topics;

public class TopicOracleTests
{
    private static readonly int[][] Tiny = [[0, 0, 1], [1, 2]];

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData("paper-settings", SamplerKind.Default, 512, 60_000)]
    [InlineData("concentrated", SamplerKind.Default, 256, 30_000)]
    [InlineData("given-r", SamplerKind.Default, 128, 30_000)]
    [InlineData("paper-settings", SamplerKind.Paper, 256, 400_000)]
    [InlineData("concentrated", SamplerKind.Paper, 256, 200_000)]
    [InlineData("given-r", SamplerKind.Paper, 256, 400_000)]
    public void Matches_the_exact_posterior(string name, SamplerKind sampler, int vectorBits, int draws)
    {
        var oracle = OracleCase.Named(name);
        using TopicChain chain = Start(oracle, sampler, vectorBits);
        ShouldMatch(oracle, chain, draws);
    }

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(0, 2.0)]
    [InlineData(2, 1.0)]
    public void Stays_exact_when_topics_lie_past_the_head(int head, double scale)
    {
        var oracle = OracleCase.Named("concentrated");
        using TopicChain chain = Start(oracle, SamplerKind.Default, 512);
        chain.WarmUp();
        chain.Sampler.Schedule = new SliceSchedule(head, scale);
        ShouldMatch(oracle, chain, 60_000);
    }

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(SamplerKind.Default, null, null, 150_000)]
    [InlineData(SamplerKind.Default, 1e-3, null, 100_000)]
    [InlineData(SamplerKind.Default, 2.5, null, 40_000)]
    [InlineData(SamplerKind.Default, 0.3, 3, 40_000)]
    [InlineData(SamplerKind.Paper, 0.3, 3, 600_000)]
    public void Matches_an_enumeration(SamplerKind sampler, double? wordPrior, int? truncate, int draws) =>
        Enumerate(Tiny, 3, sampler, wordPrior, truncate, draws);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(null, 300_000)]
    [InlineData(0.02, 400_000)]
    public void Matches_an_enumeration_over_several_bands_of_words(double? wordPrior, int draws) =>
        Enumerate([[3, 3, 40], [40, 99]], 100, SamplerKind.Default, wordPrior, null, draws);

    private static void Enumerate(
        int[][] documents, int words, SamplerKind sampler, double? wordPrior, int? truncate, int draws)
    {
        var model = new TopicModel { Mass = 0.7, Concentration = 2, R = 1.5, WordPrior = wordPrior };
        var exact = new EnumeratedPosterior(documents, words, model, truncate);
        using TopicChain chain = model.Start(
            Corpus.From(documents, words),
            new ChainOptions { Seed = 1, Sampler = sampler, Truncate = truncate, Threads = 1 });

        var trace = new PartitionTrace(chain, draws);
        trace.Active.ShouldMatchClosely(
            exact.ActiveProbabilities.Select((probability, count) => probability * count).Sum());
        trace.WordPrior.ShouldMatchClosely(exact.MeanWordPrior);
        trace.ShouldMatch(exact.ActiveProbabilities, exact.SameTopic);
    }

    [Theory]
    [InlineData(SamplerKind.Default, 10_000)]
    [InlineData(SamplerKind.Paper, 30_000)]
    public void A_brief_run_matches_the_exact_posterior(SamplerKind sampler, int draws)
    {
        var oracle = OracleCase.Named("concentrated");
        using TopicChain chain = Start(oracle, sampler, 256);
        ShouldMatch(oracle, chain, draws, MonteCarlo.Brief);
    }

    private static TopicChain Start(OracleCase oracle, SamplerKind sampler, int vectorBits) =>
        (oracle.ToTopicModel() with { VectorBits = vectorBits }).Start(
            Corpus.From(oracle.Documents, (int)oracle["vocabulary"]!),
            new ChainOptions { Seed = 1, Sampler = sampler, Threads = 1 });

    private static void ShouldMatch(OracleCase oracle, TopicChain chain, int draws, double bias = MonteCarlo.Long)
    {
        var trace = new PartitionTrace(chain, draws);
        trace.Active.ShouldMatchClosely((double)oracle.Expected["mean_active"]!, visibleBias: bias);
        trace.ShouldMatch(
            OracleCase.Vector(oracle.Expected["active_pmf"]!), OracleCase.Matrix(oracle.Expected["same_topic"]!));
    }
}

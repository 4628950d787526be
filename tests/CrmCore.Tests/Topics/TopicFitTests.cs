using CrmCore.Topics;

namespace CrmCore.Tests.Topics;

public class TopicFitTests
{
    private static readonly RunOptions Short = new() { Seed = 1, Chains = 1, Warmup = 30, Draws = 10, Threads = 1 };

    private static TopicFit Fit => Corpora.PlantedFit;

    private static Corpus Corpus => Corpora.Planted.Corpus;

    [Theory]
    [InlineData(1, 512)]
    [InlineData(60, 256)]
    [InlineData(null, 128)]
    public void Warm_up_finds_the_planted_topics_from_any_start(int? start, int vectorBits)
    {
        TopicFit fit =
            new TopicModel { InitialTopics = start, VectorBits = vectorBits }.Fit(Corpus, Short with { Warmup = null });

        Assert.Equal(6, fit.Shares.Count(share => share > 0.02));
        for (int topic = 0; topic < 6; topic++)
            Assert.InRange(Distance(fit.Topic(Match(fit, topic)), Row(Corpora.Planted.Topics, topic)), 0, 0.12);
    }

    [Fact]
    public void Rows_are_positive_sum_to_one_and_come_largest_first()
    {
        ShouldHaveProperRows(Fit);
        Assert.Equal(Fit.Shares.OrderDescending(), Fit.Shares);
        Assert.Equal(1, Fit.Shares.Sum(), 1e-12);
        Assert.Equal(Fit.Topic(2), Row(Fit.Topics(), 2));
        Assert.Equal(Fit.Document(199), Row(Fit.Documents(), 199));
        Assert.Equal(Fit.Topic(0).Index().OrderByDescending(word => word.Item).Take(5).Select(word => word.Index),
            Fit.TopWords(0, 5));
        Assert.Equal(Enumerable.Range(0, 300).Select(word => Corpus.WordIds.Count(id => id == word)), Fit.WordCounts);
        Assert.Equal(Enumerable.Repeat(60, 200), Fit.DocumentLengths);
    }

    [Fact]
    public void Empty_documents_keep_their_rows_and_are_counted()
    {
        TopicFit fit = new TopicModel().Fit(Corpora.Ragged, Short);

        double[] rates = ((TopicSnapshot)fit.Run.Chains[0].Best!).Rates;
        Assert.Contains(fit.Warnings, warning => warning.StartsWith("2 documents are empty", StringComparison.Ordinal));
        Assert.InRange(Distance(fit.Document(60), [.. rates.Select(rate => rate / rates.Sum())]), 0, 1e-12);
        Assert.InRange(Distance(fit.Document(60), fit.Apply([])), 0, 1e-12);
    }

    [Fact]
    public void Chains_agree_on_planted_topics_but_not_on_another_corpus()
    {
        Assert.Equal([2, 2, 2, 2, 2, 2], Fit.FoundByOtherChains.Take(6));
        TopicFit other = new TopicModel().Fit(TopicModel.Simulate(200, 60, 300, 6, seed: 9).Corpus, Short);
        Assert.DoesNotContain(true, TopicScores.FoundIn(BestOf(Fit), BestOf(other)).Take(6));
    }

    [Fact]
    public void Perplexity_follows_its_definition_and_survives_saving()
    {
        (Corpus training, Corpus heldOut) = TopicModel.HoldOut(Corpus, 0.25, seed: 1);
        RunOptions options = Short with { Draws = 30 };
        using TopicChain chain = new TopicModel().Start(training, options);
        var probabilities = new double[heldOut.Tokens];
        for (int draw = 1; draw <= 30; draw++)
        {
            chain.Step();
            double[][] topics = [.. Enumerable.Range(0, chain.ActiveCount).Select(chain.Topic)];
            for (int document = 0, token = 0; draw % 3 == 0 && document < heldOut.Documents; document++)
            {
                foreach (int word in heldOut[document])
                {
                    probabilities[token++] +=
                        chain.Document(document).Select((share, topic) => share * topics[topic][word]).Sum() / 10;
                }
            }
        }

        var loaded = (TopicFit)ModelFit.FromBytes(new TopicModel().Fit(training, options).ToBytes());
        Assert.Equal(Math.Exp(-probabilities.Average(Math.Log)), loaded.Perplexity(heldOut), 1e-9);
    }

    [Fact]
    public void Holding_out_divides_each_document()
    {
        (Corpus training, Corpus heldOut) = TopicModel.HoldOut(Corpora.Ragged, 0.3, seed: 1);
        for (int document = 0; document < training.Documents; document++)
        {
            int[] joined = [.. training[document], .. heldOut[document]];
            Assert.Equal(Corpora.Ragged[document].ToArray().Order(), joined.Order());
            Assert.InRange(heldOut[document].Length - 0.3 * joined.Length, -1, 1);
        }
        Assert.Equal(1, TopicModel.HoldOut(Corpus.From([[0]], 1), 0.99, seed: 1).Training.Tokens);
    }

    [Fact]
    public void Coherence_follows_its_definition()
    {
        int[][] documents = Corpora.Rows(Corpus);
        double Share(int first, int second) =>
            documents.Count(words => words.Contains(first) && words.Contains(second)) / 200.0;
        double Information(int first, int second) => Share(first, second) == 0
            ? -1
            : Math.Log(Share(first, second) / (Share(first, first) * Share(second, second)))
                / -Math.Log(Share(first, second));

        int[] top = Fit.TopWords(1);
        double expected =
            (from first in top from second in top where first < second select Information(first, second)).Average();
        Assert.Equal(expected, Fit.Coherence(Corpus)[1], 1e-12);
    }

    [Fact]
    public void Applying_finds_a_documents_topics_whatever_else_is_applied()
    {
        int[][] documents = Corpora.Rows(Corpus)[..40];
        double[][] alone = [.. documents.Select(words => Fit.Apply(words))];
        int[] matches = [.. Enumerable.Range(0, 6).Select(topic => Match(Fit, topic))];
        double error = alone.Select((shares, index) =>
            Distance([.. matches.Select(topic => shares[topic])], Row(Corpora.Planted.Documents, index))).Average();
        Assert.InRange(error, 0, 0.1);
        Assert.All(alone, shares => Assert.Equal(1, shares.Sum(), 1e-12));

        var loaded = (TopicFit)ModelFit.FromBytes(Fit.ToBytes());
        Parallel.For(
            0, 40, index => Assert.Equal(alone[39 - index], loaded.Apply([.. documents[39 - index].Reverse()])));
    }

    [Theory]
    [InlineData(1e-300, 1, 1.1, null)]
    [InlineData(1e-8, 1e-6, 1.000001, null)]
    [InlineData(1e6, 1, 1e4, 1e-6)]
    [InlineData(0.01, 1e-6, 1e4, 1e9)]
    [InlineData(0.01, 1, 1.000001, null)]
    public void Extreme_settings_give_proper_results(double wordPrior, double mass, double concentration, double? r)
    {
        var model = new TopicModel { WordPrior = wordPrior, Mass = mass, Concentration = concentration, R = r };
        Corpus corpus = Corpus.From([[0, 0, 1, 2, 5], [2, 2, 1], [], [3]], 40);
        foreach (SamplerKind sampler in Enum.GetValues<SamplerKind>())
        {
            TopicFit fit = model.Fit(
                corpus, Short with { Sampler = sampler, Warmup = 100, Truncate = concentration > 100 ? 20 : null });
            ShouldHaveProperRows(fit);
            Assert.All(fit.Draws("log_joint")[0], value => Assert.True(double.IsFinite(value)));
            Assert.Equal(1, fit.Apply([39, 0]).Sum(), 1e-12);
        }
    }

    [Fact]
    public void One_token_and_a_million_both_work()
    {
        Assert.Equal([1.0], new TopicModel().Fit(Corpus.From([[0]], 1), Short with { Warmup = null }).Topic(0));

        Corpus huge = TopicModel.Simulate(1, 1_000_000, 100, 2, seed: 1).Corpus;
        TopicFit fit = new TopicModel { InitialTopics = 4 }.Fit(huge, Short with { Warmup = 3, Draws = 2 });
        ShouldHaveProperRows(fit);
        Assert.Equal([1_000_000], fit.DocumentLengths);
    }

    [Fact]
    public void Bad_arguments_are_refused_by_name()
    {
        static void Refuses(string cause, Action action) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message);
        Refuses("mass", () => new TopicModel { Mass = 1.5 }.Fit(Corpus));
        Refuses("concentration", () => new TopicModel { Concentration = 1 }.Fit(Corpus));
        Refuses("word prior", () => new TopicModel { WordPrior = double.NaN }.Start(Corpus, 1));
        Refuses("initial number of topics", () => new TopicModel { InitialTopics = 0 }.Fit(Corpus));
        Refuses("is empty", () => new TopicModel().Fit(Corpus.From([[], []], 3)));
        Refuses("held-out fraction", () => TopicModel.HoldOut(Corpus, 1, seed: 1));
        Refuses("number of topics", () => TopicModel.Simulate(1, 1, 1, 0, seed: 1));
        Refuses("has 1 documents", () => Fit.Perplexity(Corpus.From([[0]], 300)));
        Refuses("vocabulary of 3 words", () => Fit.Coherence(Corpus.From([[0]], 3)));
        Refuses("for word id 0", () => Fit.Coherence(Corpus.From([[0]], [.. Corpus.Vocabulary!.Reverse()])));
        Refuses("Token 2 has word id 300", () => Fit.Apply([0, 300]));
        Assert.Contains("budget", Assert.Throws<SamplingException>(
            () => new TopicModel().Fit(Corpus, Short with { AtomBudget = 4 })).Message);
    }

    private static TopicDraw BestOf(TopicFit fit) =>
        new((TopicSnapshot)fit.Run.Chains[0].Best!, fit.Model.Prior, fit.VocabularySize, fit.DocumentCount);

    private static double[] Row(double[,] table, int row) =>
        [.. Enumerable.Range(0, table.GetLength(1)).Select(column => table[row, column])];

    /// <summary>Total variation.</summary>
    private static double Distance(double[] first, double[] second) =>
        first.Zip(second, (left, right) => Math.Abs(left - right)).Sum() / 2;

    private static int Match(TopicFit fit, int planted) =>
        Enumerable.Range(0, fit.TopicCount)
            .MinBy(topic => Distance(fit.Topic(topic), Row(Corpora.Planted.Topics, planted)));

    private static void ShouldHaveProperRows(TopicFit fit)
    {
        foreach (double[] row in Enumerable.Range(0, fit.TopicCount).Select(fit.Topic)
            .Concat(Enumerable.Range(0, fit.DocumentCount).Select(fit.Document)))
        {
            Assert.Equal(1, row.Sum(), 1e-12);
            Assert.True(row.Min() > 0);
        }
    }
}

using CrmCore.Tests.Oracles;
using static MathNet.Numerics.SpecialFunctions;

namespace CrmCore.Tests.Topics;

public class TopicChainTests
{
    private static readonly ChainOptions Options = new() { Seed = 1, Warmup = 20, Threads = 1 };

    [Fact]
    public void The_log_joint_follows_its_definition()
    {
        Corpus corpus = Corpora.Ragged;
        using TopicChain chain = new TopicModel { Mass = 0.8, Concentration = 1.5 }.Start(corpus, Options);
        chain.Step();

        double beta = chain.WordPrior, expected = Math.Log(10 * beta) - 10 * beta;
        int[][] topics = [.. Enumerable.Range(0, corpus.Documents).Select(chain.TokenTopics)];
        foreach ((int topic, Sampling.Atom atom) in CrmCore.Topics.TopicSnapshot.Ranked(chain.Sampler.State)
            .Index())
        {
            double a = 0.8 * 1.5 * atom.Rate;
            expected += Math.Log(0.8 * 1.5) + 0.5 * Math.Log(1 - atom.Rate);
            foreach (int[] own in topics.Where(own => own.Length > 0))
            {
                double r = own.Length * 0.5 / (0.8 * 1.5), x = own.Count(each => each == topic);
                expected += GammaLn(x + r) - GammaLn(r) + BetaLn(a + x, 1.5 - a + r) - BetaLn(a, 1.5 - a);
            }
            int[] words = [.. corpus.WordIds.Zip(topics.SelectMany(own => own)).Where(token => token.Second == topic)
                .Select(token => token.First)];
            expected += words.CountBy(word => word).Sum(count => GammaLn(beta + count.Value) - GammaLn(beta))
                + GammaLn(200 * beta) - GammaLn(200 * beta + words.Length);
        }
        Assert.Equal(expected, chain.LogJoint, 1e-6);
    }

    [Fact]
    public void Replaced_words_show_in_the_topics_at_once()
    {
        Corpus corpus = Corpora.Planted.Corpus;
        using TopicChain chain = new TopicModel().Start(corpus, Options);
        chain.Step();
        double[] before = chain.Topic(0);

        chain.ReplaceObservations(
            Corpus.From([.. Corpora.Rows(corpus).Select(words => words.Select(word => 299 - word).ToArray())], 300));
        Assert.Equal(before.Reverse(), chain.Topic(0));

        int[][] shorter = Corpora.Rows(corpus);
        shorter[4] = [1];
        Assert.Contains("Document 5 has 1 tokens",
            Assert.Throws<ArgumentException>(() => chain.ReplaceObservations(Corpus.From(shorter, 300))).Message);
    }

    [Fact]
    public void A_chain_moves_to_the_posterior_of_replaced_hyperparameters()
    {
        int[][] documents = [[0, 0, 1], [1, 2]];
        using TopicChain chain = new TopicModel().Start(Corpus.From(documents, 3), Options);
        chain.Step();
        chain.Model = new TopicModel { Mass = 0.5, Concentration = 3, R = 4, WordPrior = 0.7 };

        var exact = new EnumeratedPosterior(documents, 3, chain.Model, null);
        new PartitionTrace(chain, 30_000).ShouldMatch(exact.ActiveProbabilities, exact.SameTopic);
        Assert.Equal(0.7, chain.WordPrior);
        Assert.Throws<ArgumentException>(() => chain.Model = new TopicModel { Mass = 0 });
    }

    [Fact]
    public void The_head_is_frozen_and_a_steady_sweep_allocates_nothing()
    {
        using TopicChain chain = new TopicModel().Start(Corpora.Planted.Corpus, Options with { Warmup = null });
        chain.WarmUp();
        int head = chain.Sampler.Schedule.Head, allocating = 0;
        for (int sweep = 0; sweep < 100; sweep++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            chain.Step();
            allocating += GC.GetAllocatedBytesForCurrentThread() > before ? 1 : 0;
        }

        // A buffer may still have to grow now and then.
        Assert.InRange(allocating, 0, 5);
        Assert.Equal(head, chain.Sampler.Schedule.Head);
    }

    [Fact]
    public void Warm_up_can_be_cancelled_and_a_disposed_chain_refuses_to_step()
    {
        TopicChain chain = new TopicModel().Start(Corpora.Ragged, Options);
        Assert.Throws<OperationCanceledException>(() => chain.WarmUp(new CancellationToken(canceled: true)));
        Assert.False(chain.IsWarm);
        chain.Dispose();
        Assert.Throws<ObjectDisposedException>(chain.Step);
    }
}

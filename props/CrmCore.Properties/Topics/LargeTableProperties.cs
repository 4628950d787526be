using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Testing;
using CrmCore.Topics;

namespace CrmCore.Properties.Topics;

/// <summary>The topic kernels at sizes with many vectors of topics and many bands of words.</summary>
public class LargeTableProperties
{
    [Theory]
    [InlineData(200, 256)]
    [InlineData(1100, 128)]
    public void Tokens_follow_the_reference_step(int atoms, int bits) => CheckTokens(atoms, bits, 6_000_000 / atoms);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(130, 128)]
    [InlineData(200, 256)]
    [InlineData(300, 512)]
    [InlineData(1100, 256)]
    public void Tokens_follow_the_reference_step_closely(int atoms, int bits) =>
        CheckTokens(atoms, bits, 200_000_000 / atoms);

    /// <summary>So the checks of the draws also hold where a large table makes documents take turns.</summary>
    [Fact]
    public void Neither_turns_nor_the_order_of_documents_change_a_draw()
    {
        var toy = new ToyTopics(200, [], new TopicPrior(0.3, 1.5, null), new SliceSchedule(175, 1), 256, 1);
        (TopicTable table, Atom[] series) = toy.Build(largestRate: 0.05);
        var random = new Random(1);
        Corpus corpus = Corpus.From(
            [.. Enumerable.Range(0, 9000).Select(_ => random.GetItems([0, 1, 2], random.Next(80)))],
            ToyTopics.Vocabulary);
        ushort[] start = random.GetItems([.. series[..179].Select(atom => (ushort)atom.Slot)], corpus.Tokens);

        // The order is sorted afresh for its second pass.
        var order = new DocumentOrder(corpus);
        ushort[] Pass(long cachedCells)
        {
            var job = new TokenJob(table, [.. start], order);
            job.Begin(corpus, toy.Prior, new StreamKey(1), new StreamKey(2));
            new TokenKernel<Singles256> { CachedCells = cachedCells }.Run(job);
            return job.Topics;
        }
        ushort[] first = Pass(long.MaxValue);
        Assert.False(first.AsSpan().SequenceEqual(start));
        Assert.True(first.AsSpan().SequenceEqual(Pass(long.MaxValue)));
        Assert.True(first.AsSpan().SequenceEqual(Pass(0)));
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(1.5)]
    public void Topics_are_Dirichlet(double wordPrior) => CheckTopics(wordPrior, 5000, MonteCarlo.Brief);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(0.002)]
    [InlineData(0.05)]
    [InlineData(1.5)]
    public void Topics_are_Dirichlet_closely(double wordPrior) => CheckTopics(wordPrior, 100_000, MonteCarlo.Long);

    /// <summary>
    /// The reference step, which is exact by enumeration, repeats the kernel's choices and says how likely each was.
    /// What was drawn less what was expected is then a martingale, for documents of any length.
    /// </summary>
    private static void CheckTokens(int atoms, int bits, int tokens)
    {
        var toy = new ToyTopics(atoms, [], new TopicPrior(0.3, 1.5, null), new SliceSchedule(atoms - 25, 1), bits, 1);
        (TopicTable table, Atom[] series) = toy.Build(largestRate: 10.0 / atoms);
        var random = new Random(1);
        List<int[]> documents = [];
        for (int left = tokens; left > 0; left -= documents[^1].Length)
        {
            int length = 1 + random.Next(documents.Count % 8 == 0 ? 150 : 8);
            documents.Add([.. random.GetItems([0, 1, 2], length).Order()]);
        }
        Corpus corpus = Corpus.From([.. documents], ToyTopics.Vocabulary);
        ushort[] usable = [.. series[..(toy.Schedule.Head + 4)].Select(atom => (ushort)atom.Slot)];
        ushort[] start = [.. documents.SelectMany(
            words => random.GetItems(random.GetItems(usable, 1 + words.Length / 3), words.Length))];
        var job = new TokenJob(table, [.. start], new DocumentOrder(corpus));
        job.Begin(corpus, toy.Prior, new StreamKey(1), new StreamKey(2));
        KernelSet.For(bits).Tokens.Run(job);

        var follower = new Follower(job.Topics, table.Width);
        var step = new ReferenceTokenStep();
        for (int document = 0; document < corpus.Documents; document++)
        {
            Span<ushort> topics = start.AsSpan(corpus.Starts[document]..corpus.Starts[document + 1]);
            step.Run(table, toy.Prior, corpus[document], topics, job.Overshoot(document), ref follower);
        }
        follower.ShouldMatch("block", slot => slot / 32);
        follower.ShouldMatch("place in a block", slot => slot % 32);
        follower.ShouldMatchLikeliest();
    }

    /// <summary>
    /// Five bands, the last one short, with counts in each; one topic has none, and one a single token.
    /// </summary>
    private static unsafe void CheckTopics(double wordPrior, int draws, double bias)
    {
        const int Words = 141, Topics = 40, Large = 37, Single = 2, Unused = 39;
        int[] words =
        [
            .. Enumerable.Range(0, Words).SelectMany(word => Enumerable.Repeat(word, word % 3 * (word % 5))),
            Words - 1,
        ];
        var options = new ChainOptions { Seed = 1, Warmup = 0, Threads = 1, Truncate = Topics };
        using TopicChain chain = new TopicModel { InitialTopics = Topics }.Start(Corpus.From([words], Words), options);
        TopicState state = chain.Sampler.State;
        Array.Fill(state.Topics, (ushort)Large);
        state.Topics[^1] = Single;
        state.Recount();

        // A sum of a Dirichlet's parts is beta. Its variance shows bands or cells that share their random numbers.
        Func<int, bool>[] sets = [word => word < 32, word => word % 32 < 9, word => word >= 100, word => word % 3 == 0];
        var means = (
            from slot in new[] { Large, Single, Unused }
            from set in sets
            let members = Enumerable.Range(0, Words).Where(set).ToArray()
            let own = words.Where((_, token) => state.Topics[token] == slot).ToArray()
            let total = own.Length + Words * wordPrior
            let mean = (own.Count(set) + members.Length * wordPrior) / total
            select (slot, members, mean, variance: mean * (1 - mean) / (total + 1),
                first: new MonteCarlo($"share of topic {slot}", draws),
                second: new MonteCarlo("its variance", draws))).ToArray();
        var step = new TraitStep(state);
        for (int draw = 0; draw < draws; draw++)
        {
            step.Draw(wordPrior, new SliceSchedule(Topics, 1), new StreamKey(1).Branch(draw));
            foreach (var each in means)
            {
                double share = 0;
                foreach (int word in each.members)
                    share += state.Table[word, each.slot];
                share *= state.Table.Scales[each.slot] / TopicTable.Lift;
                each.first.Add(share);
                each.second.Add(Math.Pow(share - each.mean, 2));
            }
        }
        Assert.All(means, each => each.first.ShouldMatch(each.mean));
        Assert.All(means, each => each.second.ShouldMatch(each.variance, 1e-7 * each.variance));
        means[2].first.ShouldMatchClosely(means[2].mean, visibleBias: bias);
    }

    /// <summary>Makes given choices, and adds up their probabilities.</summary>
    private sealed class Follower(ushort[] choices, int slots) : IRandomSource
    {
        private readonly double[] expected = new double[slots], found = new double[slots];
        private double likeliestExcess, likeliestVariance;
        private int next;

        public bool NextBernoulli(double probability) => throw new NotSupportedException();

        public int NextIndex(int count) => throw new NotSupportedException();

        public int NextCategorical(ReadOnlySpan<double> weights)
        {
            int choice = choices[next++], likeliest = TensorPrimitives.IndexOfMax(weights);
            double total = TensorPrimitives.Sum(weights), largest = weights[likeliest] / total;
            Assert.True(weights[choice] > 0, $"Slot {choice} was drawn, but has no weight.");
            VectorMath.AddScaled(expected, 1 / total, weights);
            found[choice]++;
            likeliestExcess += (choice == likeliest ? 1 : 0) - largest;
            likeliestVariance += largest * (1 - largest);
            return choice;
        }

        /// <summary>A group's expected count bounds its variance.</summary>
        public void ShouldMatch(string name, Func<int, int> groupOf)
        {
            foreach (IGrouping<int, int> group in Enumerable.Range(0, slots).GroupBy(groupOf))
            {
                double mean = group.Sum(slot => expected[slot]);
                Judge($"{name} {group.Key}", group.Sum(slot => found[slot]) - mean, mean);
            }
        }

        public void ShouldMatchLikeliest() => Judge("the likeliest topic", likeliestExcess, likeliestVariance);

        private static void Judge(string name, double excess, double variance) => Assert.True(
            Math.Abs(excess) <= MonteCarlo.StandardErrorsAllowed * Math.Sqrt(variance),
            $"Tokens on {name} are {excess / Math.Sqrt(variance):F1} standard errors off.");
    }
}

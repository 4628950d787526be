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

    /// <summary>So the checks of the draws also hold for a large table, and for a chain's later passes.</summary>
    [Fact]
    public void Prefetching_kept_counts_and_the_order_of_documents_change_no_draw()
    {
        var toy = new ToyTopics(200, [], new TopicPrior(0.3, 1.5, null), new SliceSchedule(175, 1), 256, 1);
        (TopicTable table, Atom[] series) = toy.Build(largestRate: 0.6);
        var random = new Random(1);
        Corpus corpus = Corpus.From(
            [.. Enumerable.Range(0, 9000).Select(_ => random.GetItems([0, 1, 2], random.Next(80)))],
            ToyTopics.Vocabulary);
        ushort[] start = random.GetItems([.. series[..179].Select(atom => (ushort)atom.Slot)], corpus.Tokens);

        ushort[] Passes(long cachedCells, KeptCounts? kept, bool sorts)
        {
            var job = new TokenJob(table, [.. start], new DocumentOrder(corpus), kept: kept);
            for (int pass = 0; pass < 3; pass++)
            {
                job.Begin(corpus, toy.Prior, new StreamKey(1).Branch(pass), new StreamKey(2).Branch(pass));
                new TokenKernel<Singles256> { CachedCells = cachedCells }.Run(job);
                if (sorts)
                    job.Order.Sort();
            }
            return job.Topics;
        }
        ushort[] plain = Passes(long.MaxValue, null, sorts: false);
        var kept = new KeptCounts(corpus);
        Assert.False(plain.AsSpan().SequenceEqual(start));
        Assert.True(plain.AsSpan().SequenceEqual(Passes(long.MaxValue, null, sorts: true)));
        Assert.True(plain.AsSpan().SequenceEqual(Passes(0, null, sorts: false)));
        Assert.True(plain.AsSpan().SequenceEqual(Passes(long.MaxValue, kept, sorts: false)));

        // Some long documents have too many topics for their room.
        int[] lengthy = [.. Enumerable.Range(0, corpus.Documents)
            .Where(document => corpus[document].Length >= DocumentCounts.SortedFrom)];
        Assert.InRange(lengthy.Count(document => !kept[document].IsEmpty), 100, lengthy.Length - 100);
    }

    /// <summary>Counts far above a byte's range, on several threads, and in tables of an odd number of bytes.</summary>
    [Theory]
    [InlineData(1, 1)]
    [InlineData(45, 2)]
    [InlineData(2001, 3)]
    public void The_tallies_are_those_of_the_tokens(int words, int threads)
    {
        var random = new Random(1);
        int[] Document() =>
            [.. Enumerable.Range(0, random.Next(600)).Select(_ => (int)(words * Math.Pow(random.NextDouble(), 6)))];
        Corpus corpus = Corpus.From([.. Enumerable.Range(0, 300).Select(_ => Document())], words);
        var options = new ChainOptions { Seed = 1, Warmup = 0, Threads = threads };
        using TopicChain chain = new TopicModel { InitialTopics = 37 }.Start(corpus, options);
        TopicState state = chain.Sampler.State;
        for (int sweep = 0; sweep < 10; sweep++)
            chain.Sampler.Advance();

        (int Word, int Slot, int Count)[] found =
        [
            .. from band in Enumerable.Range(0, state.Table.Bands)
               from cell in state.Words[band].ToArray()
               select (band * TopicTable.BandWords + cell.Word, cell.Slot, cell.Count),
        ];
        Assert.Equal(
            state.Corpus.WordIds.Zip(state.Topics).CountBy(token => token)
                .Select(cell => (cell.Key.First, (int)cell.Key.Second, cell.Value)).Order(),
            found);
        Assert.Contains(found, cell => cell.Count > 2 * byte.MaxValue);

        ILookup<ushort, int> byDocument = Enumerable.Range(0, corpus.Documents)
            .SelectMany(document => state.TopicsOf(document).ToArray().CountBy(slot => slot))
            .ToLookup(count => count.Key, count => count.Value);
        for (ushort slot = 0; slot < state.Slots; slot++)
        {
            Assert.Equal(
                byDocument[slot].Order(),
                state.Documents[slot].ToArray().SelectMany(count => Enumerable.Repeat(count.Count, count.Times)));
        }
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

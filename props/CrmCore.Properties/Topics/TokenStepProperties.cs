using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Topics;
using CrmCore.Verification;
using FsCheck;
using FsCheck.Fluent;
using static MathNet.Numerics.SpecialFunctions;

namespace CrmCore.Properties.Topics;

public unsafe class TokenStepProperties
{
    private static readonly Gen<ToyTopics> Small =
        ToyTopics.Generate(Gen.Choose(2, 4), Gen.Choose(1, 3), atoms => Gen.Choose(0, atoms));

    [Fact]
    public void The_token_step_leaves_a_documents_posterior_invariant() => Depth.Check(Small, 40, toy =>
    {
        (TopicTable table, _) = toy.Build();
        double r = toy.Prior.Failures(toy.Words.Length), lambda = toy.Prior.Concentration;
        double LogCount(int slot, int count) =>
            GammaLn(count + r) + GammaLn(count + (double)table.Priors[slot]) - GammaLn(count + r + lambda);
        double LogTarget(int[] topics) =>
            LogWords(table, toy.Words, topics) + Enumerable.Range(0, toy.Atoms)
                .Sum(slot => LogCount(slot, topics.Count(own => own == slot)));

        var step = new ReferenceTokenStep();
        FiniteReport report = Invariance.Enumerate(toy.States(), LogTarget, (int[] state, ref Branches random) =>
        {
            ushort[] topics = [.. state.Select(slot => (ushort)slot)];
            step.Run(table, toy.Prior, toy.Words, topics, Overshoot(toy, ref random), ref random);
            return [.. topics.Select(slot => (int)slot)];
        });
        Assert.True(report.Passed, report.ToString());
    });

    [Fact]
    public void The_papers_token_step_leaves_the_posterior_given_the_intensities_invariant() =>
        Depth.Check(Small, 25, toy =>
        {
            (TopicTable table, Atom[] series) = toy.Build();
            double[] intensities = [.. series.Select(atom => 1 + 3 * atom.Rate)];
            double LogTarget(int[] indices) =>
                LogWords(table, toy.Words, [.. indices.Select(index => series[index].Slot)])
                    + indices.Sum(index => Math.Log(intensities[index]));

            var step = new PaperTokenStep();
            FiniteReport report = Invariance.Enumerate(toy.States(), LogTarget, (int[] indices, ref Branches random) =>
            {
                for (int token = 0; token < indices.Length; token++)
                {
                    int reach = Math.Min(toy.Schedule.Reach(indices[token] + 1, Overshoot(toy, ref random)), toy.Atoms);
                    indices[token] = step.Choose(
                        table, series.AsSpan(0, reach), intensities, toy.Words[token], indices[token], ref random);
                }
                return indices;
            });
            Assert.True(report.Passed, report.ToString());
        });

    /// <summary>Many copies of a two-token document, over enough atoms for several vectors and a tail.</summary>
    [Fact]
    public void The_vector_kernel_draws_what_the_reference_step_does() => Depth.Check(
        ToyTopics.Generate(Gen.Choose(22, 90), Gen.Constant(2), atoms => Gen.Constant(atoms - 20)), 24, toy =>
    {
        const int Copies = 40_000;
        (TopicTable table, Atom[] series) = toy.Build();
        ushort[] start = [(ushort)series[toy.Schedule.Head - 1 + toy.Seed % 4].Slot,
            (ushort)series[toy.Schedule.Head - 1 + toy.Seed / 4 % 2].Slot];
        Corpus corpus = Corpus.From([.. Enumerable.Repeat(toy.Words, Copies)], ToyTopics.Vocabulary);
        var job = new TokenJob(
            table, [.. Enumerable.Repeat(start, Copies).SelectMany(topics => topics)], new DocumentOrder(corpus));
        job.Begin(corpus, toy.Prior, new StreamKey(1).Branch(toy.Seed), new StreamKey(2).Branch(toy.Seed));
        KernelSet.For(toy.VectorBits).Tokens.Run(job);

        // The cells are each token's slot, and then whether the two share one.
        double[] expected = new double[2 * toy.Atoms + 1], found = new double[expected.Length];
        void Add(double[] cells, int first, int second, double weight)
        {
            cells[first] += weight;
            cells[toy.Atoms + second] += weight;
            cells[^1] += first == second ? weight : 0;
        }
        for (int copy = 0; copy < Copies; copy++)
            Add(found, job.Topics[2 * copy], job.Topics[2 * copy + 1], 1);
        var step = new ReferenceTokenStep();
        foreach ((int overshoot, int copies) in Enumerable.Range(0, Copies).CountBy(job.Overshoot))
        {
            for (int first = 0; first < toy.Atoms; first++)
            {
                var script = new Script(first);
                step.Run(table, toy.Prior, toy.Words, [.. start], overshoot, ref script);
                for (int second = 0; second < toy.Atoms; second++)
                    Add(expected, first, second, copies * script.Chances[0][first] * script.Chances[1][second]);
            }
        }
        foreach ((double mean, double count) in expected.Zip(found))
            Assert.Equal(mean, count, mean == 0 ? 0 : 5 * Math.Sqrt(mean) + 3);
    });

    private static double LogWords(TopicTable table, int[] words, int[] slots) =>
        words.Zip(slots, (word, slot) => Math.Log((double)table[word, slot] * table.Scales[slot])).Sum();

    /// <summary>Geometric, and cut where it reaches every atom from anywhere.</summary>
    private static int Overshoot(ToyTopics toy, ref Branches random)
    {
        int overshoot = 0;
        while (toy.Schedule.Head + overshoot < toy.Atoms && random.NextBernoulli(toy.Schedule.Continuation))
            overshoot++;
        return overshoot;
    }

    /// <summary>Always makes one choice, and notes the probabilities that it was offered.</summary>
    private sealed class Script(int choice) : IRandomSource
    {
        public List<double[]> Chances { get; } = [];

        public bool NextBernoulli(double probability) => throw new NotSupportedException();

        public int NextIndex(int count) => throw new NotSupportedException();

        public int NextCategorical(ReadOnlySpan<double> weights)
        {
            double total = weights.ToArray().Sum();
            Chances.Add([.. weights.ToArray().Select(weight => weight / total)]);
            return choice;
        }
    }
}

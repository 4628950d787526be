using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>Two topics, and an estimate of the log odds that they are one.</summary>
internal readonly record struct MergeCandidate(int First, int Second, double Gain);

/// <summary>
/// Weighs merging each topic with the one most like it. The joint densities before and after are not enough: many
/// divisions of the tokens are about as good as the present one, and there is only one way to merge. As in a
/// Metropolis step, the present division is therefore also charged the probability of drawing it, here as the product
/// of each token's chance of its side given all the others. The table must hold the means of ψ.
/// </summary>
internal sealed class MergeGains
{
    private readonly TopicState state;
    private readonly (int First, int Second)[] pairs;
    private readonly int[][] pairsOf;
    private readonly double[] weights, denominators;
    private readonly FixedPoint fixedPoint;

    private MergeGains(TopicState state, double smoothing)
    {
        this.state = state;
        int slots = state.Slots;
        weights = new double[slots];
        foreach (Atom atom in state.Measure.Atoms)
            weights[atom.Slot] = state.Prior.Weight(atom.Rate);
        denominators =
            [.. Enumerable.Range(0, slots).Select(slot => state.Documents.Total(slot) + state.Table.Words * smoothing)];
        pairs = NearestPairs(state);
        ILookup<int, int> uses = pairs.SelectMany((pair, index) => new[] { (pair.First, index), (pair.Second, index) })
            .ToLookup(use => use.Item1, use => use.index);
        pairsOf = [.. Enumerable.Range(0, slots).Select(slot => uses[slot].ToArray())];
        fixedPoint = new FixedPoint(1000, state.Lengths.Tokens);
    }

    public static MergeCandidate[] Of(TopicState state, double smoothing)
    {
        var gains = new MergeGains(state, smoothing);
        double[] words = gains.WordGains(), documents = gains.DocumentGains();
        return [.. gains.pairs.Select(
            (pair, index) => new MergeCandidate(pair.First, pair.Second, words[index] + documents[index]))];
    }

    /// <summary>
    /// Pairs each topic with the one whose words have the largest Bhattacharyya coefficient with its own.
    /// </summary>
    private static (int First, int Second)[] NearestPairs(TopicState state)
    {
        int slots = state.Slots;
        Require.Memory(4.0 * slots * slots, $"Comparing {slots} topics", "Start from fewer.");
        float[][] overlaps = [.. Enumerable.Range(0, slots).Select(slot => new float[slot])];
        var roots = new float[slots];
        for (int band = 0; band < state.Table.Bands; band++)
        {
            ReadOnlySpan<WordCount> cells = state.Words[band];
            for (int index = 0, start = 0; index < cells.Length; index++)
            {
                start = cells[index].Word == cells[start].Word ? start : index;
                int slot = cells[index].Slot;
                float root = roots[slot] = MathF.Sqrt((float)cells[index].Count / state.Documents.Total(slot));
                float[] overlap = overlaps[slot];
                foreach (WordCount earlier in cells[start..index])
                    overlap[earlier.Slot] += root * roots[earlier.Slot];
            }
        }

        int[] active = [.. Enumerable.Range(0, slots).Where(state.Atoms.IsActive)];
        (int First, int Second) Nearest(int slot) => active.Where(other => other != slot)
            .Select(other => (First: Math.Min(slot, other), Second: Math.Max(slot, other)))
            .MaxBy(pair => overlaps[pair.Second][pair.First]);
        return active.Length < 2 ? [] : [.. active.Select(Nearest).Distinct()];
    }

    /// <summary>The change in log p(words | topics), with ψ integrated out.</summary>
    private double[] WordGains()
    {
        double wordPrior = state.WordPrior, total = wordPrior * state.Table.Words;
        double Joined(double prior, long first, long second) =>
            LogGamma.Rising(prior + first, second) - LogGamma.Rising(prior, second);
        double[] gains = [.. pairs.Select(
            pair => -Joined(total, state.Documents.Total(pair.First), state.Documents.Total(pair.Second)))];
        var latest = new (int Word, int Count)[weights.Length];
        for (int band = 0; band < state.Table.Bands; band++)
        {
            foreach (WordCount cell in state.Words[band])
            {
                int word = band * TopicTable.BandWords + cell.Word;
                latest[cell.Slot] = (word, cell.Count);
                foreach (int pair in pairsOf[cell.Slot])
                {
                    if (pairs[pair].Second == cell.Slot && latest[pairs[pair].First] is { Count: > 0 } first
                        && first.Word == word)
                    {
                        gains[pair] += Joined(wordPrior, first.Count, cell.Count);
                    }
                }
            }
        }
        return gains;
    }

    private double[] DocumentGains()
    {
        var parts = new long[state.Workers.Count][];
        state.Workers.For(
            state.Chunks.Count, (chunk, worker) => AddChunk(chunk, parts[worker] ??= new long[2 * pairs.Length]));
        long[] sums = [.. Enumerable.Range(0, 2 * pairs.Length).Select(index => parts.Sum(part => part?[index] ?? 0))];
        state.Ranks.Sum(sums);

        // The merged topic was given the sum of the two weights. Its best weight is lower, by the documents that had
        // both.
        double RateGain(int pair)
        {
            double both = sums[pairs.Length + pair];
            double uses = state.Documents.Uses(pairs[pair].First) + state.Documents.Uses(pairs[pair].Second);
            return (uses - both) * Math.Log(1 - both / uses) + both;
        }
        return [.. Enumerable.Range(0, pairs.Length).Select(pair => fixedPoint.Decode(sums[pair]) + RateGain(pair))];
    }

    /// <summary>
    /// Sums for each pair the logarithms of its tokens' weights when merged over their weights now, times the chances
    /// of their sides; and after those sums, counts the documents that use both topics.
    /// </summary>
    private void AddChunk(int chunk, long[] sums)
    {
        (TopicTable table, TopicPrior prior) = (state.Table, state.Prior);
        int[] earlier = new int[weights.Length];
        double[] ratios = [.. pairs.Select(_ => 1.0)];
        var counts = new DocumentCounts();
        for ((int document, int end) = state.Chunks[chunk]; document < end; document++)
        {
            ReadOnlySpan<int> words = state.Corpus[document];
            ReadOnlySpan<ushort> topics = state.TopicsOf(document);
            double failures = prior.Failures(words.Length);
            counts.Count(topics, weights.Length);
            for (int token = 0; token < words.Length; token++)
            {
                int own = topics[token], word = words[token];
                double ownPull = prior.Pull(earlier[own], weights[own], failures);
                double stay = prior.Pull(counts[own] - 1, weights[own], failures)
                    * (table[word, own] - 1) / (denominators[own] - 1);
                foreach (int pair in pairsOf[own])
                {
                    int other = pairs[pair].First + pairs[pair].Second - own;
                    double leave =
                        prior.Pull(counts[other], weights[other], failures) * table[word, other] / denominators[other];
                    double mergedPull =
                        prior.Pull(earlier[own] + earlier[other], weights[own] + weights[other], failures);
                    sums[pairs.Length + pair] += earlier[own] == 0 && earlier[other] > 0 ? 1 : 0;
                    if ((ratios[pair] *= mergedPull * stay / (ownPull * (stay + leave))) is < 1e-50 or > 1e50)
                        Flush(ref ratios[pair], ref sums[pair]);
                }
                earlier[own]++;
            }
            foreach (int slot in counts.Used)
            {
                earlier[slot] = 0;
                foreach (int pair in pairsOf[slot])
                    Flush(ref ratios[pair], ref sums[pair]);
            }
        }
    }

    private void Flush(ref double ratio, ref long sum) =>
        (ratio, sum) = (1, sum + fixedPoint.Encode(Math.Log(Math.Max(ratio, 1e-300))));
}

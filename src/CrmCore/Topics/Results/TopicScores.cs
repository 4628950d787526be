using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>Measures of how good topics are.</summary>
internal static class TopicScores
{
    /// <summary>The top words whose pairs coherence is averaged over.</summary>
    public const int CoherenceWords = 10;

    /// <summary>Two chains found the same topic if its word counts in them have at least this cosine.</summary>
    public const double SameTopicCosine = 0.7;

    /// <summary>exp(−mean log p(w|d)), with p(w|d) averaged over the draws.</summary>
    public static double Perplexity(IEnumerable<TopicDraw> draws, Corpus heldOut)
    {
        var probabilities = new double[heldOut.Tokens];
        int drawCount = 0;
        foreach (TopicDraw draw in draws)
        {
            drawCount++;
            for (int document = 0; document < heldOut.Documents; document++)
            {
                if (!heldOut[document].IsEmpty)
                    AddProbabilities(draw, document, heldOut[document], probabilities.AsSpan(heldOut.Starts[document]));
            }
        }
        return Math.Exp(-probabilities.Average(sum => Math.Log(sum / drawCount)));
    }

    /// <summary>
    /// Each topic's mean normalised pointwise mutual information over the pairs of its top words, from how often they
    /// share a document. Every rank passes its share, and gets the whole result.
    /// </summary>
    public static double[] Coherence(TopicDraw draw, Corpus corpus, Ranks ranks)
    {
        const int Pairs = CoherenceWords * CoherenceWords;
        int[][] tops = [.. Enumerable.Range(0, draw.TopicCount)
            .Select(topic => draw.WordsOf(topic).Take(CoherenceWords).Select(entry => entry.Word).ToArray())];
        var places = new List<(int Topic, int Place)>?[draw.Words];
        for (int topic = 0; topic < tops.Length; topic++)
        {
            for (int place = 0; place < tops[topic].Length; place++)
                (places[tops[topic][place]] ??= []).Add((topic, place));
        }

        int[] together = new int[tops.Length * Pairs], present = new int[tops.Length],
            lastDocument = new int[draw.Words];
        for (int document = 0; document < corpus.Documents; document++)
        {
            Array.Clear(present);
            foreach (int word in corpus[document])
            {
                if (lastDocument[word] == document + 1 || places[word] is not { } uses)
                    continue;
                lastDocument[word] = document + 1;
                foreach ((int topic, int place) in uses)
                {
                    for (int others = present[topic] |= 1 << place; others != 0; others &= others - 1)
                    {
                        int other = int.TrailingZeroCount(others);
                        together[topic * Pairs + Math.Max(place, other) * CoherenceWords + Math.Min(place, other)]++;
                    }
                }
            }
        }
        ranks.Sum(together);
        return [.. tops.Select(
            (top, topic) => MeanInformation(together.AsSpan(topic * Pairs, Pairs), top.Length, corpus.Share.Total))];
    }

    /// <summary>For each topic of <paramref name="draw"/>, whether <paramref name="other"/> has one like it.</summary>
    public static bool[] FoundIn(TopicDraw draw, TopicDraw other)
    {
        double[] otherNorms = [.. Enumerable.Range(0, other.TopicCount).Select(topic => Norm(other, topic))];
        var found = new bool[draw.TopicCount];
        var products = new double[other.TopicCount];
        for (int topic = 0; topic < found.Length; topic++)
        {
            Array.Clear(products);
            foreach ((int word, int count) in draw.WordsOf(topic))
            {
                for (SparseRows.Cursor row = other.WordCounts(word); row.Next(out int match, out int matchCount);)
                    products[match] += (double)count * matchCount / otherNorms[match];
            }
            found[topic] = products.Max() >= SameTopicCosine * Norm(draw, topic);
        }
        return found;
    }

    private static double Norm(TopicDraw draw, int topic) =>
        Math.Sqrt(draw.WordsOf(topic).Sum(entry => (double)entry.Count * entry.Count));

    private static void AddProbabilities(
        TopicDraw draw, int document, ReadOnlySpan<int> words, Span<double> probabilities)
    {
        double[] weights = draw.Document(document);
        double unseen = 0, probability = 0;
        for (int topic = 0; topic < weights.Length; topic++)
            unseen += draw.Snapshot.WordPrior * (weights[topic] /= draw.Denominator(topic));
        for (int token = 0; token < words.Length; token++)
        {
            if (token == 0 || words[token] != words[token - 1])
            {
                probability = unseen;
                for (SparseRows.Cursor row = draw.WordCounts(words[token]); row.Next(out int topic, out int count);)
                    probability += weights[topic] * count;
            }
            probabilities[token] += probability;
        }
    }

    /// <summary>A pair that never meets scores −1. One that is in every document tells nothing, and scores 0.</summary>
    private static double MeanInformation(ReadOnlySpan<int> together, int words, double documents)
    {
        double sum = 0;
        for (int first = 1; first < words; first++)
        {
            for (int second = 0; second < first; second++)
            {
                double both = together[first * CoherenceWords + second] / documents;
                double apart = together[first * (CoherenceWords + 1)] / documents
                    * (together[second * (CoherenceWords + 1)] / documents);
                sum += both == 0 ? -1 : both == 1 ? 0 : Math.Log(both / apart) / -Math.Log(both);
            }
        }
        return words < 2 ? 0 : sum / (words * (words - 1) / 2);
    }
}

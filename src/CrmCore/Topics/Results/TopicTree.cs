using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace CrmCore.Topics;

/// <summary>
/// Groups a draw's larger topics by the company they keep. A table counts, for the tokens of each topic, the topics of
/// the other tokens in their documents; the two groups whose merger loses the least of its mutual information are
/// merged, again and again.
/// </summary>
internal sealed class TopicTree
{
    /// <summary>The tree costs the cube of this. Smaller topics follow their documents later.</summary>
    private const int MostLeaves = 300;

    /// <summary>Below this modularity, topics keep no company, and each is a theme of its own.</summary>
    private const double LeastModularity = 0.1;

    private readonly int leaves;
    private readonly double[][] company, table;

    /// <summary>The two parts of each pair's loss: from their cells with other groups, and from their own.</summary>
    private readonly double[][] sharedLoss, ownLoss;

    private readonly double[] margins;
    private readonly double[] parts = new double[3 * MostLeaves], logs = new double[3 * MostLeaves];
    private readonly List<int> groups;
    private readonly List<(int Kept, int Gone)> mergers = [];

    public TopicTree(TopicDraw draw)
    {
        leaves = Math.Min(draw.TopicCount, MostLeaves);
        (company, sharedLoss, ownLoss, groups) = (Company(draw), Square(), Square(), [.. Enumerable.Range(0, leaves)]);
        table = [.. company.Select(row => row.ToArray())];
        margins = [.. table.Select(row => row.Sum())];
        for (int first = 0; first < leaves; first++)
        {
            for (int second = 0; second < first; second++)
                Price(first, second);
        }
        while (groups.Count > 1)
            MergeCheapest();
    }

    /// <summary>
    /// The number of groups, up to <paramref name="most"/>, that keep most to themselves. A topic's company with itself
    /// is left out, since it would favour small groups.
    /// </summary>
    public int NaturalGroups(int most)
    {
        (int Count, double Modularity) Best(bool withOwn) => Enumerable.Range(1, Math.Min(most, leaves))
            .Select(count => (count, new Communities(company, Cut(count), withOwn).Improve())).MaxBy(cut => cut.Item2);
        return Best(withOwn: false) is { Modularity: >= LeastModularity } best ? best.Count : Best(withOwn: true).Count;
    }

    /// <summary>The group of each of the larger topics, numbered from 0. There are at most as many as topics.</summary>
    public int[] Cut(int count)
    {
        int[] roots = [.. Enumerable.Range(0, leaves)];
        foreach ((int kept, int gone) in mergers.Take(leaves - count))
            roots.AsSpan().Replace(gone, kept);
        List<int> names = [.. roots.Distinct()];
        return Array.ConvertAll(roots, root => names.IndexOf(root));
    }

    private static double Entropy(double probability) => probability > 0 ? -probability * Math.Log(probability) : 0;

    /// <summary>The entropy that is lost when two probabilities become one.</summary>
    public static double Pooling(double first, double second) =>
        first > 0 && second > 0 ? Entropy(first) + Entropy(second) - Entropy(first + second) : 0;

    private double[][] Square() => [.. Enumerable.Range(0, leaves).Select(_ => new double[leaves])];

    /// <summary>Symmetric, and it sums to 1. Every token has the same weight, however long its document.</summary>
    private double[][] Company(TopicDraw draw)
    {
        double[][] pairs = Square();
        List<(int Topic, int Count)> counts = [];
        double total = 0;
        for (int document = 0; document < draw.DocumentCount; document++)
        {
            counts.Clear();
            for (SparseRows.Cursor row = draw.DocumentCounts(document); row.Next(out int topic, out int count);)
            {
                if (topic < leaves)
                    counts.Add((topic, count));
            }
            int length = counts.Sum(entry => entry.Count);
            if (length < 2)
                continue;
            total += length;
            foreach ((int topic, int count) in counts)
            {
                foreach ((int other, int otherCount) in counts)
                    pairs[topic][other] += count * (otherCount - (other == topic ? 1.0 : 0)) / (length - 1);
            }
        }
        return [.. pairs.Select(row => Array.ConvertAll(row, cell => cell / Math.Max(total, 1)))];
    }

    private void Price(int first, int second)
    {
        int others = 0;
        foreach (int other in groups)
        {
            if (other != first && other != second)
                Queue(others++, table[first][other], table[second][other]);
        }
        double shared = TensorPrimitives.Sum(Poolings(others));
        (double one, double two, double both) = (table[first][first], table[second][second], table[first][second]);
        double corner = Entropy(one) + Entropy(two) + 2 * Entropy(both) - Entropy(one + two + 2 * both);
        (first, second) = (Math.Max(first, second), Math.Min(first, second));
        sharedLoss[first][second] = -2 * shared;
        ownLoss[first][second] = 2 * Pooling(margins[first], margins[second]) - corner;
    }

    private void MergeCheapest()
    {
        (int kept, int gone, double least) = (0, 0, double.PositiveInfinity);
        foreach ((int earlier, int first) in groups.Index())
        {
            foreach (int second in CollectionsMarshal.AsSpan(groups)[..earlier])
            {
                if (sharedLoss[first][second] + ownLoss[first][second] < least)
                    (kept, gone, least) = (second, first, sharedLoss[first][second] + ownLoss[first][second]);
            }
        }
        mergers.Add((kept, gone));
        groups.Remove(gone);

        // Each other pair's two cells with these groups become one.
        (double[] into, double[] from) = (table[kept], table[gone]);
        double[] alone = [.. into.Zip(from, Pooling)];
        ReadOnlySpan<int> left = CollectionsMarshal.AsSpan(groups);
        foreach ((int earlier, int first) in groups.Index())
        {
            for (int place = 0; place < earlier; place++)
                Queue(place, into[first] + into[left[place]], from[first] + from[left[place]]);
            ReadOnlySpan<double> pooled = Poolings(earlier);
            for (int place = 0; place < earlier; place++)
                sharedLoss[first][left[place]] -= 2 * (pooled[place] - alone[first] - alone[left[place]]);
        }

        double own = into[kept] + from[gone] + 2 * into[gone];
        foreach (int other in groups)
            table[other][kept] = into[other] += from[other];
        (into[kept], margins[kept]) = (own, margins[kept] + margins[gone]);
        foreach (int other in groups.Where(other => other != kept))
            Price(kept, other);
    }

    /// <summary>Sets a pair for <see cref="Poolings"/>. A probability of 0 would have no logarithm.</summary>
    private void Queue(int place, double first, double second) =>
        (parts[3 * place], parts[3 * place + 1], parts[3 * place + 2]) =
            (first + 1e-300, second + 1e-300, first + second + 1e-300);

    /// <summary>The <see cref="Pooling"/> of each pair, with the logarithms taken a vector at a time.</summary>
    private ReadOnlySpan<double> Poolings(int pairs)
    {
        Span<double> terms = logs.AsSpan(0, 3 * pairs);
        TensorPrimitives.Log(parts.AsSpan(0, terms.Length), terms);
        TensorPrimitives.Multiply(parts.AsSpan(0, terms.Length), terms, terms);
        for (int pair = 0; pair < pairs; pair++)
            terms[pair] = terms[3 * pair + 2] - terms[3 * pair] - terms[3 * pair + 1];
        return terms[..pairs];
    }
}

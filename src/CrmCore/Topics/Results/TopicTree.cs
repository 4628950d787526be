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

    private readonly int leaves;
    private readonly double[][] table, loss;
    private readonly double[] margins;
    private readonly List<int> groups;
    private readonly List<(int Kept, int Gone)> mergers = [];

    /// <summary>For each number of groups, the modularity of the table under that cut.</summary>
    private readonly double[] modularity;

    public TopicTree(TopicDraw draw)
    {
        leaves = Math.Min(draw.TopicCount, MostLeaves);
        (table, loss, groups, modularity) = (Company(draw), Square(), [.. Enumerable.Range(0, leaves)], new double[leaves + 1]);
        margins = [.. table.Select(row => row.Sum())];
        foreach (int first in groups)
        {
            for (int second = 0; second < first; second++)
                loss[first][second] = loss[second][first] = SharedLoss(first, second);
        }
        for (; groups.Count > 1; MergeCheapest())
            modularity[groups.Count] = groups.Sum(group => table[group][group] - margins[group] * margins[group]);
    }

    /// <summary>The number of groups, up to <paramref name="most"/>, that keep most to themselves.</summary>
    public int NaturalGroups(int most) => Enumerable.Range(1, Math.Min(most, leaves)).MaxBy(count => modularity[count]);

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
    private static double Pooling(double first, double second) =>
        first > 0 && second > 0 ? Entropy(first) + Entropy(second) - Entropy(first + second) : 0;

    private double[][] Square() => [.. Enumerable.Range(0, leaves).Select(_ => new double[leaves])];

    /// <summary>Symmetric, and it sums to 1. Every token has the same weight, however long its document.</summary>
    private double[][] Company(TopicDraw draw)
    {
        double[][] company = Square();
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
                    company[topic][other] += count * (otherCount - (other == topic ? 1.0 : 0)) / (length - 1);
            }
        }
        return [.. company.Select(row => Array.ConvertAll(row, cell => cell / Math.Max(total, 1)))];
    }

    /// <summary>The part of a pair's loss that comes from their cells with the other groups.</summary>
    private double SharedLoss(int first, int second)
    {
        double sum = 0;
        foreach (int other in groups)
            sum += other == first || other == second ? 0 : Pooling(table[first][other], table[second][other]);
        return sum;
    }

    private double Loss(int first, int second)
    {
        (double one, double two, double both) = (table[first][first], table[second][second], table[first][second]);
        double corner = Entropy(one) + Entropy(two) + 2 * Entropy(both) - Entropy(one + two + 2 * both);
        return 2 * Pooling(margins[first], margins[second]) - 2 * loss[first][second] - corner;
    }

    private void MergeCheapest()
    {
        (int kept, int gone) = groups.SelectMany(first => groups.TakeWhile(second => second < first), (first, second) => (second, first))
            .MinBy(pair => Loss(pair.second, pair.first));
        mergers.Add((kept, gone));
        groups.Remove(gone);
        (double[] into, double[] from) = (table[kept], table[gone]);
        foreach (int first in groups)
        {
            foreach (int second in groups.TakeWhile(second => second < first))
            {
                loss[second][first] = loss[first][second] += Pooling(into[first] + from[first], into[second] + from[second])
                    - Pooling(into[first], into[second]) - Pooling(from[first], from[second]);
            }
        }

        double own = into[kept] + from[gone] + 2 * into[gone];
        foreach (int other in groups)
            table[other][kept] = into[other] += from[other];
        (into[kept], margins[kept]) = (own, margins[kept] + margins[gone]);
        foreach (int other in groups)
            loss[other][kept] = loss[kept][other] = SharedLoss(kept, other);
    }
}

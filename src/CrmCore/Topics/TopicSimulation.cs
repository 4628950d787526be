using CrmCore.Numerics;

namespace CrmCore;

/// <summary>A synthetic corpus with its truth.</summary>
/// <param name="Corpus">The documents. Word i is called <c>w</c>i.</param>
/// <param name="Topics">Topics × words: each topic's probabilities, drawn from Dirichlet(0.05).</param>
/// <param name="Documents">Documents × topics: each document's probabilities, drawn from Dirichlet(1 / topics).</param>
public sealed record TopicSimulation(Corpus Corpus, double[,] Topics, double[,] Documents)
{
    private const double WordPrior = 0.05;

    internal static TopicSimulation Draw(int documents, int length, int words, int topics, StreamKey key)
    {
        Require.AtLeast(documents, 1, "number of documents");
        Require.AtLeast(length, 1, "length of a document");
        Require.AtLeast(words, 1, "size of the vocabulary");
        Require.AtLeast(topics, 1, "number of topics");
        double largest = Math.Max((double)documents * Math.Max(length, topics), (double)topics * words);
        Require.Between(largest, 1, Array.MaxLength, "number of tokens, and of cells in each table of the truth,");
        Require.Memory(4.0 * documents * length + 8.0 * topics * (documents + 2.0 * words) + 48.0 * words,
            "The simulation", "Make it smaller.");

        double[,] topicWords = new double[topics, words], documentTopics = new double[documents, topics];
        double[][] running =
            [.. Enumerable.Range(0, topics).Select(topic => DrawRow(topicWords, topic, WordPrior, key.Branch(0)))];
        var wordIds = new int[documents * length];
        for (int document = 0; document < documents; document++)
        {
            double[] shares = DrawRow(documentTopics, document, 1.0 / topics, key.Branch(1));
            RandomSource random = key.Branch(2).Stream(document);
            foreach (ref int word in wordIds.AsSpan(document * length, length))
                word = Pick(running[Pick(shares, ref random)], ref random);
        }
        int[] starts = [.. Enumerable.Range(0, documents + 1).Select(document => document * length)];
        string[] vocabulary = [.. Enumerable.Range(0, words).Select(word => FormattableString.Invariant($"w{word}"))];
        return new TopicSimulation(new Corpus(wordIds, starts, words, vocabulary), topicWords, documentTopics);
    }

    /// <summary>Fills a row with a Dirichlet draw, and returns its running sums.</summary>
    private static double[] DrawRow(double[,] table, int row, double shape, StreamKey key)
    {
        RandomSource random = key.Stream(row);
        var cells = new double[table.GetLength(1)];
        foreach (ref double cell in cells.AsSpan())
            cell = random.NextLogGamma(shape);
        double largest = cells.Max(), total = cells.Sum(log => Math.Exp(log - largest)), sum = 0;
        for (int column = 0; column < cells.Length; column++)
            cells[column] = sum += table[row, column] = Math.Exp(cells[column] - largest) / total;
        return cells;
    }

    private static int Pick(double[] running, ref RandomSource random)
    {
        int index = Array.BinarySearch(running, random.NextUniform() * running[^1]);
        return index < 0 ? ~index : index;
    }
}

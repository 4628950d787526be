namespace CrmCore.Topics;

/// <summary>A snapshot unpacked for reading: its smoothed topics and documents, a row at a time.</summary>
internal sealed class TopicDraw
{
    private readonly Lazy<int[]> documentStarts;
    private readonly Lazy<(int Word, int Count)[][]> topicWords;
    private readonly int[] wordStarts;

    public TopicDraw(TopicSnapshot snapshot, TopicPrior prior, int words, int documents)
    {
        (Snapshot, Prior, Words, DocumentCount) = (snapshot, prior, words, documents);
        wordStarts = snapshot.Words.Index(words);
        documentStarts = new(() => snapshot.Documents.Index(documents));
        topicWords = new(ListByTopic);
    }

    public TopicSnapshot Snapshot { get; }

    public TopicPrior Prior { get; }

    public int Words { get; }

    public int TopicCount => Snapshot.TopicCount;

    public int DocumentCount { get; }

    public double[] Shares()
    {
        double tokens = Snapshot.Totals.Sum();
        return [.. Snapshot.Totals.Select(total => total / tokens)];
    }

    public SparseRows.Cursor WordCounts(int word) => Snapshot.Words.From(wordStarts[word]);

    /// <summary>The words that a topic has tokens of, most frequent first.</summary>
    public (int Word, int Count)[] WordsOf(int topic)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(topic);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(topic, TopicCount);
        return topicWords.Value[topic];
    }

    /// <summary>n_k + Wβ, which divides n_kw + β.</summary>
    public double Denominator(int topic) => Snapshot.Totals[topic] + Words * Snapshot.WordPrior;

    /// <summary>The mean of ψ_k given the counts.</summary>
    public double[] Topic(int topic)
    {
        (int Word, int Count)[] counts = WordsOf(topic);
        var row = new double[Words];
        Array.Fill(row, Snapshot.WordPrior / Denominator(topic));
        foreach ((int word, int count) in counts)
            row[word] = (count + Snapshot.WordPrior) / Denominator(topic);
        return row;
    }

    public int DocumentLength(int document) => Total(DocumentCounts(document));

    public int WordTotal(int word) => Total(WordCounts(word));

    /// <summary>The probability of each topic for one more token of a document.</summary>
    public double[] Document(int document)
    {
        var counts = new int[TopicCount];
        for (SparseRows.Cursor row = DocumentCounts(document); row.Next(out int topic, out int count);)
            counts[topic] = count;
        var shares = new double[TopicCount];
        AddShares(counts, counts.Sum(), shares, 1);
        return shares;
    }

    /// <summary>
    /// Adds <paramref name="weight"/> times the topics' probabilities in a document with these counts.
    /// </summary>
    public void AddShares(ReadOnlySpan<int> counts, int length, Span<double> shares, double weight)
    {
        double failures = Prior.Failures(Math.Max(length, 1)), sum = 0;
        for (int topic = 0; topic < TopicCount; topic++)
            sum += Prior.Pull(counts[topic], Prior.Weight(Snapshot.Rates[topic]), failures);
        for (int topic = 0; topic < TopicCount; topic++)
            shares[topic] += Prior.Pull(counts[topic], Prior.Weight(Snapshot.Rates[topic]), failures) * (weight / sum);
    }

    private static int Total(SparseRows.Cursor row)
    {
        int total = 0;
        while (row.Next(out _, out int count))
            total += count;
        return total;
    }

    public SparseRows.Cursor DocumentCounts(int document)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(document);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(document, documentStarts.Value.Length);
        return Snapshot.Documents.From(documentStarts.Value[document]);
    }

    private (int Word, int Count)[][] ListByTopic()
    {
        List<(int Word, int Count)>[] lists = [.. Enumerable.Range(0, TopicCount).Select(_ => new List<(int, int)>())];
        for (int word = 0; word < Words; word++)
        {
            for (SparseRows.Cursor row = WordCounts(word); row.Next(out int topic, out int count);)
                lists[topic].Add((word, count));
        }
        return [.. lists.Select(list => list.OrderByDescending(entry => entry.Count).ToArray())];
    }
}

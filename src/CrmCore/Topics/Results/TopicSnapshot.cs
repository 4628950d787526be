using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>One draw's active topics, largest first, with their counts by word and by document.</summary>
/// <param name="WordPrior">β.</param>
/// <param name="Rates">Each topic's θ.</param>
/// <param name="Totals">Each topic's tokens.</param>
/// <param name="Words">A row for each word.</param>
/// <param name="Documents">A row for each document.</param>
internal sealed record TopicSnapshot(
    double WordPrior, double[] Rates, int[] Totals, SparseRows Words, SparseRows Documents)
    : ISnapshot
{
    public int TopicCount => Totals.Length;

    /// <summary>The active atoms in the order that results list them.</summary>
    public static Atom[] Ranked(TopicState state) =>
    [
        .. state.Measure.Atoms.ToArray().Where(atom => state.Atoms.IsActive(atom.Slot))
            .OrderByDescending(atom => state.Documents.Total(atom.Slot)),
    ];

    /// <summary>Each slot's place among the ranked atoms.</summary>
    public static int[] Labels(TopicState state, Atom[] ranked)
    {
        var labels = new int[state.Slots];
        for (int topic = 0; topic < ranked.Length; topic++)
            labels[ranked[topic].Slot] = topic;
        return labels;
    }

    public static TopicSnapshot Of(TopicState state)
    {
        Atom[] ranked = Ranked(state);
        int[] labels = Labels(state, ranked);
        return new TopicSnapshot(
            state.WordPrior,
            [.. ranked.Select(atom => atom.Rate)],
            [.. ranked.Select(atom => (int)state.Documents.Total(atom.Slot))],
            WordRows(state, labels),
            DocumentRows(state, labels));
    }

    public static TopicSnapshot Read(StateReader reader, int words, int documents)
    {
        double wordPrior = reader.ReadFinite("word prior", ITopicSettings.LeastWordPrior);
        double[] rates = reader.ReadArray<double>();
        int[] totals = reader.ReadArray<int>(rates.Length, "number of topics");
        StateReader.Check(wordPrior <= ITopicSettings.MostWordPrior, "word prior");
        StateReader.Check(
            rates.Length is > 0 and <= TopicTable.MostSlots && rates.All(rate => rate is > 0 and <= 1), "topic's rate");
        StateReader.Check(
            totals.All(total => total > 0) && totals.Sum(total => (long)total) <= int.MaxValue, "topic's size");
        return new TopicSnapshot(wordPrior, rates, totals, SparseRows.Read(reader, words, totals),
            SparseRows.Read(reader, documents, totals));
    }

    public void Write(StateWriter writer)
    {
        writer.Write(WordPrior);
        writer.WriteArray<double>(Rates);
        writer.WriteArray<int>(Totals);
        Words.Write(writer);
        Documents.Write(writer);
    }

    private static SparseRows WordRows(TopicState state, int[] labels)
    {
        var rows = new SparseRows.Builder();
        for (int band = 0; band < state.Table.Bands; band++)
        {
            ReadOnlySpan<WordCount> cells = state.Words[band];
            for (int word = 0, next = 0; word < state.Table.Band(band).Count; word++, rows.EndRow())
            {
                for (; next < cells.Length && cells[next].Word == word; next++)
                    rows.Add(labels[cells[next].Slot], cells[next].Count);
            }
        }
        return rows.Gather(Ranks.Alone);
    }

    private static SparseRows DocumentRows(TopicState state, int[] labels)
    {
        var rows = new SparseRows.Builder();
        var counts = new DocumentCounts();
        for (int document = 0; document < state.Corpus.Documents; document++, rows.EndRow())
        {
            counts.Count(state.TopicsOf(document), labels.Length);
            foreach (int slot in counts.Used)
                rows.Add(labels[slot], counts[slot]);
        }
        return rows.Gather(state.Ranks);
    }
}

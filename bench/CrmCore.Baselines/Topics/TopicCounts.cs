using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Baselines.Topics;

/// <summary>Dense tallies of the tokens' topics, by document and by word.</summary>
internal sealed class TopicCounts(Corpus corpus)
{
    private readonly List<List<Repeated>> histograms = [];
    private int[] byDocument = [], byWord = [], totals = [], documents = [], times = [];

    /// <summary>The index from 1 of the last topic in use.</summary>
    public int Topics { get; private set; }

    public ReadOnlySpan<int> OfDocument(int document) => byDocument.AsSpan(document * Topics, Topics);

    public ReadOnlySpan<int> OfWord(int word) => byWord.AsSpan(word * Topics, Topics);

    public int Total(int topic) => totals[topic];

    /// <summary>The number of documents that use a topic.</summary>
    public int Documents(int topic) => documents[topic];

    /// <summary>A topic's positive counts X_dk, in ascending order.</summary>
    public ReadOnlySpan<Repeated> Histogram(int topic) => CollectionsMarshal.AsSpan(histograms[topic]);

    public void Count(int[] topics)
    {
        Topics = topics.Max() + 1;
        Buffers.Reserve(ref byDocument, corpus.Documents * Topics).Clear();
        Buffers.Reserve(ref byWord, corpus.VocabularySize * Topics).Clear();
        Buffers.Reserve(ref totals, Topics).Clear();
        Buffers.Reserve(ref documents, Topics).Clear();
        for (int document = 0, token = 0; document < corpus.Documents; document++)
        {
            foreach (int word in corpus[document])
            {
                int topic = topics[token++];
                byDocument[document * Topics + topic]++;
                byWord[word * Topics + topic]++;
            }
        }
        for (int topic = 0; topic < Topics; topic++)
            Summarise(topic);
    }

    private void Summarise(int topic)
    {
        int largest = 0;
        for (int document = 0; document < corpus.Documents; document++)
        {
            int count = byDocument[document * Topics + topic];
            largest = Math.Max(largest, count);
            Buffers.Reserve(ref times, count + 1)[count]++;
        }
        if (histograms.Count == topic)
            histograms.Add([]);
        histograms[topic].Clear();
        for (int count = 1; count <= largest; count++)
        {
            if (times[count] > 0)
                histograms[topic].Add(new Repeated(count, times[count]));
            totals[topic] += count * times[count];
            documents[topic] += times[count];
        }
        Array.Clear(times, 0, largest + 1);
    }
}

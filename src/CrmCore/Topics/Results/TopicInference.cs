using System.IO.Hashing;
using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Sampling;
using Microsoft.Extensions.ObjectPool;

namespace CrmCore.Topics;

/// <summary>
/// The topics of new documents, with ψ held at one draw's means. A document is sampled as several copies, which the
/// token step runs side by side for little more than the price of one.
/// </summary>
internal sealed class TopicInference
{
    private const int Copies = 4, DiscardedSweeps = 20, KeptSweeps = 20;

    private readonly TopicDraw draw;
    private readonly TopicTable table;
    private readonly ushort[] likeliest;
    private readonly StreamKey seed;
    private readonly DefaultObjectPool<KernelSet> kernels;

    public TopicInference(TopicDraw draw, int vectorBits, ulong seed)
    {
        (this.draw, this.seed) = (draw, new StreamKey(seed));
        kernels = new DefaultObjectPool<KernelSet>(new KernelPolicy(vectorBits));
        table = new TopicTable(draw.Words);
        table.Resize(draw.TopicCount);
        likeliest = new ushort[draw.Words];

        // With a smaller β, a word that training never saw would have no weight on any topic.
        float smoothing = (float)Math.Max(draw.Snapshot.WordPrior, 1e-12);
        for (int word = 0; word < draw.Words; word++)
        {
            for (int topic = 0; topic < draw.TopicCount; topic++)
                table[word, topic] = smoothing;
            int most = 0;
            for (SparseRows.Cursor row = draw.WordCounts(word); row.Next(out int topic, out int count);)
            {
                table[word, topic] += count;
                if (count > most)
                    (most, likeliest[word]) = (count, (ushort)topic);
            }
        }
        Atom[] atoms = [.. draw.Snapshot.Rates.Select((rate, topic) => new Atom(0, 1, rate, topic))];
        table.Weigh(atoms, [.. atoms.Select(atom => draw.Denominator(atom.Slot))], draw.Prior,
            new SliceSchedule(atoms.Length, 1));
        TableKernel sums = KernelSet.For(vectorBits).Table;
        for (int band = 0; band < table.Bands; band++)
            sums.SumMasses(table, band);
    }

    public static void CheckIds(ReadOnlySpan<int> words, int vocabularySize)
    {
        if (words.IndexOfAnyExceptInRange(0, vocabularySize - 1) is >= 0 and int bad)
        {
            throw new ArgumentException(
                $"Token {bad + 1} has word id {words[bad]}, but ids run from 0 to {vocabularySize - 1}.");
        }
    }

    /// <summary>Safe on any number of threads. The random stream is keyed by the document's bag of words.</summary>
    public double[] Apply(ReadOnlySpan<int> words)
    {
        CheckIds(words, draw.Words);
        int[] sorted = words.ToArray();
        Array.Sort(sorted);
        StreamKey key = seed.Branch((long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(sorted.AsSpan())));
        Corpus copies = Corpus.From([.. Enumerable.Repeat(sorted, Copies)], draw.Words);
        ushort[] topics = Array.ConvertAll(copies.WordIds, word => likeliest[word]);
        var job = new TokenJob(table, topics, new DocumentOrder(copies));

        var shares = new double[draw.TopicCount];
        var counts = new int[draw.TopicCount];
        KernelSet kernel = kernels.Get();
        for (int sweep = -DiscardedSweeps; sweep < KeptSweeps; sweep++)
        {
            job.Begin(copies, draw.Prior, key.Branch(sweep), default);
            kernel.Tokens.Run(job);
            for (int copy = 0; sweep >= 0 && copy < Copies; copy++)
            {
                Array.Clear(counts);
                foreach (int topic in topics.AsSpan(copy * words.Length, words.Length))
                    counts[topic]++;
                draw.AddShares(counts, words.Length, shares, 1.0 / (Copies * KeptSweeps));
            }
        }
        kernels.Return(kernel);
        return shares;
    }

    private sealed class KernelPolicy(int vectorBits) : IPooledObjectPolicy<KernelSet>
    {
        public KernelSet Create() => KernelSet.For(vectorBits);

        public bool Return(KernelSet obj) => true;
    }
}

using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>What the atoms need to know of the documents: for each slot, the histogram of its counts X_dk.</summary>
internal sealed class DocumentTally
{
    private const int MostBins = 256;

    private readonly TopicState state;
    private readonly Part[] parts;
    private readonly Action<int, int> countChunk;
    private readonly RisingSeries rising;
    private long[] totals = [];

    public DocumentTally(TopicState state)
    {
        this.state = state;
        parts = [.. Enumerable.Range(0, state.Workers.Count)
            .Select(_ => new Part(Math.Min(MostBins, state.Lengths.Longest + 1)))];
        (countChunk, rising) = (CountChunk, new RisingSeries(parts[0].Histogram));
    }

    /// <summary>The part of the counts' log probability that no rate enters.</summary>
    public double CountTerms { get; private set; }

    public ReadOnlySpan<Repeated> this[int slot] => parts[0].Histogram[slot];

    /// <summary>The tokens on a slot.</summary>
    public long Total(int slot) => slot < parts[0].Histogram.Rows ? totals[slot] : 0;

    /// <summary>Σ_d log Γ(a + X_dk) − log Γ(a) for a slot of weight a.</summary>
    public double LogRising(int slot, double weight) => rising.At(slot, weight);

    /// <summary>The documents that use a slot.</summary>
    public int Uses(int slot)
    {
        int documents = 0;
        foreach (Repeated count in this[slot])
            documents += count.Times;
        return documents;
    }

    /// <summary>Until the next count, no slot has tokens.</summary>
    public void Clear() => parts[0].Histogram.Clear(0);

    public void Count(int slots)
    {
        foreach (Part part in parts)
            part.IsUsed = false;
        Part all = parts[0].Ready(slots);
        state.Workers.For(state.Chunks.Count, countChunk);
        foreach (Part part in parts.AsSpan(1))
        {
            if (part.IsUsed)
            {
                all.Histogram.Add(part.Histogram);
                all.CountTerms += part.CountTerms;
            }
        }
        all.Histogram.Finish(state.Ranks);
        rising.Expand();
        CountTerms = state.Lengths.Decode(state.Ranks.Sum(all.CountTerms));

        Buffers.Reserve(ref totals, slots).Clear();
        for (int slot = 0; slot < slots; slot++)
        {
            foreach ((int count, int times) in this[slot])
                totals[slot] += (long)count * times;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountChunk(int chunk, int worker)
    {
        int slots = parts[0].Histogram.Rows;
        Part part = parts[worker].Ready(slots);
        long terms = 0;
        for ((int document, int end) = state.Chunks[chunk]; document < end; document++)
        {
            ReadOnlySpan<ushort> topics = state.TopicsOf(document);
            if (topics.IsEmpty)
                continue;
            ReadOnlySpan<SlotCount> counts = state.Kept[document];
            if (counts.IsEmpty)
                counts = part.Counts.List(topics, slots);
            foreach ((ushort slot, int count) in counts)
                part.Histogram.Add(slot, count);
            terms += state.Lengths.CountTerms(topics.Length, counts);
        }
        part.CountTerms += terms;
    }

    private sealed class Part(int bins)
    {
        public CountHistogram Histogram { get; } = new(bins);

        public DocumentCounts Counts { get; } = new();

        public long CountTerms { get; set; }

        public bool IsUsed { get; set; }

        public Part Ready(int slots)
        {
            if (!IsUsed)
            {
                Histogram.Clear(slots);
                (CountTerms, IsUsed) = (0, true);
            }
            return this;
        }
    }
}

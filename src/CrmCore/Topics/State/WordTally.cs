using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>The tokens of one word on one slot. The word is counted from the start of its band.</summary>
internal readonly record struct WordCount(ushort Word, ushort Slot, int Count);

/// <summary>
/// The non-zero counts n_kw, recounted from the tokens. The words are divided into ranges, and each document's tokens
/// with them. A thread takes a range at a time, so counting needs no lock and stays within the cache.
/// </summary>
internal sealed class WordTally
{
    /// <summary>A range should have this many tokens, and on average this many of each document's.</summary>
    private const int RangeTokens = 4096, PieceTokens = 6;

    private readonly TopicState state;
    private readonly WordCount[][] bands;
    private readonly int[] lengths;
    private readonly CountHistogram histogram;
    private readonly Action<int, int> countRange, collectBand;
    private bool hasHistogram;

    /// <summary>Each range's first band, and then the number of bands.</summary>
    private int[] firstBands = [];

    /// <summary>For each range but the first, the token at which it begins in each document.</summary>
    private int[][] cuts = [];

    public WordTally(TopicState state)
    {
        this.state = state;
        bands = [.. Enumerable.Repeat(Array.Empty<WordCount>(), state.Table.Bands)];
        lengths = new int[bands.Length];
        histogram = new CountHistogram((int)Math.Min(1024, state.Lengths.Tokens + 1));
        (countRange, collectBand) = (CountRange, CollectBand);
        Divide();
    }

    /// <summary>How often each count n_kw occurs.</summary>
    public ReadOnlySpan<Repeated> Histogram
    {
        get
        {
            if (!hasHistogram)
            {
                histogram.Clear(1);
                for (int band = 0; band < bands.Length; band++)
                {
                    foreach (WordCount cell in this[band])
                        histogram.Add(0, cell.Count);
                }
                histogram.Finish(Ranks.Alone);
                hasHistogram = true;
            }
            return histogram[0];
        }
    }

    /// <summary>A band's counts, by word and then by slot.</summary>
    public ReadOnlySpan<WordCount> this[int band] => bands[band].AsSpan(0, lengths[band]);

    /// <summary>Overwrites the table.</summary>
    public void Count(int slots)
    {
        state.Table.Resize(slots);
        state.Workers.For(firstBands.Length - 1, countRange);
        if (state.Ranks.Count > 1)
        {
            state.Ranks.Sum(state.Table.Counts(0, state.Table.Words));
            state.Workers.For(bands.Length, collectBand);
        }
        hasHistogram = false;
    }

    /// <summary>Cuts the corpus into ranges of about equal work. No count depends on where.</summary>
    public void Divide()
    {
        // Clearing and reading a word's row costs about as much as counting 64 tokens.
        Corpus corpus = state.Corpus;
        var workBefore = new long[bands.Length + 1];
        foreach (int word in corpus.WordIds)
            workBefore[word / TopicTable.BandWords + 1]++;
        for (int band = 0; band < bands.Length; band++)
            workBefore[band + 1] += workBefore[band] + 64 * TopicTable.BandWords;

        int threads = state.Workers.Count, length = corpus.Tokens / Math.Max(corpus.Documents, 1);
        int ranges = Math.Max(Math.Min(length / PieceTokens, bands.Length / 8) / threads, 1) * threads;
        ranges = Math.Clamp(Math.Min(corpus.Tokens / RangeTokens, length / 2), 1, ranges);
        firstBands = new int[ranges + 1];
        for (int range = 1; range <= ranges; range++)
        {
            int band = Array.BinarySearch(workBefore, workBefore[^1] * range / ranges);
            firstBands[range] = band < 0 ? ~band : band;
        }

        cuts = [.. Enumerable.Range(1, ranges - 1).Select(_ => new int[corpus.Documents])];
        for (int document = 0; document < corpus.Documents; document++)
        {
            for (int range = 1, token = corpus.Starts[document]; range < ranges; range++)
            {
                while (token < corpus.Starts[document + 1] && corpus.WordIds[token] < FirstWord(range))
                    token++;
                cuts[range - 1][document] = token;
            }
        }
    }

    private int FirstWord(int range) => Math.Min(firstBands[range] * TopicTable.BandWords, state.Table.Words);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void CountRange(int range, int worker)
    {
        const int Ahead = 6;
        state.Table.Counts(FirstWord(range), FirstWord(range + 1) - FirstWord(range)).Clear();
        ReadOnlySpan<int> starts = range == 0 ? state.Corpus.Starts : cuts[range - 1];
        ReadOnlySpan<int> ends = range == cuts.Length ? state.Corpus.Starts.AsSpan(1) : cuts[range];
        int* cells = (int*)state.Table.Row(0);
        nint stride = state.Table.Stride;
        fixed (int* words = state.Corpus.WordIds)
        fixed (ushort* topics = state.Topics)
        {
            for (int document = 0; document < ends.Length; document++)
            {
                if (Sse.IsSupported && document + Ahead < ends.Length)
                {
                    Sse.Prefetch0(words + starts[document + Ahead]);
                    Sse.Prefetch0(words + ends[document + Ahead]);
                    Sse.Prefetch0(topics + starts[document + Ahead]);
                }
                for (nint token = starts[document], end = ends[document]; token < end; token++)
                    cells[words[token] * stride + topics[token]]++;
            }
        }
        for (int band = firstBands[range]; state.Ranks.Count == 1 && band < firstBands[range + 1]; band++)
            CollectBand(band, worker);
    }

    private void CollectBand(int band, int worker) =>
        lengths[band] = state.Kernels(worker).Table.Collect(state.Table, band, ref bands[band]);
}

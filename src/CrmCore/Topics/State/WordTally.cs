using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>The tokens of one word on one slot. The word is counted from the start of its band.</summary>
internal readonly record struct WordCount(ushort Word, ushort Slot, int Count);

/// <summary>
/// The non-zero counts n_kw, recounted from the tokens. The words are divided into ranges, and each document's tokens
/// with them. A thread takes a range at a time, so counting needs no lock and stays within the cache.
/// The table's cells are the counters. A bit for each says whether it is one yet, which spares clearing and reading
/// them all.
/// </summary>
internal sealed class WordTally
{
    /// <summary>A range should have this many tokens, and on average this many of each document's.</summary>
    private const int RangeTokens = 4096, PieceTokens = 16;

    private readonly TopicState state;
    private readonly WordCount[][] bands;
    private readonly int[] lengths;
    private readonly CountHistogram histogram;
    private readonly Action<int, int> countRange, collectBand;
    private ulong[] counted = [];
    private int longestRange;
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
        (countRange, collectBand) = (CountRange, (band, _) => CollectBand(band, 0));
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
        Buffers.Reserve(ref counted, (int)(((long)bands.Length * BandCells + 63) / 64));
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
        // A word counts for 64 tokens, which keeps a range of rare words from outgrowing the cache.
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

        longestRange = Enumerable.Range(0, ranges).Max(range => FirstWord(range + 1) - FirstWord(range));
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

    /// <summary>A multiple of 64, so that no two bands share a word of bits.</summary>
    private int BandCells => TopicTable.BandWords * state.Table.Width;

    private int FirstWord(int range) => Math.Min(firstBands[range] * TopicTable.BandWords, state.Table.Words);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void CountRange(int range, int worker)
    {
        const int Ahead = 6;

        // Where the table has room, each worker counts all its ranges in one place, which then stays in its cache.
        bool reuses = state.Ranks.Count == 1 && (long)longestRange * state.Workers.Count <= state.Table.Words;
        int shift = reuses ? worker * longestRange - FirstWord(range) : 0;
        if (state.Ranks.Count > 1)
            state.Table.Counts(FirstWord(range), FirstWord(range + 1) - FirstWord(range)).Clear();
        Counted(firstBands[range], firstBands[range + 1]).Clear();
        ReadOnlySpan<int> starts = range == 0 ? state.Corpus.Starts : cuts[range - 1];
        ReadOnlySpan<int> ends = range == cuts.Length ? state.Corpus.Starts.AsSpan(1) : cuts[range];
        int* cells = (int*)state.Table.Row(shift);
        nint stride = state.Table.Width;
        fixed (int* words = state.Corpus.WordIds)
        fixed (ulong* bits = counted)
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
                {
                    nint cell = words[token] * stride + topics[token];
                    ulong seen = bits[cell >> 6];
                    cells[cell] = (cells[cell] & -(int)(seen >> (int)cell & 1)) + 1;
                    bits[cell >> 6] = seen | 1UL << (int)cell;
                }
            }
        }
        for (int band = firstBands[range]; state.Ranks.Count == 1 && band < firstBands[range + 1]; band++)
            CollectBand(band, shift);
    }

    private Span<ulong> Counted(int firstBand, int endBand) =>
        counted.AsSpan(firstBand * (BandCells / 64), (endBand - firstBand) * (BandCells / 64));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectBand(int band, int shift)
    {
        (int first, int words) = state.Table.Band(band);
        ReadOnlySpan<int> cells = state.Table.Counts(first + shift, words);
        Span<ulong> bits = Counted(band, band + 1);
        for (int cell = 0; state.Ranks.Count > 1 && cell < cells.Length; cell++)
            bits[cell >> 6] |= (cells[cell] > 0 ? 1UL : 0) << cell;
        int length = 0, width = state.Table.Width;
        foreach (ulong mask in bits)
            length += BitOperations.PopCount(mask);
        if (bands[band].Length < length)
            bands[band] = new WordCount[length + length / 4 + 8];
        lengths[band] = length;

        // Dividing by a product is exact for all cells of a band.
        Span<WordCount> found = bands[band];
        long inverse = (1L << 40) / width + 1;
        for (int index = 0, next = 0; index < bits.Length; index++)
        {
            for (ulong mask = bits[index]; mask != 0; mask &= mask - 1)
            {
                int cell = index * 64 + BitOperations.TrailingZeroCount(mask), word = (int)(cell * inverse >> 40);
                found[next++] = new WordCount((ushort)word, (ushort)(cell - word * width), cells[cell]);
            }
        }
    }
}

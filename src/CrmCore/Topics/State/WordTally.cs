using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>The tokens of one word on one slot. The word is counted from the start of its band.</summary>
internal readonly record struct WordCount(ushort Word, ushort Slot, int Count);

/// <summary>
/// The non-zero counts n_kw, recounted from the tokens. The words are divided into ranges, and each document's tokens
/// with them. A thread takes a range at a time, so counting needs no lock and stays within the cache.
/// The counters are bytes in the table's memory. One that is full hands its count to a list of carries.
/// </summary>
internal sealed unsafe class WordTally
{
    /// <summary>A range should have this many tokens, and on average this many of each document's.</summary>
    private const int RangeTokens = 4096, PieceTokens = 32;

    private readonly TopicState state;
    private readonly WordCount[][] bands;
    private readonly int[] lengths;
    private readonly CountHistogram histogram;
    private readonly Action<int, int> countRange, spread, collectSums;
    private readonly List<long>[] carries;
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
        carries = [.. Enumerable.Range(0, state.Workers.Count).Select(_ => new List<long>(64))];
        (countRange, spread, collectSums) = (CountRange, Spread, CollectSums);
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
            state.Workers.For(bands.Length, spread);
            state.Ranks.Sum(state.Table.Counts(0, state.Table.Words));
            state.Workers.For(bands.Length, collectSums);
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

    private int FirstWord(int range) => Math.Min(firstBands[range] * TopicTable.BandWords, state.Table.Words);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountRange(int range, int worker)
    {
        const int Ahead = 6;

        // Where the table has room, each worker counts all its ranges in one place, which then stays in its cache.
        (nint first, nint stride) = (FirstWord(range), state.Table.Width);
        bool reuses = (long)longestRange * state.Workers.Count <= (long)sizeof(float) * state.Table.Words;
        byte* counters = (byte*)state.Table.Row(0) + (reuses ? (nint)worker * longestRange : first) * stride;
        NativeMemory.Clear(counters, (nuint)((FirstWord(range + 1) - first) * stride));
        List<long> carried = carries[worker];
        carried.Clear();

        ReadOnlySpan<int> starts = range == 0 ? state.Corpus.Starts : cuts[range - 1];
        ReadOnlySpan<int> ends = range == cuts.Length ? state.Corpus.Starts.AsSpan(1) : cuts[range];
        byte* cells = counters - first * stride;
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
                nint token = starts[document], end = ends[document];
                while ((token = CountUntilFull(words, topics, token, end, cells, stride)) < end)
                {
                    cells[words[token] * stride + topics[token]] = 1;
                    carried.Add((long)words[token] << 16 | topics[token++]);
                }
            }
        }
        for (int band = firstBands[range]; band < firstBands[range + 1]; band++)
            Collect(band, cells + (nint)band * TopicTable.BandWords * stride);
        foreach (long cell in carried)
            Carry((int)(cell >> 16), (ushort)cell);
    }

    /// <summary>Returns the first token whose counter is full, or the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint CountUntilFull(int* words, ushort* topics, nint token, nint end, byte* cells, nint stride)
    {
        while (token < end && ++cells[words[token] * stride + topics[token]] != 0)
            token++;
        return token;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int band, byte* counters)
    {
        int width = state.Table.Width, cells = state.Table.Band(band).Count * width, length = 0;

        // Dividing by a product is exact for all cells of a band.
        long inverse = (1L << 40) / width + 1;
        WordCount[] found = bands[band];
        for (int start = 0; start < cells; start += 64)
        {
            ulong mask = NonZero(counters + start) & ulong.MaxValue >> Math.Max(start + 64 - cells, 0);
            if (length + BitOperations.PopCount(mask) > found.Length)
                found = Grow(band, length + BitOperations.PopCount(mask));
            for (; mask != 0; mask &= mask - 1)
            {
                int cell = start + BitOperations.TrailingZeroCount(mask), word = (int)(cell * inverse >> 40);
                found[length++] = new WordCount((ushort)word, (ushort)(cell - word * width), counters[cell]);
            }
        }
        lengths[band] = length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong NonZero(byte* counters) =>
        ~Vector512.Equals(Vector512.Load(counters), Vector512<byte>.Zero).ExtractMostSignificantBits();

    private WordCount[] Grow(int band, int length)
    {
        Array.Resize(ref bands[band], length + length / 4 + 8);
        return bands[band];
    }

    private void Carry(int word, ushort slot)
    {
        Span<WordCount> cells = bands[word / TopicTable.BandWords].AsSpan(0, lengths[word / TopicTable.BandWords]);
        ref WordCount cell = ref cells[cells.BinarySearch(new Place(word % TopicTable.BandWords, slot))];
        cell = cell with { Count = cell.Count + byte.MaxValue };
    }

    /// <summary>Writes this rank's counts of a band into the table, for the sum over the ranks.</summary>
    private void Spread(int band, int worker)
    {
        (int first, int words) = state.Table.Band(band);
        Span<int> cells = state.Table.Counts(first, words);
        cells.Clear();
        foreach (WordCount cell in this[band])
            cells[cell.Word * state.Table.Width + cell.Slot] = cell.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectSums(int band, int worker)
    {
        (int first, int words) = state.Table.Band(band);
        int length = 0;
        for (int word = 0; word < words; word++)
        {
            ReadOnlySpan<int> row = state.Table.Counts(first + word, 1);
            for (int slot = 0; row[slot..].IndexOfAnyExcept(0) is >= 0 and int gap; slot++)
            {
                slot += gap;
                WordCount[] found = length < bands[band].Length ? bands[band] : Grow(band, length + 1);
                found[length++] = new WordCount((ushort)word, (ushort)slot, row[slot]);
            }
        }
        lengths[band] = length;
    }

    private readonly struct Place(int word, int slot) : IComparable<WordCount>
    {
        public int CompareTo(WordCount other) => (word - other.Word << 16) + slot - other.Slot;
    }
}

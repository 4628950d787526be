using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Topics;

/// <summary>
/// Runs of consecutive documents that are worth handing to a thread. No draw depends on where they are cut.
/// </summary>
internal sealed class DocumentChunks
{
    private readonly int[] starts;

    public DocumentChunks(Corpus corpus, int leastTokens)
    {
        var cuts = new List<int> { 0 };
        for (int end = 1; end <= corpus.Documents; end++)
        {
            if (end == corpus.Documents || corpus.Starts[end] - corpus.Starts[cuts[^1]] >= leastTokens)
                cuts.Add(end);
        }
        starts = [.. cuts];
    }

    public int Count => starts.Length - 1;

    public (int First, int End) this[int chunk] => (starts[chunk], starts[chunk + 1]);
}

/// <summary>One document's count on each slot, and the slots that it uses.</summary>
internal sealed class DocumentCounts
{
    private int[] counts = [], used = [];
    private int usedCount;

    /// <summary>In an order that depends on the topics and the number of slots alone.</summary>
    public ReadOnlySpan<int> Used => used.AsSpan(0, usedCount);

    public int this[int slot] => counts[slot];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Count(ReadOnlySpan<ushort> topics, int slots)
    {
        if (used.Length <= slots)
            (counts, used, usedCount) = (new int[2 * slots + 64], new int[2 * slots + 1], 0);
        fixed (int* tally = counts, seen = used)
        {
            for (int* slot = seen, end = seen + usedCount; slot < end; slot++)
                tally[*slot] = 0;
            nint found = 0;
            if (topics.Length < slots / 16)
            {
                foreach (nint slot in topics)
                {
                    seen[found] = (int)slot;
                    found += (tally[slot]++ - 1) >>> 31;
                }
            }
            else
            {
                foreach (nint slot in topics)
                    tally[slot]++;
                for (int start = 0; start < slots; start += 64)
                {
                    for (ulong mask = Positive(tally + start); mask != 0; mask &= mask - 1)
                        seen[found++] = start + BitOperations.TrailingZeroCount(mask);
                }
            }
            usedCount = (int)found;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe ulong Positive(int* tally)
    {
        ulong mask = 0;
        for (int lane = 0; lane < 64; lane += 16)
        {
            int* at = tally + lane;
            Vector128<short> low = Vector128.NarrowWithSaturation(Vector128.Load(at), Vector128.Load(at + 4));
            Vector128<short> high = Vector128.NarrowWithSaturation(Vector128.Load(at + 8), Vector128.Load(at + 12));
            mask |= (ulong)(-Vector128.NarrowWithSaturation(low, high)).ExtractMostSignificantBits() << lane;
        }
        return mask;
    }
}

using System.Numerics;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;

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

    public void Count(ReadOnlySpan<ushort> topics, int slots)
    {
        foreach (int slot in Used)
            counts[slot] = 0;
        Span<int> tally = Buffers.Reserve(ref counts, slots + 64), seen = Buffers.Reserve(ref used, slots + 1);
        int found = 0;
        if (topics.Length < slots / 16)
        {
            foreach (int slot in topics)
            {
                seen[found] = slot;
                found += tally[slot]++ == 0 ? 1 : 0;
            }
        }
        else
        {
            foreach (int slot in topics)
                tally[slot]++;
            for (int start = 0; start < slots; start += 64)
            {
                for (ulong mask = Positive(tally.Slice(start, 64)); mask != 0; mask &= mask - 1)
                    seen[found++] = start + BitOperations.TrailingZeroCount(mask);
            }
        }
        usedCount = found;
    }

    private static ulong Positive(ReadOnlySpan<int> tally)
    {
        ulong mask = 0;
        for (int lane = 0; lane < tally.Length; lane += Vector128<int>.Count)
            mask |= (ulong)(-Vector128.Create(tally[lane..])).ExtractMostSignificantBits() << lane;
        return mask;
    }
}

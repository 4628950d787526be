using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Topics;

/// <summary>One document's count on each slot, and the slots that it uses.</summary>
internal sealed class DocumentCounts
{
    /// <summary>The slots of a document of this many tokens come in ascending order.</summary>
    public const int SortedFrom = 40;

    private int[] counts = [], used = [];
    private SlotCount[] pairs = [];
    private int usedCount;

    /// <summary>In an order that depends on the topics and the number of slots alone.</summary>
    public ReadOnlySpan<int> Used => used.AsSpan(0, usedCount);

    public int this[int slot] => counts[slot];

    /// <summary>Counts the topics, and lists those in <see cref="Used"/> with their counts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<SlotCount> List(ReadOnlySpan<ushort> topics, int slots)
    {
        Count(topics, slots);
        for (int index = 0; index < usedCount; index++)
            pairs[index] = new SlotCount((ushort)used[index], counts[used[index]]);
        return pairs.AsSpan(0, usedCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Count(ReadOnlySpan<ushort> topics, int slots)
    {
        if (used.Length <= slots)
        {
            (counts, used, usedCount) = (new int[2 * slots + 64], new int[2 * slots + 1], 0);
            pairs = new SlotCount[used.Length];
        }
        fixed (int* tally = counts, seen = used)
        {
            for (int* slot = seen, end = seen + usedCount; slot < end; slot++)
                tally[*slot] = 0;
            nint found = 0;
            if (topics.Length < Math.Clamp(slots / 16, 16, SortedFrom))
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

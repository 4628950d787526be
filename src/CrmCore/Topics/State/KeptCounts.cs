using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace CrmCore.Topics;

/// <summary>A document's tokens on one slot.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 2)]
internal readonly record struct SlotCount(ushort Slot, int Count);

/// <summary>
/// The documents' counts as the token step left them, which spares counting every token twice a sweep. A short
/// document has no room here, and one with unusually many topics too little. Those are counted again, with the same
/// result, so no draw depends on what is kept.
/// </summary>
internal sealed class KeptCounts
{
    private const int LeastRoom = 20, TokensForAPlace = 16;

    private readonly SlotCount[] counts;
    private readonly int[] starts;
    private readonly ushort[] lengths;

    public KeptCounts(Corpus corpus)
    {
        (starts, lengths) = (new int[corpus.Documents + 1], new ushort[corpus.Documents]);
        for (int document = 0; document < corpus.Documents; document++)
        {
            int length = corpus[document].Length;
            starts[document + 1] = starts[document]
                + (length < DocumentCounts.SortedFrom ? 0 : LeastRoom + length / TokensForAPlace);
        }
        counts = new SlotCount[starts[^1]];
    }

    /// <summary>Empty if the document's counts are not kept.</summary>
    public ReadOnlySpan<SlotCount> this[int document]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => counts.AsSpan(starts[document], lengths[document]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(int document)
    {
        fixed (SlotCount* all = counts)
        {
            if (Sse.IsSupported)
            {
                Sse.Prefetch0(all + starts[document]);
                Sse.Prefetch0(all + starts[document] + lengths[document]);
            }
        }
    }

    /// <summary>For when tokens change outside the vector kernel.</summary>
    public void Forget(int document) => lengths[document] = 0;

    public void ForgetAll() => Array.Clear(lengths);

    /// <summary>Keeps counts in order of their slots. They come nearly in that order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(int document, ReadOnlySpan<SlotCount> found)
    {
        Span<SlotCount> room = counts.AsSpan(starts[document]..starts[document + 1]);
        int length = lengths[document] = (ushort)(found.Length <= room.Length ? found.Length : 0);
        for (int index = 0; index < length; index++)
        {
            int place = index;
            for (; place > 0 && room[place - 1].Slot > found[index].Slot; place--)
                room[place] = room[place - 1];
            room[place] = found[index];
        }
    }
}

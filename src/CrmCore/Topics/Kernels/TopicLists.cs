using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>
/// The topics of several documents, a document to a lane. A topic that has x of a document's other tokens pulls with
/// (x + a)(x + r)/(x + r + λ) = x(x + c)/(x + r + λ) + a·s, where s = r/(r + λ) and c = r + a − a·s. The first term is
/// 0 off the list. Over the head, the second sums to s times the word's mass. A list starts with the atoms past the
/// head that the document's slice reaches, which carry both terms.
/// </summary>
internal sealed unsafe class TopicLists<T>
    where T : struct, ISingles<T>
{
    /// <summary>An entry has a vector of each: slots, x, c, a·s or 0, scales, and the weights so far.</summary>
    public const int Slots = 0, Counts = 1, Shifts = 2, Bases = 3, Scales = 4, Totals = 5, Fields = 6;

    /// <summary>The slot of a spare place. It is no token's, and its low bits name a cell of the row.</summary>
    private const int Spare = TopicTable.MostSlots + 1;

    private readonly Lane[] lanes = new Lane[T.Count];
    private AlignedArray<float> memory;
    private TopicTable table = null!;

    /// <summary>No lane has an atom past the head from here on.</summary>
    private float* tailEnd;

    public float* Entries { get; private set; }

    /// <summary>The end of the longest list.</summary>
    public float* End { get; private set; }

    public void Clear(TopicTable topics)
    {
        table = topics;
        End = tailEnd = Entries;
    }

    /// <summary>Lists a document's topics in a lane, after the atoms past the head that it reaches.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Fill(int lane, ReadOnlySpan<SlotCount> counts, int reach, float failures, float share)
    {
        ref Lane own = ref lanes[lane];
        own = new Lane { Failures = failures, Share = share, Reach = reach };
        foreach (int slot in table.Tail[..reach])
            Place(ref own, lane, own.Listed++, slot, 0);
        if (At(0, reach, Slots) > tailEnd)
            tailEnd = (float*)At(0, reach, Slots);
        foreach ((ushort slot, int count) in counts)
        {
            if (table.HeadScales[slot] != 0)
                Place(ref own, lane, own.Listed++, slot, count);
            else
                *At(lane, table.Tail.IndexOf(slot), Counts) = count;
        }
    }

    /// <summary>Writes a lane's counts above 0, with one more token on a slot, and returns their number.</summary>
    [MethodImpl(AggressiveOptimization)]
    public int Read(int lane, int added, Span<SlotCount> counts)
    {
        int length = 0;
        for (int* entry = At(lane, 0, Slots), end = At(lane, lanes[lane].Listed, Slots); entry < end;)
        {
            int count = entry[Counts * T.Count] + (*entry == added ? 1 : 0);
            counts[length] = new SlotCount((ushort)*entry, count);
            length += count > 0 ? 1 : 0;
            entry += Fields * T.Count;
        }
        return length;
    }

    /// <summary>Asks for the cells that tokens with these rows will need, a row at a time.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public void Prefetch(int* rows)
    {
        for (nint lane = 0; Sse.IsSupported && lane < T.Count; lane++)
        {
            float* row = table.Row(0) + rows[lane];
            for (float* entry = Entries + lane, end = End; entry < end; entry += Fields * T.Count)
                Sse.Prefetch0(row + *(ushort*)entry);
        }
    }

    /// <summary>
    /// In each lane, the first slot whose running total passes the target, so never one of no weight; or −1 if none
    /// does.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public T Find(T targets)
    {
        T slots = T.FromBits(-1);
        for (float* entry = End, first = Entries; entry > first;)
        {
            entry -= Fields * T.Count;
            slots = T.IfAtMost(T.Load(entry + Totals * T.Count), targets, slots, T.Load(entry + Slots * T.Count));
        }
        return slots;
    }

    /// <summary>The lanes whose target falls on an atom past the head.</summary>
    [MethodImpl(AggressiveInlining)]
    public ulong FallInTail(T targets)
    {
        ulong found = 0;
        for (float* entry = Entries; entry < tailEnd; entry += Fields * T.Count)
        {
            found |= ~T.AtMost(T.Load(entry + Totals * T.Count), targets)
                & T.PositiveIntegers(T.Load(entry + Bases * T.Count));
        }
        return found;
    }

    /// <summary>Makes sure that a slot is listed, if it can in the place of one with no token.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Include(int lane, int slot)
    {
        ref Lane own = ref lanes[lane];
        int free = own.Listed;
        for (int place = own.Listed - 1, reach = own.Reach; place >= 0; place--)
        {
            int* entry = At(lane, place, Slots);
            if (*entry == slot)
                return;
            free ^= (free ^ place) & (entry[Counts * T.Count] - 1 & reach - 1 - place) >> 31;
        }
        own.Listed = Math.Max(own.Listed, free + 1);
        Place(ref own, lane, free, slot, 0);
    }

    /// <summary>
    /// Scales the atoms past the head as the next token sees them: one that would become the document's last gains by
    /// 1/ξ. Returns whether any of them has a token, the next included.
    /// </summary>
    /// <param name="lane">The document's lane.</param>
    /// <param name="added">The slot that the token before took, which the counts do not hold yet.</param>
    /// <param name="removed">The next token's slot, which they still hold.</param>
    [MethodImpl(AggressiveOptimization)]
    public bool WeighTail(int lane, int added, int removed)
    {
        int last = 0, reach = lanes[lane].Reach, tokens = 0;
        for (int place = 0; place < reach; place++)
        {
            int slot = *At(lane, place, Slots), count = *At(lane, place, Counts) + (slot == added ? 1 : 0);
            last = count > (slot == removed ? 1 : 0) ? place + 1 : last;
            tokens += count;
        }
        float gain = 1, growth = (float)(1 / table.Continuation);
        for (int place = 0; place < reach; place++)
        {
            gain *= place >= last ? growth : 1;
            *(float*)At(lane, place, Scales) = table.Scales[*At(lane, place, Slots)] * gain;
        }
        return tokens > 0;
    }

    [MethodImpl(AggressiveInlining)]
    private int* At(nint lane, nint place, int field) => (int*)Entries + (place * Fields + field) * T.Count + lane;

    [MethodImpl(AggressiveInlining)]
    private void Place(ref Lane own, int lane, int place, int slot, int count)
    {
        if (At(0, place, Slots) == End)
            Lengthen();
        float* entry = (float*)At(lane, place, Slots);
        float prior = table.Priors[slot];
        (*(int*)entry, ((int*)entry)[Counts * T.Count]) = (slot, count);
        entry[Shifts * T.Count] = own.Failures + (prior - prior * own.Share);
        entry[Bases * T.Count] = place < own.Reach ? prior * own.Share : 0;
        entry[Scales * T.Count] = table.Scales[slot];
    }

    /// <summary>Adds a spare place to every list.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Lengthen()
    {
        int length = (int)(End - Entries);
        if (length == memory.Length)
        {
            var larger = new AlignedArray<float>(length + Math.Max(length, 24 * Fields * T.Count));
            new Span<float>(Entries, length).CopyTo(larger.Span);
            tailEnd = larger.Pointer + (tailEnd - Entries);
            Entries = (memory = larger).Pointer;
            End = Entries + length;
        }
        T.FromBits(Spare).Store(End);
        for (int field = Counts; field < Totals; field++)
            default(T).Store(End + field * T.Count);
        End += Fields * T.Count;
    }

    private struct Lane
    {
        /// <summary>The document's r and s.</summary>
        public float Failures, Share;

        /// <summary>How many atoms past the head its slice reaches, and how many places it uses.</summary>
        public int Reach, Listed;
    }
}

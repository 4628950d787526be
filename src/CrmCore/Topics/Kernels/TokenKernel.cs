using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>One worker's share of the token step; <see cref="ReferenceTokenStep"/> states what it draws.</summary>
internal abstract class TokenKernel
{
    /// <summary>Redraws every token of the documents that it can claim.</summary>
    public abstract void Run(TokenJob job, int worker = 0);
}

/// <summary>
/// A token depends on the one before it, and the chain of sums, search and update is long. So several documents are
/// seated at once and take turns, a token each, and the processor overlaps their work.
/// </summary>
internal sealed unsafe class TokenKernel<T> : TokenKernel
    where T : struct, ISingles<T>
{
    private const int Seats = 8, BlockSlots = TopicTable.BlockSlots;

    /// <summary>A document whose factors 1/ξ could pass e to this power would overflow a float.</summary>
    private const double DeepestSlice = 24;

    private readonly AlignedArray<Seat<T>> seats = new(Seats);
    private readonly ReferenceTokenStep reference = new();
    private AlignedArray<float> memory;
    private int preparedWidth, searchLength, taker, next, limit;

    public override void Run(TokenJob job, int worker = 0)
    {
        Prepare(job.Table);
        fixed (int* words = job.Corpus.WordIds)
        fixed (ushort* topics = job.Topics)
        {
            (taker, next, limit) = (worker, 0, 0);
            if (job.Table.HoldsMeans)
                Run<OwnTokenLeftOut>(job, words, topics);
            else
                Run<Exact>(job, words, topics);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Run<TMode>(TokenJob job, int* words, ushort* topics)
        where TMode : struct
    {
        TopicTable table = job.Table;
        Seat<T>* first = seats.Pointer, end = first;
        for (; end < first + Seats && Admit(end, job, words, topics); end++)
            Remove<TMode>(end, table);

        while (end > first)
        {
            DrawLanes(first, end, table, job.Key);
            FindSlots(first, end, searchLength);
            if (!Move<TMode>(first, end, job))
                continue;
            for (Seat<T>* seat = end - 1; seat >= first; seat--)
            {
                if (seat->Word < seat->End)
                    continue;
                Vacate(seat, table);
                if (Admit(seat, job, words, topics))
                    Remove<TMode>(seat, table);
                else
                    Swap(seat, --end);
            }
        }
    }

    /// <summary>
    /// Adds up the products of the word's row and the document's weights, and draws a lane by its total.
    /// </summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void DrawLanes(Seat<T>* seat, Seat<T>* end, TopicTable table, StreamKey key)
    {
        for (; seat < end; seat++)
        {
            T uniform = seat->NextUniform(key), total = default;
            float* row = seat->Row, weights = seat->Weights, totals = seat->Totals;
            float* following = table.Row(seat->Word[seat->Word + 1 < seat->End ? 1 : 0]);
            int* block = seat->Blocks, last = block + seat->BlockCount;
            do
            {
                nint start = *block;
                total += T.BlockProducts(row + start, weights + start);
                total.Store(totals);
                totals += T.Count;
                if (Sse.IsSupported)
                {
                    Sse.Prefetch0(following + start);
                    Sse.Prefetch0(following + start + BlockSlots / 2);
                }
            }
            while (++block < last);
            seat->Drawn = Block<T>.DrawLane(total, uniform, seat->Rests);
        }
    }

    /// <summary>
    /// Bisects the lane's totals with no branch on the data. Floats from 0 are ordered as their bits are.
    /// </summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void FindSlots(Seat<T>* seat, Seat<T>* end, nint searchLength)
    {
        for (; seat < end; seat++)
        {
            nint lane = seat->Drawn, passed = 0;
            float* totals = seat->Totals - T.Count + lane;
            nint rest = ((int*)totals)[-T.Count];
            for (nint step = searchLength * T.Count >> 1; step >= T.Count; step >>= 1)
                passed += step & ~((rest - ((int*)totals)[passed + step]) >> 63);
            nint slot = lane + seat->Blocks[(nuint)passed / (nuint)T.Count];
            float within = totals[-T.Count] - totals[passed];
            seat->Drawn = (int)slot + Block<T>.Find(seat->Row + slot, seat->Weights + slot, within);
        }
    }

    /// <summary>Gives each seat's token its new topic and takes out the next. True if a document has no next.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static bool Move<TMode>(Seat<T>* seat, Seat<T>* end, TokenJob job)
    {
        TopicTable table = job.Table;
        bool finished = false;
        for (; seat < end; seat++)
        {
            nint slot = seat->Drawn;
            if (slot >= table.Width || !(seat->Weights[slot] * seat->Row[slot] > 0))
                slot = PickInClosedBlock(seat, job, (int)slot);
            if (typeof(TMode) == typeof(OwnTokenLeftOut))
                Change(seat, table, *seat->Topic, 0);
            Change(seat, table, slot, 1);
            *seat->Topic++ = (ushort)slot;
            if (++seat->Word < seat->End)
                Remove<TMode>(seat, table);
            else
                finished = true;
        }
        return finished;
    }

    [MethodImpl(AggressiveInlining)]
    private static void Remove<TMode>(Seat<T>* seat, TopicTable table)
    {
        int slot = *seat->Topic;
        seat->Row = table.Row(*seat->Word);
        Change(seat, table, slot, -1);
        if (typeof(TMode) == typeof(OwnTokenLeftOut))
            seat->Weights[slot] *= (seat->Row[slot] - 1) / seat->Row[slot];
    }

    [MethodImpl(AggressiveInlining)]
    private static void Change(Seat<T>* seat, TopicTable table, nint slot, int change)
    {
        float* scale = table.HeadScales + slot;
        seat->Weights[slot] = seat->Pull(seat->Counts[slot] += change, table.Priors[slot]) * *scale;
        if (*(int*)scale == 0)
            seat->WeighTail(table);
    }

    /// <summary>Opens the block whose mass was drawn, and draws again within it.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static int PickInClosedBlock(Seat<T>* seat, TokenJob job, int drawn)
    {
        // About once in ten million tokens rounding leads to a cell of no weight. The token then stays where it was.
        TopicTable table = job.Table;
        if (drawn >= table.Stride || !(seat->Weights[drawn] * seat->Row[drawn] > 0))
            return *seat->Topic;
        int slot = (drawn - table.Width) * BlockSlots;
        seat->Open(table, slot);
        T totals = T.BlockProducts(seat->Row + slot, seat->Weights + slot);
        int lane = Block<T>.DrawLane(totals, seat->NextUniform(job.Key), seat->Rests);
        slot += lane + Block<T>.Find(seat->Row + slot + lane, seat->Weights + slot + lane, seat->Rests[lane]);
        return seat->Weights[slot] * seat->Row[slot] > 0 ? slot : *seat->Topic;
    }

    /// <summary>Seats the next document that has tokens; false if there is none.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private bool Admit(Seat<T>* seat, TokenJob job, int* words, ushort* topics)
    {
        TopicTable table = job.Table;
        while (next < limit || job.TryClaim(taker, out next, out limit))
        {
            int document = next++, start = job.Corpus.Starts[document];
            int length = job.Corpus.Starts[document + 1] - start;
            if (length == 0)
                continue;
            seat->Word = words + start;
            seat->End = seat->Word + length;
            seat->Topic = topics + start;
            (seat->Document, seat->Batch, seat->UniformsLeft) = (job.Corpus.Share.First + document, 0, 0);
            double failures = job.Prior.Failures(length);
            (seat->Failures, seat->Trials) = ((float)failures, (float)(failures + job.Prior.Concentration));
            int* counts = seat->Counts;
            for (ushort* topic = seat->Topic, last = topic + length; topic < last; topic++)
                counts[*topic]++;

            seat->Reach = table.Tail.IsEmpty ? 0 : seat->LastInTail(table, table.Tail.Length) + job.Overshoot(document);
            OpenBlocks(seat, table);
            if (seat->Reach <= DeepestSlice * table.Schedule.Scale)
                return true;
            Vacate(seat, table);
            reference.Run(job, document);
        }
        return false;
    }

    [MethodImpl(AggressiveInlining)]
    private static void OpenBlocks(Seat<T>* seat, TopicTable table)
    {
        // The masses cost as much to read as the blocks that they fill, so they pay only if more than that stay closed.
        int width = table.Width, closed = 0;
        for (int start = 0; start < width; start += BlockSlots)
            closed += seat->Uses(start) ? 0 : BlockSlots;
        bool isDense = closed <= table.Stride - width;
        for (int start = width; !isDense && start < table.Stride; start += BlockSlots)
        {
            new Span<float>(seat->Weights + start, BlockSlots).Fill(seat->Failures / seat->Trials);
            seat->Blocks[seat->BlockCount++] = start;
        }
        for (int start = 0; start < width; start += BlockSlots)
        {
            if (isDense || seat->Uses(start))
                seat->Open(table, start);
        }
        foreach (int slot in table.Tail[..seat->Reach])
        {
            if (seat->Weights[width + slot / BlockSlots] != 0)
                seat->Open(table, slot / BlockSlots * BlockSlots);
        }
        if (seat->Reach > 0)
            seat->WeighTail(table);
    }

    private static void Vacate(Seat<T>* seat, TopicTable table)
    {
        for (int index = 0; index < seat->BlockCount; index++)
        {
            new Span<int>(seat->Counts + seat->Blocks[index], BlockSlots).Clear();
            T.Broadcast(float.PositiveInfinity).Store(seat->Totals + index * T.Count);
            seat->Blocks[index] = table.Stride;
        }
        seat->BlockCount = 0;
    }

    private static void Swap(Seat<T>* left, Seat<T>* right) => (*left, *right) = (*right, *left);

    /// <summary>
    /// Lays out vacant seats. A search that rounding takes past the last block finds a slot past the row.
    /// </summary>
    private void Prepare(TopicTable table)
    {
        if (preparedWidth == table.Width)
            return;
        preparedWidth = table.Width;
        searchLength = (int)BitOperations.RoundUpToPowerOf2((uint)(table.Stride / BlockSlots));
        int row = table.Stride + BlockSlots, blocks = TopicTable.Padded(searchLength);
        int totals = TopicTable.Padded((searchLength + 2) * T.Count);
        int size = 2 * row + blocks + totals + UniformBatch.Size;
        Buffers.Reserve(ref memory, Seats * size).Clear();
        for (int index = 0; index < Seats; index++)
        {
            float* start = memory.Pointer + index * size;
            seats.Span[index] = new Seat<T>
            {
                Weights = start,
                Counts = (int*)start + row,
                Blocks = (int*)start + 2 * row,
                Totals = start + 2 * row + blocks + 2 * T.Count,
                Uniforms = start + 2 * row + blocks + totals,
            };
            new Span<int>(seats.Span[index].Blocks, blocks).Fill(table.Stride);
            new Span<float>(seats.Span[index].Totals, searchLength * T.Count).Fill(float.PositiveInfinity);
        }
    }

    private struct Exact;

    private struct OwnTokenLeftOut;
}

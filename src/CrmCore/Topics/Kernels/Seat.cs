using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>
/// One document in the token step. Its weights line up with a row of the <see cref="TopicTable"/>. A block of topics
/// is open if the document uses it, and each topic then has its own weight. A closed block costs nothing: it enters
/// through the row's block mass, whose weight is r/(r + λ) until the block is opened.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Seat<T>
    where T : struct, ISingles<T>
{
    /// <summary>The present token's word and topic, and the end of the document's words.</summary>
    public int* Word, End;
    public ushort* Topic;

    /// <summary>The present word's row.</summary>
    public float* Row;

    public float* Weights;
    public int* Counts;

    /// <summary>Where each block that the document reads starts in a row: block masses, then open blocks.</summary>
    public int* Blocks;
    public int BlockCount;

    /// <summary>
    /// After each of those blocks, every lane's running total: 0 before the first, infinite past the last.
    /// </summary>
    public float* Totals;

    /// <summary>The lane that was drawn, and then the place in the row.</summary>
    public int Drawn;

    /// <summary>What remains of the draw within each lane.</summary>
    public readonly float* Rests => Totals - 2 * T.Count;

    public float* Uniforms;
    public int UniformsLeft;
    public long Document, Batch;

    /// <summary>The document's r, and r + λ.</summary>
    public float Failures, Trials;

    /// <summary>How many atoms past the head the document's slice reaches.</summary>
    public int Reach;

    [MethodImpl(AggressiveInlining)]
    public T NextUniform(StreamKey key)
    {
        if (UniformsLeft == 0)
        {
            T.FillUniforms(key, Document, Batch++, Uniforms);
            UniformsLeft = UniformBatch.Size;
        }
        return UniformBatch.Uniforms(T.FromBits(((int*)Uniforms)[--UniformsLeft]));
    }

    /// <summary>(x + a)(x + r)/(x + r + λ), for a topic with x tokens.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly float Pull(float count, float prior) => (count + prior) * ((count + Failures) / (count + Trials));

    /// <summary>Opens the block that starts at this slot.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Open(TopicTable table, int start)
    {
        T failures = T.Broadcast(Failures), trials = T.Broadcast(Trials);
        for (nint slot = start; slot < start + TopicTable.BlockSlots; slot += T.Count)
        {
            T counts = T.FromIntegers(T.Load((float*)Counts + slot)), share = (counts + failures) / (counts + trials);
            ((counts + T.Load(table.Priors + slot)) * share * T.Load(table.HeadScales + slot)).Store(Weights + slot);
        }
        Weights[table.Width + (uint)start / TopicTable.BlockSlots] = 0;
        Blocks[BlockCount++] = start;
    }

    /// <summary>Whether the document has a token in the block that starts at this slot.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly bool Uses(int start)
    {
        T counts = default;
        for (nint slot = start; slot < start + TopicTable.BlockSlots; slot += T.Count)
            counts = T.AddIntegers(counts, T.Load((float*)Counts + slot));
        return T.PositiveIntegers(counts) != 0;
    }

    /// <summary>
    /// How far past the head the last of the document's atoms is, if that is within <paramref name="limit"/>.
    /// </summary>
    public readonly int LastInTail(TopicTable table, int limit)
    {
        ReadOnlySpan<int> tail = table.Tail;
        while (limit > 0 && Counts[tail[limit - 1]] == 0)
            limit--;
        return limit;
    }

    /// <summary>
    /// Weighs the reachable atoms past the head: one that would become the document's last gains by 1/ξ.
    /// </summary>
    [MethodImpl(NoInlining)]
    public readonly void WeighTail(TopicTable table)
    {
        int last = LastInTail(table, Reach);
        float gain = 1, growth = (float)(1 / table.Continuation);
        for (int depth = 1; depth <= Reach; depth++)
        {
            int slot = table.Tail[depth - 1];
            gain *= depth > last ? growth : 1;
            Weights[slot] = Pull(Counts[slot], table.Priors[slot]) * table.Scales[slot] * gain;
        }
    }
}

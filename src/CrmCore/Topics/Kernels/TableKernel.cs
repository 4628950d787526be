using System.Numerics;
using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One worker's passes over a band of the <see cref="TopicTable"/>.</summary>
internal abstract class TableKernel
{
    /// <summary>Lists the non-zero cells of a band that holds counts, and returns how many there are.</summary>
    public abstract int Collect(TopicTable table, int band, ref WordCount[] counts);

    /// <summary>Fills a band with Gamma(count + β) draws, and adds up its columns.</summary>
    public abstract void Draw(
        TopicTable table, int band, ReadOnlySpan<WordCount> counts, double wordPrior, StreamKey key);

    /// <summary>Fills a band with count + β, and its block masses.</summary>
    public abstract void Smooth(TopicTable table, int band, ReadOnlySpan<WordCount> counts, float wordPrior);

    /// <summary>Writes each word's block masses, once the cells and the weights are set.</summary>
    public abstract void SumBlocks(TopicTable table, int band);
}

/// <inheritdoc/>
internal sealed unsafe class TableKernel<T> : TableKernel
    where T : struct, ISingles<T>
{
    private readonly GammaKernel<T> gamma = new();
    private AlignedArray<float> dense, sparse;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Collect(TopicTable table, int band, ref WordCount[] counts)
    {
        (int first, int words) = table.Band(band);
        int found = 0, width = table.Columns;
        for (int word = 0; word < words; word++)
        {
            float* row = table.Row(first + word);
            Span<WordCount> room = Buffers.Reserve(ref counts, found + width);
            for (int start = 0; start < width; start += 64)
            {
                ulong used = 0;
                for (int lane = 0; lane < Math.Min(64, width - start); lane += T.Count)
                    used |= T.PositiveIntegers(T.Load(row + start + lane)) << lane;
                for (; used != 0; used &= used - 1)
                {
                    int slot = start + BitOperations.TrailingZeroCount(used);
                    room[found++] = new WordCount((ushort)word, (ushort)slot, ((int*)row)[slot]);
                }
            }
        }
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(
        TopicTable table, int band, ReadOnlySpan<WordCount> counts, double wordPrior, StreamKey key)
    {
        (int first, int words) = table.Band(band);
        int width = table.Columns;
        Buffers.Reserve(ref dense, words * width + GammaKernel<T>.Group);
        Buffers.Reserve(ref sparse, counts.Length + GammaKernel<T>.Group);
        float* cells = dense.Pointer, shapes = sparse.Pointer;

        gamma.Begin(key, band);
        gamma.Draw(wordPrior, cells, words * width);
        for (int index = 0; index < counts.Length; index++)
            shapes[index] = counts[index].Count + (float)wordPrior;
        gamma.DrawInPlace(shapes, counts.Length);
        for (int index = 0; index < counts.Length; index++)
            cells[counts[index].Word * width + counts[index].Slot] = shapes[index];

        float* sums = table.BandSums(band);
        new Span<float>(sums, width).Clear();
        for (int word = first; word < first + words; word++, cells += width)
        {
            float* row = table.Row(word);
            for (nint slot = 0; slot < width; slot += T.Count)
            {
                T draws = T.Load(cells + slot);
                draws.Store(row + slot);
                (T.Load(sums + slot) + draws).Store(sums + slot);
            }
            for (nint slot = width; slot < table.Width; slot += T.Count)
                default(T).Store(row + slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Smooth(TopicTable table, int band, ReadOnlySpan<WordCount> counts, float wordPrior)
    {
        (int first, int words) = table.Band(band);
        int stride = table.Stride;
        float* rows = table.Row(first);
        for (int cell = 0; cell < words * stride; cell += T.Count)
            T.Broadcast(wordPrior).Store(rows + cell);
        foreach (WordCount count in counts)
            rows[count.Word * stride + count.Slot] = count.Count + wordPrior;
        SumBlocks(table, band);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SumBlocks(TopicTable table, int band)
    {
        (int first, int words) = table.Band(band);
        int width = table.Width, stride = table.Stride;
        float* masses = table.Masses;
        for (int word = first; word < first + words; word++)
        {
            float* row = table.Row(word), mass = row + width;
            for (nint slot = stride - TopicTable.BlockSlots; slot < stride; slot += T.Count)
                default(T).Store(row + slot);
            for (nint slot = 0; slot < width; slot += TopicTable.BlockSlots)
                *mass++ = T.Sum(T.BlockProducts(row + slot, masses + slot));
        }
    }
}

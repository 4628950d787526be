using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One worker's passes over a band of the <see cref="TopicTable"/>.</summary>
internal abstract class TableKernel
{
    /// <summary>Fills a band with Gamma(count + β) draws, and adds up its columns.</summary>
    public abstract void Draw(
        TopicTable table, int band, ReadOnlySpan<WordCount> counts, double wordPrior, StreamKey key);

    /// <summary>Fills a band with count + β, and its words' masses.</summary>
    public abstract void Smooth(TopicTable table, int band, ReadOnlySpan<WordCount> counts, float wordPrior);

    /// <summary>Writes each word's mass, once the cells and the weights are set.</summary>
    public abstract void SumMasses(TopicTable table, int band);
}

/// <inheritdoc/>
internal sealed unsafe class TableKernel<T> : TableKernel
    where T : struct, ISingles<T>
{
    private readonly GammaKernel<T> gamma = new();
    private AlignedArray<float> sparse;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(
        TopicTable table, int band, ReadOnlySpan<WordCount> counts, double wordPrior, StreamKey key)
    {
        (int first, int words) = table.Band(band);
        int width = table.Width;
        Buffers.Reserve(ref sparse, counts.Length + GammaKernel<T>.Group);
        float* cells = table.Row(first), shapes = sparse.Pointer;

        gamma.Begin(key, band);
        gamma.Draw(wordPrior, cells, words * width);
        for (int index = 0; index < counts.Length; index++)
            shapes[index] = counts[index].Count + (float)wordPrior;
        gamma.DrawInPlace(shapes, counts.Length);
        for (int index = 0; index < counts.Length; index++)
            cells[counts[index].Word * width + counts[index].Slot] = shapes[index];

        float* sums = table.BandSums(band);
        for (nint slot = 0; slot < width; slot += T.Count)
        {
            T sum = default;
            for (float* cell = cells + slot, end = cell + words * width; cell < end; cell += width)
                sum += T.Load(cell);
            sum.Store(sums + slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Smooth(TopicTable table, int band, ReadOnlySpan<WordCount> counts, float wordPrior)
    {
        (int first, int words) = table.Band(band);
        var cells = new Span<float>(table.Row(first), words * table.Width);
        cells.Fill(wordPrior);
        foreach (WordCount count in counts)
            cells[count.Word * table.Width + count.Slot] = count.Count + wordPrior;
        SumMasses(table, band);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SumMasses(TopicTable table, int band)
    {
        (int first, int words) = table.Band(band);
        float* masses = table.Masses;
        for (int word = first, width = table.Width; word < first + words; word++)
        {
            float* row = table.Row(word);
            T total = default;
            for (nint slot = 0; slot < width; slot += T.Count)
                total += T.Load(row + slot) * T.Load(masses + slot);
            table.WordMasses[word] = T.Sum(total);
        }
    }
}

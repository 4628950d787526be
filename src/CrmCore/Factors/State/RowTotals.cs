using System.Numerics.Tensors;
using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>Sums over the rows of all workers and ranks, in fixed point so that their order does not matter.</summary>
internal sealed class RowTotals(RowBlocks blocks)
{
    /// <summary>A row's term is far below this, as latent values and scores have a scale near 1.</summary>
    private const double LargestTerm = 1 << 24;

    /// <summary>Keeps two workers' sums off one cache line.</summary>
    private const int Gap = 16;

    private readonly FixedPoint format = new(LargestTerm, blocks.Grid.Share.Total + 1024L);
    private long[] steps = [];
    private int length;

    public double this[int index] => format.Decode(steps[index]);

    public void Reset(int count)
    {
        length = count;
        Buffers.Reserve(ref steps, (count + Gap) * blocks.WorkerCount).Clear();
    }

    /// <summary>Adds one block's or one tile's sum.</summary>
    public void Add(int worker, int index, double sum)
    {
        if (!(Math.Abs(sum) <= LargestTerm * RowBlocks.BlockTiles * RowTile.Lanes))
        {
            throw new SamplingException(
                "The factor model's numbers overflowed. A fixed noise sd or feature sd is probably far from the "
                + "data's scale: let them be learned.");
        }
        steps[worker * (length + Gap) + index] += format.Encode(sum);
    }

    public void Merge()
    {
        Span<long> all = steps.AsSpan(0, length);
        for (int worker = 1; worker < blocks.WorkerCount; worker++)
            TensorPrimitives.Add(all, steps.AsSpan(worker * (length + Gap), length), all);
        blocks.Ranks.Sum(all);
    }
}

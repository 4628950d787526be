using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Draws the missing cells given X, the traits and the noise, so that other steps see a full table. The sums follow by
/// the cells' differences, so a complete row costs nothing.
/// </summary>
internal sealed class ImputationStep
{
    /// <summary>Workers' maxima sit a cache line apart.</summary>
    private const int WorkerStride = 8;

    private readonly FeatureState state;
    private readonly TileKernel kernel;
    private readonly TileGrid.BlockAction imputeBlock;
    private readonly double[] largest;
    private StreamKey key;

    public ImputationStep(FeatureState state, TileKernel kernel)
    {
        (this.state, this.kernel, imputeBlock) = (state, kernel, ImputeBlock);
        largest = new double[state.Grid.Workers.Count * WorkerStride];
    }

    public void Draw(StreamKey stepKey)
    {
        if (!state.X.Data.HasMissing)
            return;
        key = stepKey;
        Array.Clear(largest);
        state.Grid.ForBlocks(imputeBlock);
        state.X.MergeImputed(TensorPrimitives.Max<double>(largest));
    }

    private void ImputeBlock(int firstTile, int endTile, int worker)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        ReadOnlySpan<ulong> incomplete = state.X.Data.Incomplete, admitted = state.X.Masks(Assignments.OffsetColumn);
        ref double most = ref largest[worker * WorkerStride];
        for (int tile = firstTile; tile < endTile; tile++)
        {
            if ((incomplete[tile] & admitted[tile]) is not 0 and ulong rows)
                most = Math.Max(most, kernel.Impute(state, tile, rows, key, state.X.TallyOf(worker), scratch));
        }
        TileScratch.Pool.Return(scratch);
    }
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Warm-up only. A row that is stuck in a wrong set of features would give birth to a combination of true ones, which
/// other rows then take up. So each row that fits badly is inferred afresh, and keeps the result if that fits well.
/// </summary>
internal static class RowRescue
{
    private const int Restarts = 4;

    /// <summary>A rescued row loses the features that it alone had.</summary>
    public static void Run(FeatureState state, TileKernel kernel, StreamKey key)
    {
        Assignments x = state.X;
        int[] active = state.ActiveColumns(withOffset: false).ToArray();
        int[] shared = [.. active.Where(column => x.Count(column) > 1)];
        double[] offset = state.Trait(Assignments.OffsetColumn).ToArray();
        (double[] Trait, double Rate)[] features =
            [.. shared.Select(column => (state.Trait(column).ToArray(), x.Count(column) / (x.Rows + 1.0)))];

        // Well into the tail of the χ² distribution that a right row's squared residual has.
        double noise = state.Hyperparameters.NoiseVariance;
        double goodFit = noise * (state.Width + 4 * Math.Sqrt(2 * state.Width) + 4);

        void Rescue(int tile, int lane, Tally tally)
        {
            double[] row = new double[state.Width], probabilities = new double[shared.Length];
            x.Data.CopyRow(tile, lane, row);
            RandomSource random = key.Stream(state.Grid.Row(tile, lane));
            for (int restart = 0; restart < Restarts; restart++)
            {
                if (GaussianRowInference.Infer(offset, features, noise, row, ref random, probabilities) > goodFit)
                    continue;
                foreach (int column in active)
                {
                    bool has = Array.BinarySearch(shared, column) is >= 0 and int feature
                        && probabilities[feature] > 0.5;
                    tally.Set(tile, column, x.Masks(column)[tile] & ~(1UL << lane) | (has ? 1UL << lane : 0));
                }
                return;
            }
        }

        state.Grid.ForBlocks((firstTile, endTile, worker) =>
        {
            TileScratch scratch = TileScratch.Pool.Get();
            for (int tile = firstTile; tile < endTile; tile++)
            {
                ulong lanes = x.Masks(Assignments.OffsetColumn)[tile];
                ReadOnlySpan<double> squares = lanes == 0 ? [] : kernel.ResidualSquares(state, tile, shared, scratch);
                while (lanes != 0)
                {
                    if (TileGrid.PopLane(ref lanes) is int lane && squares[lane] > goodFit)
                        Rescue(tile, lane, x.TallyOf(worker));
                }
            }
            TileScratch.Pool.Return(scratch);
        });
        x.Merge();
    }
}

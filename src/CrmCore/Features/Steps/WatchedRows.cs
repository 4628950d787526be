using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// The rows that the singleton move visits in every sweep, however large the table. Nearly all births and deaths fall
/// on the few rows that fit worst. They are chosen once, as warm-up ends: a choice that followed the state would bias
/// it.
/// </summary>
internal sealed class WatchedRows(FeatureState state, TileKernel kernel)
{
    private const int Most = 128;

    /// <summary>Misfits are ranked on a grid, so that ranks need share only a histogram.</summary>
    private const int Levels = 1024, LevelsPerDoubling = 64;

    /// <summary>A mask for each tile.</summary>
    public ulong[] Masks { get; } = new ulong[state.Grid.Count];

    /// <summary>Watches the rows that the features of several rows explain worst.</summary>
    public void Choose()
    {
        int[] shared = Array.FindAll(
            state.ActiveColumns(withOffset: false).ToArray(), column => state.X.Count(column) > 1);
        var rowsAt = new long[Levels];
        ForEachRow(shared, (_, _, level) => rowsAt[level]++);
        state.Grid.Ranks.Sum(rowsAt);

        int lowest = Levels;
        for (long rows = 0; lowest > 0 && (rows += rowsAt[lowest - 1]) <= Most;)
            lowest--;
        ForEachRow(shared, (tile, lane, level) => Masks[tile] |= level >= lowest ? 1UL << lane : 0);
    }

    public void Write(StateWriter writer) => writer.WriteArray<ulong>(state.Grid.Gather(Masks));

    public void Read(StateReader reader) =>
        reader.ReadArray<ulong>(TileGrid.TilesFor(state.Grid.Share.Total), "watched rows")
            .AsSpan(state.Grid.First, Masks.Length).CopyTo(Masks);

    private void ForEachRow(int[] shared, Action<int, int, int> visit)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        double expected = state.Width * state.Hyperparameters.NoiseVariance;
        for (int tile = 0; tile < Masks.Length; tile++)
        {
            ReadOnlySpan<double> squares = kernel.ResidualSquares(state, tile, shared, scratch);
            for (ulong lanes = state.Grid.Lanes(tile); lanes != 0;)
            {
                int lane = TileGrid.PopLane(ref lanes);
                double level = LevelsPerDoubling * Math.Log2(Math.Max(squares[lane] / expected, 1));
                visit(tile, lane, (int)Math.Min(level, Levels - 1));
            }
        }
        TileScratch.Pool.Return(scratch);
    }
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>Draws the missing cells given X, the traits and the noise, so that other steps see a full table.</summary>
internal sealed class ImputationStep
{
    private readonly FeatureState state;
    private readonly TileGrid.BlockAction imputeBlock;
    private StreamKey key;

    public ImputationStep(FeatureState state)
    {
        this.state = state;
        imputeBlock = ImputeBlock;
    }

    public void Draw(StreamKey stepKey)
    {
        if (!state.X.Data.HasMissing)
            return;
        key = stepKey;
        state.Grid.ForBlocks(imputeBlock);
        state.X.Recount();
    }

    private void ImputeBlock(int firstTile, int endTile, int worker)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        Span<double> fitted = scratch.Row(Table.TileRows * state.Width);
        WorkingTable data = state.X.Data;
        for (int tile = firstTile; tile < endTile; tile++)
        {
            ulong rows = 0;
            foreach (int position in data.Missing[tile])
                rows |= 1UL << position % Table.TileRows;
            rows &= state.X.Masks(Assignments.OffsetColumn)[tile];
            if (rows == 0)
                continue;
            Fit(tile, rows, fitted);

            int currentLane = -1;
            RandomSource random = default;
            foreach (int position in data.Missing[tile])
            {
                (int column, int lane) = Math.DivRem(position, Table.TileRows);
                if ((rows >> lane & 1) == 0)
                    continue;
                if (lane != currentLane)
                    (currentLane, random) = (lane, key.Stream(state.Grid.Row(tile, lane)));
                double working =
                    fitted[lane * state.Width + column] + state.Hyperparameters.NoiseSd * random.NextNormal();
                data.Tiles[tile].Span[position] = data.Scaling.ToCell(working, column);
            }
        }
        TileScratch.Pool.Return(scratch);
    }

    /// <summary>The offset plus the traits of some of a tile's rows, as [row][column].</summary>
    private void Fit(int tile, ulong rows, Span<double> fitted)
    {
        fitted.Clear();
        for (int column = 0, width = state.Width; column < state.X.Columns; column++)
        {
            Span<double> trait = state.Trait(column);
            for (ulong lanes = state.X.Masks(column)[tile] & rows; lanes != 0;)
                VectorMath.AddScaled(fitted.Slice(TileGrid.PopLane(ref lanes) * width, width), 1, trait);
        }
    }
}

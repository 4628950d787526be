using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// The one visit to every row: its latent values, its scores, and the sums, while its tile is in cache.
/// </summary>
internal sealed unsafe class RowPass
{
    private readonly FactorState state;
    private readonly RowBlocks.BlockAction drawBlock;
    private readonly TileResiduals?[] scratch;
    private StreamKey key;
    private bool takesSums;

    public RowPass(FactorState state)
    {
        (this.state, drawBlock, scratch) = (state, DrawBlock, new TileResiduals?[state.Blocks.WorkerCount]);
        (Cells, Scores, Sums) = (new CellStep(state), new ScoreStep(state), new FactorSums(state));
        foreach (RowTile tile in state.Blocks.AllTiles)
            Cells.Start(tile);
    }

    public CellStep Cells { get; }

    public ScoreStep Scores { get; }

    public FactorSums Sums { get; }

    /// <param name="stepKey">The step's key.</param>
    /// <param name="withSums">Without the sums, only another pass may follow.</param>
    /// <param name="rareShare">The probability that the rarest atoms are drawn in this pass.</param>
    public void Run(StreamKey stepKey, bool withSums = true, double rareShare = 1)
    {
        (key, takesSums) = (stepKey, withSums);
        Cells.Means.Prepare();
        Scores.Prepare(rareShare, stepKey.Branch(0));
        if (withSums)
            Sums.Begin();
        state.Blocks.ForBlocks(drawBlock);
        if (withSums)
            Sums.End();
    }

    /// <summary>
    /// Inexact passes for rows that are new to the model. In the first of them the noise shrinks to the model's, so
    /// that a sharp model cannot trap a row in the first explanation that it finds.
    /// </summary>
    public void Cool(int coolingPasses, int passes, StreamKey stepKey)
    {
        double[] variances = state.Parameters.NoiseVariances, own = [.. variances];
        for (int done = 1; done <= passes; done++)
        {
            double heat = 1 + 8 * Math.Pow(Math.Max(1 - (double)done / coolingPasses, 0), 3);
            for (int latent = 0; latent < own.Length; latent++)
                variances[latent] = heat * own[latent];
            Run(stepKey.Branch(done), withSums: false);
        }
    }

    private void DrawBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        foreach (RowTile tile in block)
        {
            var random = new TileRandom(key, tile.Index);
            TileResiduals? residuals = state.Table.HasMissing(tile.Index)
                ? scratch[worker] ??= new(state.Design)
                : null;
            Cells.Draw(tile, residuals is null ? null : residuals.Means, ref random);
            residuals?.Begin(tile, state.Table);
            Scores.Draw(tile, residuals, ref random);
            residuals?.End(tile);
            if (takesSums)
                Sums.Add(tile, worker);
        }
        if (takesSums)
            Sums.EndBlock(block, worker);
    }
}

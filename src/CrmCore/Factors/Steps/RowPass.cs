using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>The one visit to every row: its latent values, its scores, and the sums, while its tile is in cache.</summary>
internal sealed class RowPass
{
    private readonly FactorState state;
    private readonly RowBlocks.BlockAction drawBlock;
    private StreamKey key;
    private bool takesSums;

    public RowPass(FactorState state)
    {
        (this.state, drawBlock) = (state, DrawBlock);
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

    private void DrawBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        foreach (RowTile tile in block)
        {
            var random = new TileRandom(key, tile.Index);
            Cells.Draw(tile, ref random);
            Scores.Draw(tile, ref random);
            if (takesSums)
                Sums.Add(tile, worker);
        }
        if (takesSums)
            Sums.EndBlock(block, worker);
    }
}

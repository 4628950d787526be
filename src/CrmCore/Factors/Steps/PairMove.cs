using System.Numerics;
using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// Rotates, shears and rescales the loadings of two factors and moves their rates, with both factors' x and w summed
/// out of every row, and then draws those afresh. Given the scores, each of these would move by only 1/√N a sweep.
/// The walk is reversible, so undoing it when a factor ends with no row keeps the step exact. Rates must be drawn
/// afterwards, and the sums are stale.
/// </summary>
internal sealed unsafe class PairMove
{
    private const int Lanes = RowTile.Lanes;

    private readonly FactorState state;
    private readonly ScoreStep scores;
    private readonly RowTotals totals;
    private readonly RowBlocks.BlockAction pullBlock, judgeBlock, drawBlock;
    private readonly AlignedArray<float> pulls;
    private readonly ulong[] masks;
    private float[] coefficients = [];
    private PairLaw law;
    private StreamKey drawKey;

    public PairMove(FactorState state, ScoreStep scores)
    {
        (this.state, this.scores, totals) = (state, scores, new RowTotals(state.Blocks));
        (pullBlock, judgeBlock, drawBlock) = (PullBlock, JudgeBlock, DrawBlock);
        pulls = new AlignedArray<float>((state.Blocks.AllTiles.Length + 1) * 2 * Lanes);
        masks = new ulong[2 * state.Blocks.AllTiles.Length];
    }

    private int Stride => state.Factors + state.Width;

    /// <summary>Picks a random pair of active factors, if there is one, and takes this many steps.</summary>
    public void Run(int steps, StreamKey key)
    {
        RandomSource random = key.Stream();
        ReadOnlySpan<int> factors = state.ActiveFactors();
        if (factors.Length < 2)
            return;
        int at = random.NextIndex(factors.Length);
        (int first, int second) =
            (factors[at], factors[(at + 1 + random.NextIndex(factors.Length - 1)) % factors.Length]);
        (Mixing fit, Mixing prior) = Prepare(first, second);

        var now = new Point(Mixing.Identity, DrawLogit(first, ref random), DrawLogit(second, ref random));
        double density = LogDensity(now, fit, prior);
        for (int step = 0; step < steps; step++)
        {
            Point proposed = Propose(now, ref random);
            double proposedDensity = LogDensity(proposed, fit, prior);
            if (-random.NextExponential() < proposedDensity - density)
                (now, density) = (proposed, proposedDensity);
        }

        (law, drawKey) = (new PairLaw(now.Mixing, fit, now.FirstLogit, now.SecondLogit), key.Branch(0));
        totals.Reset(2);
        state.Blocks.ForBlocks(drawBlock);
        totals.Merge();
        if (totals[0] > 0 && totals[1] > 0)
            Accept(first, second, now.Mixing);
    }

    /// <summary>
    /// Each kind is as likely as its inverse. Sizes span those that suit a weak factor and a sharp one.
    /// </summary>
    private Point Propose(Point from, ref RandomSource random)
    {
        double size = random.NextNormal() * 1.5 * Math.Pow(state.Blocks.Rows, -random.NextUniform() / 2);
        (double sine, double cosine) = Math.SinCos(size);
        double growth = Math.Exp(size / 2), tilt = 2 * size * random.NextUniform();
        (Mixing change, double first, double second) = random.NextIndex(7) switch
        {
            0 => (new Mixing(cosine, sine, -sine, cosine), 0.0, 0.0),
            1 => (new Mixing(1, size / 2, 0, 1), 0, 0),
            2 => (new Mixing(1, 0, size / 2, 1), 0, 0),
            3 => (new Mixing(1 / Math.Sqrt(growth), 0, 0, 1), size + tilt, 0),
            4 => (new Mixing(1, 0, 0, 1 / Math.Sqrt(growth)), 0, size + tilt),
            5 => (Mixing.Identity, 2 * size, 0),
            _ => (Mixing.Identity, 0, 2 * size),
        };
        return new Point(change * from.Mixing, from.FirstLogit + first, from.SecondLogit + second);
    }

    private double DrawLogit(int factor, ref RandomSource random) => random.NextLogGamma(state.Uses[factor])
        - random.NextLogGamma(state.Blocks.Rows - state.Uses[factor] + state.Design.Settings.Concentration);

    /// <summary>
    /// The rate measure of logit θ is (1 − θ)^λ, and mixing D pairs of loadings has the Jacobian |det|^D.
    /// </summary>
    private double LogDensity(Point point, Mixing fit, Mixing prior)
    {
        law = new PairLaw(point.Mixing, fit, point.FirstLogit, point.SecondLogit);
        totals.Reset(1);
        state.Blocks.ForBlocks(judgeBlock);
        totals.Merge();
        Mixing energy = point.Mixing.Transform(prior);
        return totals[0] - (energy.A + energy.D) / 2 + state.Width * Math.Log(Math.Abs(point.Mixing.Determinant))
            - (state.Blocks.Rows + state.Design.Settings.Concentration)
            * (PairLaw.Softplus(point.FirstLogit) + PairLaw.Softplus(point.SecondLogit));
    }

    /// <summary>
    /// Takes the pulls without either factor, and the loadings' inner products under the noise and the prior.
    /// </summary>
    private (Mixing Fit, Mixing Prior) Prepare(int first, int second)
    {
        Span<float> rows = Buffers.Reserve(ref coefficients, 2 * Stride);
        double firstFit = scores.FillPull(first, rows[..state.Factors], rows[state.Factors..Stride]) - 1;
        double secondFit =
            scores.FillPull(second, rows.Slice(Stride, state.Factors), rows[(Stride + state.Factors)..]) - 1;
        rows[second] = rows[Stride + first] = 0;
        state.Blocks.ForBlocks(pullBlock);

        double sharedFit = 0, sharedPrior = 0;
        for (int latent = 0; latent < state.Width; latent++)
        {
            double product = state.Loadings(first)[latent] * state.Loadings(second)[latent];
            sharedFit += product / state.Parameters.NoiseVariances[latent];
            sharedPrior += product / state.PriorVariance(first, latent);
        }
        return (new Mixing(firstFit, sharedFit, sharedFit, secondFit),
            new Mixing(state.LoadingEnergy(first), sharedPrior, sharedPrior, state.LoadingEnergy(second)));
    }

    private void Accept(int first, int second, Mixing mixing)
    {
        Span<double> one = state.Loadings(first), two = state.Loadings(second);
        for (int latent = 0; latent < one.Length; latent++)
        {
            (one[latent], two[latent]) =
                (mixing.A * one[latent] + mixing.B * two[latent], mixing.C * one[latent] + mixing.D * two[latent]);
        }
        (state.Uses[first], state.Uses[second]) = ((long)totals[0], (long)totals[1]);
        foreach (RowTile tile in state.Blocks.Tiles)
        {
            TileAlgebra.Scale(tile.Scores(first), 1, Pulls(tile));
            TileAlgebra.Scale(tile.Scores(second), 1, Pulls(tile) + Lanes);
            (tile.Masks[first], tile.Masks[second]) = (masks[2 * Place(tile)], masks[2 * Place(tile) + 1]);
        }
    }

    private int Place(RowTile tile) => tile.Index - state.Blocks.Grid.First;

    private float* Pulls(RowTile tile) => pulls.Pointer + (long)Place(tile) * 2 * Lanes;

    private void PullBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        foreach (RowTile tile in block)
        {
            for (int side = 0; side < 2; side++)
            {
                ReadOnlySpan<float> row = coefficients.AsSpan(side * Stride, Stride);
                TileAlgebra.Combine(tile, row[..state.Factors], row[state.Factors..], Pulls(tile) + side * Lanes);
            }
        }
    }

    private void JudgeBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        double sum = 0;
        foreach (RowTile tile in block)
            sum += law.LogOdds(Pulls(tile), tile.Scores(FactorState.Offset));
        totals.Add(worker, 0, sum);
    }

    private void DrawBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        foreach (RowTile tile in block)
        {
            var random = new TileRandom(drawKey, tile.Index);
            (ulong first, ulong second) = law.Draw(Pulls(tile), tile.Scores(FactorState.Offset), ref random);
            (masks[2 * Place(tile)], masks[2 * Place(tile) + 1]) = (first, second);
            totals.Add(worker, 0, BitOperations.PopCount(first));
            totals.Add(worker, 1, BitOperations.PopCount(second));
        }
    }

    private readonly record struct Point(Mixing Mixing, double FirstLogit, double SecondLogit);
}

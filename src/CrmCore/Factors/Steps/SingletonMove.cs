using System.Numerics;
using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// Proposes, in every row, to replace the factors that it alone has with a Poisson number of new ones whose weights
/// come from the prior. With their rates and loadings integrated out, the row's residual is N(0, σ_d² + σ₀² Σw²).
/// Nearly all rows have none and are offered none, so only a few are visited. Rates must be drawn afterwards.
/// </summary>
internal sealed unsafe class SingletonMove(FactorState state)
{
    /// <summary>
    /// Offers in a sweep, if the prior would make fewer: a row that fits badly then waits less for one.
    /// </summary>
    private const double Offers = 4;

    private const int Offer = -1;

    private readonly List<(int Row, int Factor)> entries = new(64);
    private readonly List<double> weights = new(16);
    private double[] residuals = [];
    private long[] owners = [];

    public void Run(StreamKey key)
    {
        RandomSource random = key.Stream();
        double priorRate = state.Atoms.SingletonRate,
            offerRate = Math.Max(priorRate, Math.Min(Offers / state.Blocks.Rows, 0.5));
        ListEntries(random.NextPoisson(offerRate * state.Blocks.Rows), ref random);
        ShareResiduals();
        state.Measure.DropUnused();
        ReadOnlySpan<(int Row, int Factor)> all = CollectionsMarshal.AsSpan(entries);
        for (int start = 0, end; start < all.Length; start = end)
        {
            end = EndOfRow(start);
            Visit(all[start..end], Residual(start), Math.Log(priorRate / offerRate), ref random);
        }
    }

    /// <summary>After the residuals comes the sum of the row's old squared weights.</summary>
    private Span<double> Residual(int entry) => residuals.AsSpan(entry * (state.Width + 1), state.Width + 1);

    private int EndOfRow(int start)
    {
        int end = start + 1;
        while (end < entries.Count && entries[end].Row == entries[start].Row)
            end++;
        return end;
    }

    private void ListEntries(int offers, ref RandomSource random)
    {
        entries.Clear();
        for (int offer = 0; offer < offers; offer++)
            entries.Add((random.NextIndex(state.Blocks.Rows), Offer));
        Span<long> rows = Buffers.Reserve(ref owners, state.Factors);
        rows.Clear();
        for (int factor = 1; factor < state.Factors; factor++)
        {
            foreach (RowTile tile in state.Uses[factor] == 1 ? state.Blocks.Tiles : [])
            {
                if (tile.Masks[factor] != 0)
                {
                    rows[factor] = tile.Index * RowTile.Lanes + BitOperations.TrailingZeroCount(tile.Masks[factor]);
                    break;
                }
            }
        }
        state.Blocks.Ranks.Sum(rows);
        for (int factor = 1; factor < state.Factors; factor++)
        {
            if (state.Uses[factor] == 1)
                entries.Add(((int)rows[factor], factor));
        }
        entries.Sort();
    }

    /// <summary>Every rank gets every visited row's residual, so all of them make the same decisions.</summary>
    private void ShareResiduals()
    {
        Span<double> all = Buffers.Reserve(ref residuals, entries.Count * (state.Width + 1));
        all.Clear();
        for (int start = 0; start < entries.Count; start = EndOfRow(start))
        {
            if (state.Blocks.TileOf(entries[start].Row) is not { } tile)
                continue;
            int lane = entries[start].Row % RowTile.Lanes;
            Span<double> residual = Residual(start);
            for (int latent = 0; latent < state.Width; latent++)
                residual[latent] = tile.Latents(latent)[lane];
            for (int factor = 0; factor < state.Factors; factor++)
            {
                if ((tile.Masks[factor] >> lane & 1) == 0)
                    continue;
                double score = tile.Scores(factor)[lane];
                if (factor != FactorState.Offset && state.Uses[factor] == 1)
                    residual[^1] += score * score;
                else
                    VectorMath.AddScaled(residual[..^1], -score, state.Loadings(factor));
            }
        }

        // Only one rank's bits are not 0, so their sum as integers is a copy.
        state.Blocks.Ranks.Sum(MemoryMarshal.Cast<double, long>(all));
    }

    private void Visit(
        ReadOnlySpan<(int Row, int Factor)> own, Span<double> residual, double logRates, ref RandomSource random)
    {
        weights.Clear();
        double squares = 0;
        while (weights.Count < own.Length && own[weights.Count].Factor == Offer)
        {
            weights.Add((float)random.NextNormal());
            squares += weights[^1] * weights[^1];
        }
        double logRatio = LogFit(residual[..^1], squares) - LogFit(residual[..^1], residual[^1])
            + (2 * weights.Count - own.Length) * logRates;
        if (-random.NextExponential() >= logRatio)
            return;

        foreach ((_, int factor) in own[weights.Count..])
            state.RemoveFactor(factor);
        state.Measure.DropUnused();
        foreach (double weight in weights)
        {
            squares = Math.Max(squares - weight * weight, 0);
            Bear(own[0].Row, weight, squares, residual[..^1], ref random);
        }
    }

    /// <summary>Draws a new factor's loadings with those of the row's later ones still integrated out.</summary>
    private void Bear(int row, double weight, double laterSquares, Span<double> residual, ref RandomSource random)
    {
        int factor = state.AddFactor();
        state.Uses[factor] = 1;
        state.Blocks.TileOf(row)?.SetScore(factor, row % RowTile.Lanes, (float)weight);
        Span<double> loadings = state.Loadings(factor);
        for (int latent = 0; latent < loadings.Length; latent++)
        {
            double prior = state.PriorVariance(factor, latent);
            double rest = state.Parameters.NoiseVariances[latent] + prior * laterSquares;
            double variance = 1 / (1 / prior + weight * weight / rest);
            loadings[latent] = variance * weight * residual[latent] / rest + Math.Sqrt(variance) * random.NextNormal();
            residual[latent] -= weight * loadings[latent];
        }
    }

    private double LogFit(ReadOnlySpan<double> residual, double squares)
    {
        double sum = 0;
        for (int latent = 0; latent < residual.Length && squares > 0; latent++)
        {
            double noise = state.Parameters.NoiseVariances[latent],
                extra = state.PriorVariance(1, latent) * squares / noise;
            sum += residual[latent] * residual[latent] / noise * extra / (1 + extra) - Math.Log(1 + extra);
        }
        return sum / 2;
    }
}

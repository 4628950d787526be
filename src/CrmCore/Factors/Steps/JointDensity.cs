using System.Numerics;
using CrmCore.Numerics;
using MathNet.Numerics;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// The log density of the observed cells and the state. The rates and the latent values are integrated out, but for
/// that of a category's observed level, which has no closed form and counts in units of its noise.
/// </summary>
internal sealed unsafe class JointDensity
{
    private readonly FactorState state;
    private readonly RowPass pass;
    private readonly RowTotals totals;
    private readonly RowBlocks.BlockAction addBlock;

    public JointDensity(FactorState state, RowPass pass) =>
        (this.state, this.pass, totals, addBlock) = (state, pass, new RowTotals(state.Blocks), AddBlock);

    /// <summary>The sums must be fresh.</summary>
    public double Value() => LogLikelihood() + LogPrior();

    public double LogLikelihood()
    {
        pass.Cells.Means.Prepare();
        totals.Reset(1);
        state.Blocks.ForBlocks(addBlock);
        totals.Merge();

        // The sums give the real columns whole, and the pass has taken their missing cells out again.
        Span<double> squares = stackalloc double[state.Width];
        pass.Sums.ResidualSquares(squares);
        double sum = totals[0];
        for (int latent = 0; latent < squares.Length; latent++)
        {
            if (state.Design.CodingOf(latent).Type == ColumnType.Real)
                sum += LogNormal(state.Blocks.Rows, squares[latent], state.Parameters.NoiseVariances[latent]);
        }
        return sum;
    }

    private static double LogNormal(double count, double squares, double variance) =>
        -(count * Math.Log(Math.Tau * variance) + squares / variance) / 2;

    private double LogPrior()
    {
        (FactorDesign design, FactorParameters now) = (state.Design, state.Parameters);
        ReadOnlySpan<int> factors = state.ActiveFactors();
        double sum = -state.Atoms.TailIntegral(0) - SpecialFunctions.FactorialLn(factors.Length);
        foreach (int factor in factors)
        {
            sum += state.Atoms.LogColumnWeight(state.Uses[factor])
                + LogNormal(state.Uses[factor], pass.Sums.Overlap(factor, factor), 1)
                + LogNormal(state.Width, state.LoadingEnergy(factor) * now.LoadingVariance, now.LoadingVariance);
        }
        Span<double> offset = state.Loadings(FactorState.Offset);
        sum += design.Settings.Offset
            ? LogNormal(state.Width, VectorMath.Dot(offset, offset), FactorDesign.OffsetVariance)
            : 0;
        sum += design.Settings.Mass is null ? FactorDesign.MassPrior.LogDensityOfLog(now.Mass) : 0;
        sum += design.Settings.LoadingSd is null
            ? FactorDesign.LoadingPrecisionPrior.LogDensityOfLog(1 / now.LoadingVariance)
            : 0;
        foreach (int latent in design.LearnedNoises)
            sum += FactorDesign.NoisePrecisionPrior.LogDensityOfLog(1 / now.NoiseVariances[latent]);
        for (int column = 0; column < now.Knots.Length; column++)
        {
            ColumnCoding coding = design.Codings[column];
            for (int knot = 0; knot < coding.Knots.Length; knot++)
            {
                sum -= Math.Pow((now.Knots[column][knot] - coding.Scores[coding.Knots[knot]]) / FactorDesign.KnotSd, 2)
                    / 2;
            }
        }
        return sum;
    }

    private void AddBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        double sum = 0;
        foreach (RowTile tile in block)
        {
            for (int column = 0; column < state.Design.Codings.Count; column++)
            {
                ColumnCoding coding = state.Design.Codings[column];
                sum += coding.IsOrdered ? OfOrdered(tile, column)
                    : coding.IsCategory ? OfCategory(tile, column)
                    : state.Table.Missing(tile.Index, column) == 0 ? 0 : -OfMissingReals(tile, column);
            }
        }
        totals.Add(worker, 0, sum);
    }

    private double OfMissingReals(RowTile tile, int column)
    {
        float* means = stackalloc float[Lanes];
        int latent = state.Design.FirstLatents[column];
        ulong missing = state.Table.Missing(tile.Index, column);
        pass.Cells.Means.Fill(tile, latent, means);
        for (int lane = 0; lane < Lanes; lane++)
            means[lane] = (tile.Latents(latent)[lane] - means[lane]) * (missing >> lane & 1);
        return LogNormal(
            BitOperations.PopCount(missing), TileAlgebra.Dot(means, means), state.Parameters.NoiseVariances[latent]);
    }

    private double OfOrdered(RowTile tile, int column)
    {
        float* means = stackalloc float[3 * Lanes];
        float* lower = means + Lanes, upper = lower + Lanes;
        float sd = pass.Cells.Means.Fill(tile, state.Design.FirstLatents[column], means);
        pass.Cells.FillBounds(tile, column, lower, upper);
        CellStep.Standardise(lower, means, sd, lower);
        CellStep.Standardise(upper, means, sd, upper);
        TruncatedNormal.LogMass(lower, upper, means);
        return TileAlgebra.Dot(means, tile.Scores(FactorState.Offset));
    }

    private double OfCategory(RowTile tile, int column)
    {
        float* logs = stackalloc float[3 * Lanes];
        float* tops = logs + Lanes, limits = tops + Lanes;
        pass.Cells.FillTops(tile, column, tops);
        V sum = default;
        fixed (float* codes = state.Table.Codes(tile.Index, column))
        {
            for (int level = 0; level < state.Design.Codings[column].Latents; level++)
            {
                float sd = pass.Cells.Means.Fill(tile, state.Design.FirstLatents[column] + level, logs);
                CellStep.Standardise(tops, logs, sd, limits);
                TruncatedNormal.LogMass(null, limits, logs);
                for (int lane = 0; lane < Lanes; lane += Step)
                {
                    V limit = V.Load(limits + lane);
                    V own = V.MultiplyAdd(limit * limit, V.Broadcast(-0.5f), V.Broadcast((float)-Constants.LogSqrt2Pi));
                    sum += CellStep.IfLevel(V.Load(codes + lane), level, own, V.Load(logs + lane));
                }
            }
        }
        return V.Sum(sum);
    }
}

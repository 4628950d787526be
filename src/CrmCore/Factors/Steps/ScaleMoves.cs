using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>
/// Moves along the directions that the cells cannot see, where only the priors decide and Gibbs steps would crawl:
/// a factor's scores against its loadings, the scale of a binary or category column, and what all the levels of a
/// category have in common. The sums are stale afterwards.
/// </summary>
internal sealed unsafe class ScaleMoves
{
    private readonly FactorState state;
    private readonly FactorSums sums;
    private readonly RowBlocks.BlockAction moveBlock;
    private readonly float[] columnScales;
    private float[] scoreScales = [], shifts = [];

    public ScaleMoves(FactorState state, FactorSums sums)
    {
        (this.state, this.sums, moveBlock) = (state, sums, MoveBlock);
        columnScales = new float[state.Design.Codings.Count];
    }

    public void Run(StreamKey key)
    {
        RandomSource random = key.Stream();
        Buffers.Reserve(ref scoreScales, state.Factors);
        Buffers.Reserve(ref shifts, state.Factors * columnScales.Length).Clear();
        foreach (int factor in state.ActiveFactors())
            scoreScales[factor] = Trade(factor, ref random);
        for (int column = 0; column < columnScales.Length; column++)
        {
            ColumnCoding coding = state.Design.Codings[column];
            bool isFree = coding.IsScaleFree && state.Design.FixedNoise[state.Design.FirstLatents[column]] is null;
            columnScales[column] = isFree ? Stretch(column, ref random) : 1;
            if (coding.IsCategory)
                Shift(column, ref random);
        }
        state.Blocks.ForBlocks(moveBlock);
    }

    /// <summary>Multiplies a factor's m scores by c and divides its D loadings by it.</summary>
    private float Trade(int factor, ref RandomSource random)
    {
        var law = new ScaleLaw(
            state.Uses[factor] - state.Width, sums.Overlap(factor, factor) / 2, state.LoadingEnergy(factor) / 2, 0);
        float scale = law.Draw(state.Uses[factor] + state.Width, ref random);
        foreach (ref double loading in state.Loadings(factor))
            loading /= scale;
        return scale;
    }

    /// <summary>Multiplies a column's latent values, loadings, offsets and noise sd by c.</summary>
    private float Stretch(int column, ref RandomSource random)
    {
        ReadOnlySpan<int> factors = Loaded();
        int first = state.Design.FirstLatents[column], levels = state.Design.Codings[column].Latents;
        Span<double> variances = state.Parameters.NoiseVariances.AsSpan(first, levels);
        double energy = 0, precision = 1 / variances[0];
        for (int level = 0; level < levels; level++)
        {
            foreach (int factor in factors)
            {
                energy +=
                    Math.Pow(state.Loadings(factor)[first + level], 2) / state.PriorVariance(factor, first + level);
            }
        }

        GammaPrior prior = FactorDesign.NoisePrecisionPrior;
        var law = new ScaleLaw(
            levels * factors.Length - 2 * prior.Shape, energy / 2, prior.Rate * precision,
            Math.Min(precision / FactorDesign.MostPrecision, 1));
        float scale = law.Draw(levels * factors.Length + 2 * prior.Shape, ref random);
        for (int level = 0; level < levels; level++)
        {
            foreach (int factor in factors)
                state.Loadings(factor)[first + level] *= scale;
            variances[level] = Math.Max(variances[level] * scale * scale, 1 / FactorDesign.MostPrecision);
        }
        return scale;
    }

    /// <summary>Draws the mean over a category's levels of each factor's loadings from its prior.</summary>
    private void Shift(int column, ref RandomSource random)
    {
        int first = state.Design.FirstLatents[column], levels = state.Design.Codings[column].Latents;
        foreach (int factor in Loaded())
        {
            Span<double> loadings = state.Loadings(factor).Slice(first, levels);
            double shift = Math.Sqrt(state.PriorVariance(factor, first) / levels) * random.NextNormal();
            foreach (double loading in loadings)
                shift -= loading / levels;
            foreach (ref double loading in loadings)
                loading += shift;
            shifts[column * state.Factors + factor] = (float)shift;
        }
    }

    private ReadOnlySpan<int> Loaded() => state.ActiveFactors(withOffset: state.Design.Settings.Offset);

    private void MoveBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        float* shift = stackalloc float[RowTile.Lanes];
        foreach (RowTile tile in block)
        {
            for (int factor = 1; factor < state.Factors; factor++)
            {
                if (tile.Masks[factor] != 0)
                    TileAlgebra.Scale(tile.Scores(factor), scoreScales[factor], tile.Scores(factor));
            }
            for (int column = 0; column < columnScales.Length; column++)
            {
                ColumnCoding coding = state.Design.Codings[column];
                if (coding.IsCategory)
                    TileAlgebra.Combine(tile, shifts.AsSpan(column * state.Factors, state.Factors), [], shift);
                for (int level = 0; level < coding.Latents && coding.IsScaleFree; level++)
                {
                    float* latents = tile.Latents(state.Design.FirstLatents[column] + level);
                    TileAlgebra.Scale(latents, columnScales[column], latents, coding.IsCategory ? shift : null);
                }
            }
        }
    }

    /// <summary>The density c^power · exp(−growing·c² − shrinking/c²) of log c, where c² is at least a floor.</summary>
    private readonly struct ScaleLaw(double power, double growing, double shrinking, double floor) : ILogDensity
    {
        public double At(double point)
        {
            double square = Math.Exp(2 * point);
            return square < floor ? double.NegativeInfinity : power * point - growing * square - shrinking / square;
        }

        public float Draw(double terms, ref RandomSource random) =>
            (float)Math.Exp(UnivariateSlice.Step(this, 0, 3 / Math.Sqrt(terms), ref random));
    }
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>Draws the loadings ψ and the offset given the scores and the latent values.</summary>
internal sealed unsafe class LoadingStep(FactorState state, FactorSums sums, LinearAlgebra algebra)
{
    private double[] matrix = [], sides = [];
    private float[] normals = [];

    /// <summary>One factor at a time, at K²D in all. Scores are nearly uncorrelated, so this mixes well.</summary>
    public void DrawEach(StreamKey key)
    {
        ReadOnlySpan<int> factors = state.ActiveFactors(withOffset: true);
        ReadOnlySpan<float> noise = Normals(factors.Length * state.Width, key);
        Span<double> pulls = Buffers.Reserve(ref sides, state.Width);
        for (int index = state.Design.Settings.Offset ? 0 : 1; index < factors.Length; index++)
        {
            int factor = factors[index];
            sums.Cross(factor).CopyTo(pulls);
            foreach (int other in factors)
            {
                if (other != factor && sums.Overlap(factor, other) is not 0 and double overlap)
                    VectorMath.AddScaled(pulls, -overlap, state.Loadings(other));
            }
            Span<double> loadings = state.Loadings(factor);
            double squares = sums.Overlap(factor, factor);
            for (int latent = 0; latent < loadings.Length; latent++)
            {
                double noiseVariance = state.Parameters.NoiseVariances[latent];
                double share = 1 / (squares + noiseVariance / state.PriorVariance(factor, latent));
                loadings[latent] =
                    pulls[latent] * share + Math.Sqrt(noiseVariance * share) * noise[index * state.Width + latent];
            }
        }
    }

    /// <summary>
    /// All of one latent column's loadings at once, at K³, which frees factors that the same few rows have.
    /// </summary>
    public void DrawColumn(int latent, StreamKey key)
    {
        ReadOnlySpan<int> factors = state.ActiveFactors(withOffset: true)[(state.Design.Settings.Offset ? 0 : 1)..];
        int order = factors.Length;
        Span<double> precision = Buffers.Reserve(ref matrix, order * order), values = Buffers.Reserve(ref sides, order);
        double noiseVariance = state.Parameters.NoiseVariances[latent];
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                precision[column * order + row] = precision[row * order + column] =
                    sums.Overlap(factors[row], factors[column]);
            }
            precision[row * order + row] += noiseVariance / state.PriorVariance(factors[row], latent);
            values[row] = sums.Cross(factors[row])[latent];
        }

        // Whether rounding spoils the matrix does not depend on these loadings, so leaving them is exact too.
        if (order == 0 || !algebra.TryFactor(precision, order))
            return;
        algebra.Solve(precision, order, values, 1, transposed: false);
        ReadOnlySpan<float> noise = Normals(order, key);
        for (int row = 0; row < order; row++)
            values[row] += Math.Sqrt(noiseVariance) * noise[row];
        algebra.Solve(precision, order, values, 1, transposed: true);
        for (int row = 0; row < order; row++)
            state.Loadings(factors[row])[latent] = values[row];
    }

    /// <summary>The loadings of atoms that no row has come from the prior.</summary>
    public void DrawUnused(StreamKey key)
    {
        ReadOnlySpan<float> noise = Normals((state.Measure.Count - state.Measure.ActiveCount) * state.Width, key);
        int next = 0;
        foreach (Atom atom in state.Measure.Atoms)
        {
            int factor = FactorState.FactorOf(atom.Slot);
            for (int latent = 0; latent < state.Width && state.Uses[factor] == 0; latent++)
                state.Loadings(factor)[latent] = Math.Sqrt(state.PriorVariance(factor, latent)) * noise[next++];
        }
    }

    private Span<float> Normals(int count, StreamKey key)
    {
        Span<float> all = Buffers.Reserve(ref normals, count + RowTile.Lanes);
        var random = new TileRandom(key, 0);
        fixed (float* start = all)
        {
            for (int done = 0; done < count; done += RowTile.Lanes)
                random.Normals(start + done);
        }
        return all;
    }
}

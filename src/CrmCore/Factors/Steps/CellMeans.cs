using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>The loadings by column and in single precision, from which a tile's means Σ_k s_nk ψ_kd follow.</summary>
internal sealed unsafe class CellMeans(FactorState state)
{
    private float[] byLatent = [];

    public void Prepare()
    {
        Span<float> all = Buffers.Reserve(ref byLatent, state.Factors * state.Width);
        for (int factor = 0; factor < state.Factors; factor++)
        {
            Span<double> loadings = state.Loadings(factor);
            for (int latent = 0; latent < loadings.Length; latent++)
                all[latent * state.Factors + factor] = (float)loadings[latent];
        }
    }

    /// <summary>Writes a latent column's means, and returns its noise sd.</summary>
    public float Fill(RowTile tile, int latent, float* means)
    {
        TileAlgebra.Combine(tile, byLatent.AsSpan(latent * state.Factors, state.Factors), [], means);
        return (float)Math.Sqrt(state.Parameters.NoiseVariances[latent]);
    }
}

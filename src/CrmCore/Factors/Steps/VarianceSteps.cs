using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>Conjugate draws of whichever of the noise, σ₀ and the mass are learned.</summary>
internal static class VarianceSteps
{
    /// <summary>Each column's σ given the latent values, the scores and the loadings.</summary>
    public static void DrawNoise(FactorState state, FactorSums sums, StreamKey key)
    {
        RandomSource random = key.Stream();
        Span<double> squares = stackalloc double[state.Width], variances = state.Parameters.NoiseVariances;
        sums.ResidualSquares(squares);
        GammaPrior prior = FactorDesign.NoisePrecisionPrior;
        foreach (int latent in state.Design.LearnedNoises)
        {
            int levels = state.Design.CodingOf(latent).Latents;
            double sum = 0;
            foreach (double square in squares.Slice(latent, levels))
                sum += Math.Max(square, 0);
            var posterior = new GammaPrior(prior.Shape + levels * (state.Blocks.Rows / 2.0), prior.Rate + sum / 2);
            double precision = posterior.DrawPosterior(0, 0, ref random);

            // Whether a draw is past the limit does not depend on the old value, so any exact step may stand in for it.
            if (precision > FactorDesign.MostPrecision)
            {
                precision = Math.Exp(UnivariateSlice.Step(
                    new LimitedPrecision(posterior), -Math.Log(variances[latent]), 1, ref random));
            }
            variances.Slice(latent, levels).Fill(1 / precision);
        }
    }

    /// <summary>σ₀ given the active loadings; those of unused atoms are integrated out.</summary>
    public static void DrawLoadingVariance(FactorState state, StreamKey key)
    {
        if (state.Design.Settings.LoadingSd is not null)
            return;
        RandomSource random = key.Stream();
        ReadOnlySpan<int> factors = state.ActiveFactors();
        double squares = 0;
        foreach (int factor in factors)
            squares += state.LoadingEnergy(factor) * state.Parameters.LoadingVariance;
        state.Parameters.LoadingVariance =
            1 / FactorDesign.LoadingPrecisionPrior.DrawPosterior(
                factors.Length * state.Width / 2.0, squares / 2, ref random);
    }

    public static void DrawMass(FactorState state, StreamKey key)
    {
        RandomSource random = key.Stream();
        if (state.Design.Settings.Mass is null)
            state.Parameters.Mass = state.Measure.DrawMass(state.Parameters.Mass, FactorDesign.MassPrior, ref random);
    }

    private readonly struct LimitedPrecision(GammaPrior law) : ILogDensity
    {
        /// <summary>The margin lets a value that was rounded past the limit still move.</summary>
        public double At(double point) => Math.Exp(point) > FactorDesign.MostPrecision * (1 + 1e-9)
            ? double.NegativeInfinity
            : law.Shape * point - law.Rate * Math.Exp(point);
    }
}

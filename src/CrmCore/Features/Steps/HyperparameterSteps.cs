using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>Conjugate draws of whichever hyperparameters are learned.</summary>
internal static class HyperparameterSteps
{
    /// <summary>σ and σ₀ given X and the active traits. Unused atoms' traits are integrated out.</summary>
    public static void DrawVariances(FeatureState state, StreamKey key)
    {
        RandomSource random = key.Stream(0);
        FeatureSetup setup = state.Setup;
        if (setup.LearnsNoise)
        {
            double cells = (double)state.X.Rows * state.Width;
            double precision =
                setup.NoisePrecisionPrior.DrawPosterior(cells / 2, ResidualSquares(state) / 2, ref random);
            state.Hyperparameters = state.Hyperparameters with { NoiseSd = 1 / Math.Sqrt(precision) };
        }
        if (setup.Model.FeatureSd is null)
        {
            ReadOnlySpan<int> columns = state.ActiveColumns(withOffset: false);
            double squares = 0;
            foreach (int column in columns)
                squares += VectorMath.Dot(state.Trait(column), state.Trait(column));
            double precision =
                setup.FeaturePrecisionPrior.DrawPosterior(columns.Length * state.Width / 2.0, squares / 2, ref random);
            state.Hyperparameters = state.Hyperparameters with { FeatureSd = 1 / Math.Sqrt(precision) };
        }
    }

    public static void DrawMass(FeatureState state, StreamKey key)
    {
        if (state.Setup.Model.Mass is not null)
            return;
        RandomSource random = key.Stream(1);
        double mass = state.Measure.DrawMass(state.Hyperparameters.Mass, state.Setup.MassPrior, ref random);
        state.Hyperparameters = state.Hyperparameters with { Mass = mass };
    }

    /// <summary>‖Y − Xψ‖², from the sums alone.</summary>
    private static double ResidualSquares(FeatureState state)
    {
        ReadOnlySpan<int> columns = state.ActiveColumns(withOffset: true);
        double squares = state.X.SumOfSquares;
        for (int index = 0; index < columns.Length; index++)
        {
            int column = columns[index];
            Span<double> trait = state.Trait(column);
            squares += state.X.Count(column) * VectorMath.Dot(trait, trait);
            for (int cell = 0; cell < trait.Length; cell++)
                squares -= 2 * trait[cell] * state.X.Total(column, cell);
            foreach (int other in columns[..index])
            {
                if (state.X.Overlap(column, other) is > 0 and long overlap)
                    squares += 2 * overlap * VectorMath.Dot(trait, state.Trait(other));
            }
        }
        return Math.Max(squares, 0);
    }
}

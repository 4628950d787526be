using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>A new row's features given one draw, by Gibbs sampling with its missing cells integrated out.</summary>
internal static class GaussianRowInference
{
    /// <summary>
    /// At the true noise a row sticks in the first fit that it finds, so the noise comes down in steps.
    /// </summary>
    private const int CoolingSweeps = 16;

    private const int KeptSweeps = 8;

    /// <summary>Writes each feature's posterior probability for a row of working values.</summary>
    public static void Infer(
        FeatureSnapshot draw, ReadOnlySpan<double> row, ref RandomSource random, Span<double> means) =>
        Infer(
            draw.Offset, [.. draw.Features.Select(each => (each.Trait, each.Rate))],
            draw.Hyperparameters.NoiseVariance, row, ref random, means);

    /// <summary>The same for any set of features. Returns the squared residual of the last state.</summary>
    public static double Infer(
        double[] offset, (double[] Trait, double Rate)[] features, double noise, ReadOnlySpan<double> row,
        ref RandomSource random, Span<double> means)
    {
        int width = row.Length, count = features.Length;
        double[] residual = new double[width], traits = new double[count * width];
        double[] halfSquares = new double[count], priorOdds = new double[count];
        for (int column = 0; column < width; column++)
            residual[column] = double.IsNaN(row[column]) ? 0 : row[column] - offset[column];
        for (int feature = 0; feature < count; feature++)
        {
            Span<double> trait = traits.AsSpan(feature * width, width);
            for (int column = 0; column < width; column++)
                trait[column] = double.IsNaN(row[column]) ? 0 : features[feature].Trait[column];
            halfSquares[feature] = VectorMath.Dot(trait, trait) / 2;
            priorOdds[feature] = Math.Log(features[feature].Rate / (1 - features[feature].Rate));
        }

        var has = new bool[count];
        double hottest = Math.Max(VectorMath.Dot(residual, residual) / width, noise);
        means.Clear();
        for (int sweep = -CoolingSweeps; sweep < KeptSweeps; sweep++)
        {
            double variance = noise * Math.Pow(hottest / noise, Math.Max(-sweep, 0) / (double)CoolingSweeps);
            for (int feature = 0; feature < count; feature++)
            {
                ReadOnlySpan<double> trait = traits.AsSpan(feature * width, width);
                double fit = VectorMath.Dot(residual, trait)
                    + (has[feature] ? halfSquares[feature] : -halfSquares[feature]);
                double probability = 1 / (1 + Math.Exp(-priorOdds[feature] - fit / variance));
                means[feature] += sweep < 0 ? 0 : probability / KeptSweeps;
                if (random.NextBernoulli(probability) == has[feature])
                    continue;
                VectorMath.AddScaled(residual, has[feature] ? 1 : -1, trait);
                has[feature] = !has[feature];
            }
        }
        return VectorMath.Dot(residual, residual);
    }
}

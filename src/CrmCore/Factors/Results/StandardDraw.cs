using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// A draw in units that compare across draws and columns: each of the table's columns has a variance of 1, spread over
/// a category's levels, and what those levels have in common is taken out.
/// </summary>
internal sealed class StandardDraw
{
    public StandardDraw(FactorSnapshot draw, FactorDesign design)
    {
        Source = draw;
        Effects = [.. draw.Factors.Select(
            factor => factor.Loadings.Select(loading => loading * Math.Sqrt(factor.Power)).ToArray())];
        (Offset, Noise, Units) = ([.. draw.Offset], [.. draw.Parameters.NoiseVariances], new double[design.Width]);
        for (int column = 0; column < design.Codings.Count; column++)
        {
            var own =
                new Range(design.FirstLatents[column], design.FirstLatents[column] + design.Codings[column].Latents);
            foreach (double[] row in design.Codings[column].IsCategory ? Effects.Append(Offset) : [])
            {
                double common = row[own].Average();
                foreach (ref double value in row.AsSpan(own))
                    value -= common;
            }
            double variance =
                Noise[own].Sum() + Effects.Sum(effect => VectorMath.Dot(effect.AsSpan(own), effect.AsSpan(own)));
            Units.AsSpan(own).Fill(Math.Sqrt(variance));
        }
        for (int latent = 0; latent < design.Width; latent++)
        {
            foreach (double[] row in Effects.Append(Offset))
                row[latent] /= Units[latent];
            Noise[latent] /= Units[latent] * Units[latent];
        }
    }

    public FactorSnapshot Source { get; }

    /// <summary>
    /// Each factor's loadings times the root mean square of its scores: squared, the variance that it adds.
    /// </summary>
    public double[][] Effects { get; }

    public double[] Offset { get; }

    /// <summary>Variances.</summary>
    public double[] Noise { get; }

    /// <summary>What 1 is on the latent scale.</summary>
    public double[] Units { get; }
}

using CrmCore.Priors;

namespace CrmCore.Factors;

/// <summary>What a user fixes of the model; null is learned.</summary>
internal sealed record FactorSettings(
    double? Mass = null, double Concentration = 1, double? NoiseSd = null, double? LoadingSd = null,
    bool Offset = true, bool Standardize = true);

/// <summary>
/// The latent columns of a table and their priors. Latent columns always have a scale near 1, which single precision
/// needs; without standardising, the priors are rescaled instead.
/// </summary>
internal sealed class FactorDesign
{
    public const double OffsetVariance = 9;

    /// <summary>The prior sd of a knot about its normal score.</summary>
    public const double KnotSd = 1;

    /// <summary>A learned noise sd is at least 0.03, or a copied column would take it to 0.</summary>
    public const double MostPrecision = 1 / (0.03 * 0.03);

    public FactorDesign(FactorSettings settings, IReadOnlyList<ColumnCoding> codings)
    {
        (Settings, Codings) = (settings, codings);
        Owners = [.. codings.SelectMany((coding, column) => Enumerable.Repeat(column, coding.Latents))];
        FirstLatents = new int[codings.Count];
        for (int column = 1; column < codings.Count; column++)
            FirstLatents[column] = FirstLatents[column - 1] + codings[column - 1].Latents;

        double[] units = [.. Owners.Select(column => settings.Standardize ? 1 : codings[column].Scale)];
        double[] realUnits = [.. units.Where((_, latent) => CodingOf(latent).Type == ColumnType.Real)];
        LoadingUnit = settings.LoadingSd is null && realUnits.Length > 0 ? Math.Exp(realUnits.Average(Math.Log)) : 1;
        LoadingShares =
        [
            .. units.Select((unit, latent) =>
                CodingOf(latent).Type == ColumnType.Real ? Math.Pow(LoadingUnit / unit, 2) : 1),
        ];
        FixedNoise =
        [
            .. units.Select((unit, latent) =>
                CodingOf(latent).Type == ColumnType.Real ? settings.NoiseSd / unit
                : CodingOf(latent).IsScaleFree && settings.LoadingSd is not null ? 1 : null),
        ];
        LearnedNoises = [.. FirstLatents.Where((first, at) => codings[at].Latents > 0 && FixedNoise[first] is null)];
        Modelled = codings.Count(coding => coding.Latents > 0);
    }

    public static GammaPrior MassPrior => new(1, 1);

    public static GammaPrior LoadingPrecisionPrior => new(2, 0.5);

    public static GammaPrior NoisePrecisionPrior => new(2, 0.2);

    public FactorSettings Settings { get; }

    public IReadOnlyList<ColumnCoding> Codings { get; }

    /// <summary>The table's column that each latent column belongs to.</summary>
    public int[] Owners { get; }

    public int[] FirstLatents { get; }

    /// <summary>The number of latent columns.</summary>
    public int Width => Owners.Length;

    /// <summary>What a loading sd of 1 is in the user's units.</summary>
    public double LoadingUnit { get; }

    /// <summary>The prior variance of each latent column's loadings, over σ₀².</summary>
    public double[] LoadingShares { get; }

    /// <summary>
    /// Each latent column's noise sd, or null if it is learned. In a scale-free column, learning it is the same as
    /// fixing it at 1 and learning a scale for that column's loadings.
    /// </summary>
    public double?[] FixedNoise { get; }

    /// <summary>The first latent column of each column whose noise is learned. A category's levels share one.</summary>
    public int[] LearnedNoises { get; }

    /// <summary>The number of columns that have latent values.</summary>
    public int Modelled { get; }

    public bool LearnsRealNoise => Settings.NoiseSd is null && Codings.Any(coding => coding.Type == ColumnType.Real);

    public ColumnCoding CodingOf(int latent) => Codings[Owners[latent]];

    /// <summary>The geometric mean of the real columns' noise sds, in the user's units.</summary>
    public double TypicalRealNoise(double[] variances) => Math.Exp(
        Enumerable.Range(0, Width).Where(latent => CodingOf(latent).Type == ColumnType.Real).Average(latent =>
            Math.Log(variances[latent]) / 2 + (Settings.Standardize ? 0 : Math.Log(CodingOf(latent).Scale))));
}

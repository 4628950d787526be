using CrmCore.Storage;

namespace CrmCore.Factors;

/// <summary>All that belongs to no row and no atom: the mass, σ₀², each column's noise σ_d², and the knots.</summary>
internal sealed class FactorParameters
{
    public required double Mass { get; set; }

    public required double LoadingVariance { get; set; }

    public required double[] NoiseVariances { get; init; }

    /// <summary>For each of the table's columns, where its knots are on the latent scale.</summary>
    public required double[][] Knots { get; init; }

    public static FactorParameters Initial(FactorDesign design) => new()
    {
        Mass = design.Settings.Mass ?? 1,
        LoadingVariance = Math.Pow(design.Settings.LoadingSd ?? 0.5, 2),
        NoiseVariances = [.. design.FixedNoise.Select(sd => sd * sd ?? 0.5)],
        Knots = [.. design.Codings.Select(coding => coding.Knots.Select(cut => coding.Scores[cut]).ToArray())],
    };

    public FactorParameters Copy() => new()
    {
        Mass = Mass,
        LoadingVariance = LoadingVariance,
        NoiseVariances = [.. NoiseVariances],
        Knots = [.. Knots.Select(knots => knots.ToArray())],
    };

    public void Write(StateWriter writer)
    {
        writer.Write(Mass);
        writer.Write(LoadingVariance);
        foreach (double value in NoiseVariances.Concat(Knots.SelectMany(knots => knots)))
            writer.Write(value);
    }

    public static FactorParameters Read(StateReader reader, FactorDesign design) => new()
    {
        Mass = reader.ReadFinite("mass", double.Epsilon),
        LoadingVariance = reader.ReadFinite("loading variance", double.Epsilon),
        NoiseVariances = [.. design.Owners.Select(_ => reader.ReadFinite("noise", double.Epsilon))],
        Knots = [.. design.Codings.Select(coding => coding.Knots.Select(_ => reader.ReadFinite("knot")).ToArray())],
    };
}

using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>The mass α, the noise sd σ and the feature sd σ₀, in working units.</summary>
internal readonly record struct Hyperparameters(double Mass, double NoiseSd, double FeatureSd)
{
    public double NoiseVariance => NoiseSd * NoiseSd;

    public double FeatureVariance => FeatureSd * FeatureSd;

    /// <summary>The bounds keep variances and their ratios finite. Null stands for a value that is learned.</summary>
    public static void Check(double? mass, double? noiseSd, double? featureSd)
    {
        Require.Positive(mass, "mass");
        Require.Between(mass, 1e-100, 1e6, "mass");
        Require.Positive(noiseSd, "noise sd");
        Require.Between(noiseSd, 1e-110, 1e110, "noise sd");
        Require.Positive(featureSd, "feature sd");
        Require.Between(featureSd, 1e-110, 1e110, "feature sd");
    }

    public void Write(StateWriter writer)
    {
        writer.Write(Mass);
        writer.Write(NoiseSd);
        writer.Write(FeatureSd);
    }

    public static Hyperparameters Read(StateReader reader) => new(
        reader.ReadFinite("mass", double.Epsilon),
        reader.ReadFinite("noise sd", double.Epsilon),
        reader.ReadFinite("feature sd", double.Epsilon));
}

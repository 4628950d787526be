using System.Numerics.Tensors;

namespace CrmCore.Features;

/// <summary>Whether another chain found a feature too.</summary>
internal static class FeatureAgreement
{
    private const double LeastCosine = 0.9;

    /// <summary>
    /// True if a trait points nearly the same way, or with an offset the opposite way, as a complement's does.
    /// </summary>
    public static bool IsFound(SampledFeature feature, FeatureSnapshot other, bool withOffset) =>
        other.Features.Any(candidate =>
        {
            double cosine = TensorPrimitives.CosineSimilarity<double>(feature.Trait, candidate.Trait);
            double sizes =
                TensorPrimitives.Norm<double>(candidate.Trait) / TensorPrimitives.Norm<double>(feature.Trait);
            return (withOffset ? Math.Abs(cosine) : cosine) >= LeastCosine && sizes is > 0.5 and < 2;
        });
}

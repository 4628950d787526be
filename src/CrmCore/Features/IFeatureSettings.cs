using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>What the samplers read of the public feature model, which documents each setting.</summary>
internal interface IFeatureSettings
{
    double? Mass { get; }

    double MassPriorShape { get; }

    double MassPriorRate { get; }

    double? NoiseSd { get; }

    double? FeatureSd { get; }

    double Concentration { get; }

    double Discount { get; }

    bool Offset { get; }

    bool Standardize { get; }

    PriorKind Prior { get; }

    CountKind CountLaw { get; }

    double? R { get; }

    TableLikelihood Likelihood { get; }

    Representation? Representation { get; }

    /// <summary>Whether the vector kernels cover this model; the general engine runs the others.</summary>
    bool HasFastPath { get; }

    /// <exception cref="ArgumentException">A setting is out of range, or two do not fit together.</exception>
    void Check();

    void Write(StateWriter writer);
}

using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>
/// What the sampler needs of the model's settings. A count is negative binomial with the mean μ = Σ_k x_k w_k ψ_k and
/// the variance μ + δμ². Presence x is Bernoulli(θ_k), a weight w is gamma with shape a and mean m_n, and each entry of
/// a trait ψ is gamma with shape β and rate βW. Null means learned.
/// </summary>
internal interface ISignatureSettings
{
    /// <summary>α.</summary>
    double? Mass { get; }

    /// <summary>λ.</summary>
    double Concentration { get; }

    /// <summary>β.</summary>
    double? WordPrior { get; }

    /// <summary>δ.</summary>
    double? Dispersion { get; }

    /// <summary>a.</summary>
    double WeightShape { get; }

    /// <summary>m for all rows; null follows each row's total.</summary>
    double? WeightMean { get; }

    bool OnlyKnown { get; }

    void Write(StateWriter writer);
}

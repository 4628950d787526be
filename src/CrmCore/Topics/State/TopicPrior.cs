using CrmCore.Priors;

namespace CrmCore.Topics;

/// <summary>
/// The prior on counts. Atom k has a rate θ_k from the beta process with mass α and concentration λ, and the weight
/// a_k = αλθ_k. Document d's count on it is beta-negative binomial with r_d failures and shapes a_k and λ − a_k.
/// </summary>
/// <param name="Mass">α.</param>
/// <param name="Concentration">λ.</param>
/// <param name="GivenFailures">An r for all documents, or null for N_d(λ − 1)/(αλ).</param>
internal readonly record struct TopicPrior(double Mass, double Concentration, double? GivenFailures)
{
    public BondessonBeta Series => new(Mass, Concentration);

    public double Weight(double rate) => Mass * Concentration * rate;

    public double Failures(int length) => GivenFailures ?? length * (Concentration - 1) / (Mass * Concentration);

    /// <summary>
    /// The document's side of a token's weight for a topic that has <paramref name="count"/> of its other tokens, with
    /// θ_dk and π_dk integrated out.
    /// </summary>
    public double Pull(int count, double weight, double failures) =>
        (count + weight) * (count + failures) / (count + failures + Concentration);
}

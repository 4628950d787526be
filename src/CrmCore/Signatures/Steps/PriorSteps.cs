using CrmCore.Numerics;
using CrmCore.Sampling;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// The steps that the counts do not enter. Unused atoms' traits are integrated out until they are drawn.
/// </summary>
internal sealed class PriorSteps(SignatureState state)
{
    private readonly List<Signature> active = [];

    /// <summary>
    /// Multiplies each trait by a factor and divides its weights by it, which leaves every mean as it is.
    /// </summary>
    public void DrawScales(StreamKey key)
    {
        for (int atom = state.ListActive(active); atom < active.Count; atom++)
        {
            Signature signature = active[atom];
            RandomSource random = key.Stream(atom);
            var density = new ScaleDensity(
                state.TraitRate - state.Setup.Settings.WeightShape * signature.Uses,
                state.TraitRate * Quads.Total(signature.Trait),
                VectorMath.Dot(signature.Weights, state.WeightRates));
            double width = 3 / Math.Sqrt(state.TraitRate + state.Setup.Settings.WeightShape * signature.Uses);
            double factor = Math.Exp(UnivariateSlice.Step(density, 0, Math.Min(width, 3), ref random));
            foreach (ref double entry in signature.Trait.AsSpan())
                entry = Math.Max(entry * factor, Signature.LeastEntry);
            foreach (int row in signature.Users)
                signature.Weights[row] /= factor;
        }
    }

    /// <summary>β given the active traits.</summary>
    public void DrawWordPrior(ref RandomSource random)
    {
        int known = state.ListActive(active), columns = state.Layout.Columns;
        double statistic = 0;
        for (int atom = known; atom < active.Count; atom++)
            statistic += Quads.TotalLog(active[atom].Trait) - columns * Quads.Total(active[atom].Trait);
        var density = new WordPriorDensity((double)(active.Count - known) * columns, columns, statistic);
        state.WordPrior = Math.Exp(UnivariateSlice.Step(density, Math.Log(state.WordPrior), 0.5, ref random));
    }

    public void DrawKnownRates(ref RandomSource random)
    {
        foreach (Signature signature in state.Known)
        {
            signature.Rate =
                random.NextBeta(SignatureSetup.KnownRateShape + signature.Uses, 1 + state.Layout.Rows - signature.Uses);
        }
    }

    public void DrawUnusedTraits(StreamKey key)
    {
        for (int index = 0; index < state.Measure.Count; index++)
        {
            Signature signature = state[state.Measure.Atoms[index].Slot];
            if (signature.Uses > 0)
                continue;
            RandomSource random = key.Stream(index);
            foreach (ref double entry in signature.Trait.AsSpan())
                entry = Math.Max(random.NextGamma(state.WordPrior) / state.TraitRate, Signature.LeastEntry);
        }
    }

    private readonly struct ScaleDensity(double power, double traitCost, double weightCost) : ILogDensity
    {
        public double At(double point) => power * point - traitCost * Math.Exp(point) - weightCost * Math.Exp(-point);
    }

    private readonly struct WordPriorDensity(double entries, int columns, double statistic) : ILogDensity
    {
        public double At(double point)
        {
            double prior = Math.Exp(point);
            return prior is < SignatureSetup.LeastWordPrior or > SignatureSetup.MostWordPrior
                ? double.NegativeInfinity
                : entries * (prior * Math.Log(prior * columns) - SpecialFunctions.GammaLn(prior)) + prior * statistic
                    + SignatureSetup.WordPriorPrior.LogDensityOfLog(prior);
        }
    }
}

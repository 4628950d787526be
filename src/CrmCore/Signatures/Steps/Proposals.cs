using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Proposes a new weight t whose log density is about slope·t − curvature·t²/2 above 0: an exponential when that peaks
/// near 0, and otherwise a logistic, whose draws below 0 are refused.
/// </summary>
internal readonly struct WeightProposal
{
    private readonly double centre, scale;

    public WeightProposal(double slope, double curvature)
    {
        double sd = 1 / Math.Sqrt(curvature), score = slope * sd;
        (centre, scale) = score < 0.7 ? (0, 2 * sd / (Math.Sqrt(score * score + 4) - score)) : (score * sd, 0.6 * sd);
    }

    public double Draw(ref RandomSource random)
    {
        double uniform = random.NextUniform();
        return centre + scale * Math.Log(centre == 0 ? 1 / uniform : uniform / (1 - uniform));
    }

    public double LogDensity(double weight)
    {
        double distance = Math.Abs(weight - centre) / scale, spread = centre == 0 ? 1 : 1 + Math.Exp(-distance);
        return -distance - Math.Log(scale * spread * spread);
    }
}

/// <summary>
/// Proposes an entry ψ of a trait whose density is about ψ^(β−1)·exp(slope·ψ − curvature·ψ²/2). It mixes a gamma at the
/// mode of log ψ with one that has the prior's spike at 0, without which an entry that is there could never leave.
/// </summary>
internal readonly struct EntryProposal
{
    private readonly double shape, rate, spikeShape, spikeRate, spikeShare;

    /// <param name="entry">Where the likelihood's slope and curvature were taken.</param>
    /// <param name="slope">Its slope.</param>
    /// <param name="curvature">Its curvature.</param>
    /// <param name="wordPrior">β.</param>
    /// <param name="priorRate">βW.</param>
    public EntryProposal(double entry, double slope, double curvature, double wordPrior, double priorRate)
    {
        double precision = Math.Sqrt(curvature + 1e-6 * priorRate * priorRate);
        double score = (slope + curvature * entry - priorRate) / precision;
        double root = Math.Sqrt(score * score + 4 * wordPrior);
        double mode = score > 0 ? (root + score) / 2 : 2 * wordPrior / (root - score);
        shape = wordPrior + mode * mode;
        rate = shape * precision / mode;
        (spikeShape, spikeRate) = (wordPrior, precision * (Math.Max(-score, 0) + 0.5));
        spikeShare = score > 3.5 ? 0.03 : 0.3;
    }

    public double Draw(ref RandomSource random) => Math.Max(
        random.NextBernoulli(spikeShare) ? random.NextGamma(spikeShape) / spikeRate : random.NextGamma(shape) / rate,
        Signature.LeastEntry);

    /// <summary>The density of the entry's logarithm; <paramref name="logGammaPrior"/> is log Γ(β).</summary>
    public double LogDensityOfLog(double entry, double logGammaPrior)
    {
        double bump = shape * Math.Log(rate * entry) - rate * entry - SpecialFunctions.GammaLn(shape);
        double spike = spikeShape * Math.Log(spikeRate * entry) - spikeRate * entry - logGammaPrior;
        return bump > spike
            ? bump + Math.Log(1 - spikeShare + spikeShare * Math.Exp(spike - bump))
            : spike + Math.Log(spikeShare + (1 - spikeShare) * Math.Exp(bump - spike));
    }
}

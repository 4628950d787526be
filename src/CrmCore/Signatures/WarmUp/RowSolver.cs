using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// One round of reweighted least squares for a row's weights, which also chooses its signatures: one stays if what it
/// gains in fit pays for its prior odds and for the narrowing of its weight from the prior to the posterior.
/// </summary>
internal sealed class RowSolver(int width)
{
    /// <summary>A signature that gains this much joins on trial, since it may make another one needless.</summary>
    private const double TrialGain = 1;

    private readonly Regression regression = new();
    private readonly AlignedArray<double> scratch = new(2 * width);
    private double[] targets = [];
    private double priorVariance;

    /// <summary>
    /// The means, with the <see cref="Sketch.Offset"/>, that <see cref="Solve"/> takes its variances from.
    /// </summary>
    public Span<double> Means => scratch.Span[..width];

    private Span<double> Precisions => scratch.Span[width..];

    /// <summary>Replaces the weights and the <see cref="Means"/>, and returns the row's part of the score.</summary>
    public double Solve(
        ReadOnlySpan<double> counts, Draft draft, ReadOnlySpan<double> logOdds, double weightMean, Span<double> weights)
    {
        Weigh(counts, draft.Dispersion);
        DesignKernel.Products(draft.Traits, Means, Buffers.Reserve(ref targets, draft.Count));
        priorVariance = weightMean * weightMean / (2 * Math.PI);
        regression.Begin(draft.Traits, draft.Count, Precisions, 1e-4 / priorVariance);
        for (int atom = 0; atom < weights.Length; atom++)
        {
            if (weights[atom] > 0)
                regression.Add(atom, regression.Project(atom), draft.Traits, Precisions);
        }
        Prune(logOdds, weights);

        for (int atom = 0; atom < weights.Length; atom++)
        {
            double slope = targets[atom];
            foreach (int member in regression.Members)
                slope -= regression.ProductsOf(member)[atom] * weights[member];
            if (weights[atom] > 0 || slope <= 0)
                continue;
            double curvature = regression.Project(atom), gain = slope * slope / (2 * curvature);
            if (gain < TrialGain && gain < Narrowing(curvature) - logOdds[atom])
                continue;
            regression.Add(atom, curvature, draft.Traits, Precisions);
            Prune(logOdds, weights);
        }

        DesignKernel.Combine(draft.Traits, weights, Sketch.Offset, Means);
        return LogLikelihood(counts, draft.Dispersion) - JointNarrowing();
    }

    /// <summary>
    /// Half the log determinant, in units of the prior. A sum over the members, each given the others, would make two
    /// copies of a signature cheaper than one.
    /// </summary>
    private double JointNarrowing()
    {
        double logVolume = 0, volume = 1;
        for (; regression.Count > 0; regression.Remove(regression.Members[^1]))
        {
            int last = regression.Count - 1;
            volume *= 1 + Math.Max(priorVariance / regression.InverseRow(last)[last], 0);
            if (volume > 1e200)
                (logVolume, volume) = (logVolume + Math.Log(volume), 1);
        }
        return (logVolume + Math.Log(volume)) / 2;
    }

    private double Narrowing(double curvature) => Math.Log(1 + Math.Max(curvature, 0) * priorVariance) / 2;

    /// <summary>Solves for the members' weights, dropping the worst until all are positive and pay their way.</summary>
    private void Prune(ReadOnlySpan<double> logOdds, Span<double> weights)
    {
        while (true)
        {
            ReadOnlySpan<int> members = regression.Members;
            (int worst, double lowest) = (-1, 0);
            for (int place = 0; place < members.Length; place++)
            {
                ReadOnlySpan<double> row = regression.InverseRow(place);
                double weight = 0, curvature = 1 / row[place];
                for (int other = 0; other < row.Length; other++)
                    weight += row[other] * targets[members[other]];
                weights[members[place]] = weight;
                double gain = weight * weight * curvature / 2;
                double worth = !(weight > 0) ? -1e6 - (gain > 0 ? gain : 0)
                    : gain > 50 || members.Length == 1 ? 0
                    : gain - Narrowing(curvature) + logOdds[members[place]];
                if (worth < lowest)
                    (worst, lowest) = (members[place], worth);
            }
            if (worst < 0)
                return;
            weights[worst] = 0;
            regression.Remove(worst);
        }
    }

    /// <summary>Writes the precisions, and leaves the counts times those in <see cref="Means"/>.</summary>
    private void Weigh(ReadOnlySpan<double> counts, double dispersion)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts);
        Span<Vector256<double>> means = Quads.Of(Means), precisions = Quads.Of(Precisions);
        for (int quad = 0; quad < ys.Length; quad++)
        {
            precisions[quad] = Vector256<double>.One / (means[quad] + means[quad] * means[quad] * dispersion);
            means[quad] = ys[quad] * precisions[quad];
        }
    }

    private double LogLikelihood(ReadOnlySpan<double> counts, double dispersion)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts), means = Quads.Read(Means);
        Vector256<double> sum = default, offset = Vector256.Create(Sketch.Offset);
        Vector256<double> size = Vector256.Create(1 / dispersion);
        for (int quad = 0; quad < ys.Length; quad++)
        {
            Vector256<double> y = ys[quad] + offset;
            sum += y * Quads.Log(means[quad])
                - (y + size) * Quads.Log(Vector256<double>.One + means[quad] * dispersion);
        }
        return Quads.Sum(sum);
    }
}

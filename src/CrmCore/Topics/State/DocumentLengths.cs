using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>The terms of the counts' probability that depend on the documents only through their r_d.</summary>
internal sealed class DocumentLengths
{
    private const int Nodes = 22;
    private const int TabulatedCounts = 64;

    private readonly TopicPrior prior;
    private readonly (double Failures, int Documents)[] groups;
    private readonly double[] coefficients = new double[Nodes];
    private readonly Dictionary<int, long[]> countTerms = [];
    private readonly FixedPoint fixedPoint;

    /// <summary>Every rank gets the lengths of all ranks' documents.</summary>
    public DocumentLengths(Corpus corpus, TopicPrior prior, Ranks ranks)
    {
        this.prior = prior;
        var histogram = new CountHistogram(1024);
        histogram.Clear(1);
        for (int document = 0; document < corpus.Documents; document++)
            histogram.Add(0, corpus[document].Length);
        histogram.Finish(ranks);
        Repeated[] lengths = histogram[0].ToArray();
        Tokens = lengths.Sum(length => (long)length.Count * length.Times);
        Longest = lengths.Length == 0 ? 0 : lengths[^1].Count;
        Empty = corpus.Share.Total - lengths.Sum(length => length.Times);
        groups = prior.GivenFailures is { } given
            ? [(given, corpus.Share.Total)]
            : [.. lengths.Select(length => (prior.Failures(length.Count), length.Times))];

        fixedPoint = new FixedPoint(Math.Log(2 + prior.Concentration / prior.Failures(1)), Tokens);
        foreach ((int length, _) in lengths)
        {
            countTerms[length] = [.. Enumerable.Range(0, Math.Min(length + 1, TabulatedCounts))
                .Select(count => CountTerm(length, count))];
        }

        FitSeries();
    }

    public long Tokens { get; }

    public int Longest { get; }

    public int Empty { get; }

    /// <summary>Σ_d log h(0 | a): the log probability that no document uses an atom of this weight.</summary>
    public double LogUnused(double weight)
    {
        if (weight > prior.Concentration / 2)
            return SumUnused(weight);
        double point = 4 * weight / prior.Concentration - 1, next = 0, afterNext = 0;
        for (int order = Nodes - 1; order > 0; order--)
            (next, afterNext) = (double.MultiplyAddEstimate(2 * point, next, coefficients[order] - afterNext), next);
        return weight * (point * next - afterNext + coefficients[0] / 2);
    }

    /// <summary>In fixed point, Σ_k log[(r)_x / (r + λ)_x] for one document's counts x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long CountTerms(int length, ReadOnlySpan<SlotCount> counts)
    {
        long[] terms = countTerms[length];
        long sum = 0;
        foreach ((_, int count) in counts)
            sum += count < terms.Length ? terms[count] : CountTerm(length, count);
        return sum;
    }

    public double Decode(long terms) => fixedPoint.Decode(terms);

    private long CountTerm(int length, int count)
    {
        double failures = prior.Failures(length), concentration = prior.Concentration;
        return fixedPoint.Encode(
            LogGamma.Rising(failures, concentration) - LogGamma.Rising(failures + count, concentration));
    }

    private double SumUnused(double weight)
    {
        double rest = prior.Concentration - weight, sum = 0;
        if (!(rest > 0))
            return double.NegativeInfinity;
        double withNoFailures = LogGamma.Rising(rest, weight);
        foreach ((double failures, int documents) in groups)
            sum += documents * (withNoFailures - LogGamma.Rising(rest + failures, weight));
        return sum;
    }

    /// <summary>
    /// A sweep asks for thousands of these sums over lengths. Their nearest singularity is at a = λ, so up to λ/2 a
    /// Chebyshev series gains a factor of 5.8 a term, and this many terms reach rounding error.
    /// </summary>
    private void FitSeries()
    {
        for (int node = 0; node < Nodes; node++)
        {
            double angle = Math.PI * (node + 0.5) / Nodes, weight = (Math.Cos(angle) + 1) * prior.Concentration / 4;
            double value = SumUnused(weight) / weight;
            for (int order = 0; order < Nodes; order++)
                coefficients[order] += 2 * value * Math.Cos(order * angle) / Nodes;
        }
    }
}

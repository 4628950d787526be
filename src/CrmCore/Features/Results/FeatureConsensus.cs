using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Summaries;

namespace CrmCore.Features;

/// <summary>
/// The reliable features. Traits are matched by direction; with an offset, a feature and its complement (the opposite
/// trait in the other rows) are the same. A share is of the variation that the draw's features fit.
/// </summary>
internal sealed class FeatureConsensus
{
    private const int MostDrawsOfChain = 25;
    private const double LeastCosine = 0.9, CopyCosine = 0.95;

    /// <summary>
    /// In a few columns, directions also match by chance. So the draws must agree on the rows too: their average keeps
    /// this much of the variation between rows that each has.
    /// </summary>
    private const double LeastRowAgreement = 0.5;

    private readonly FeatureSnapshot[][] chains;
    private readonly int rows, draws;
    private readonly bool hasOffset;

    public FeatureConsensus(FeatureSetup setup, IEnumerable<FeatureSnapshot[]> spaced, int threads)
    {
        chains = [.. spaced.Select(chain => Spread(chain, MostDrawsOfChain))];
        (rows, draws, hasOffset) = (setup.Rows, chains.Sum(chain => chain.Length), setup.Model.Offset);
        Agreed[] matched = Consensus.Find(
            [.. chains.Select(chain => chain.Length)],
            (chain, draw) => Components(chains[chain][draw]),
            new MatchRule(LeastCosine, CopyCosine, UpToSign: hasOffset),
            threads);
        bool hasComplements = hasOffset && setup.Model.HasFastPath;
        Features =
        [
            .. matched.Where(feature => RowAgreement(feature) >= LeastRowAgreement)
                .Select(feature => hasComplements && IsInMostRows(feature) ? Complement(feature) : feature),
        ];
    }

    public Agreed[] Features { get; }

    /// <summary>At most this many of the items, evenly spaced.</summary>
    public static T[] Spread<T>(T[] items, int most)
    {
        int used = Math.Min(items.Length, most);
        return [.. Enumerable.Range(0, used).Select(index => items[index * items.Length / used])];
    }

    /// <summary>A fitted row's mean amount of each reliable feature.</summary>
    public double[] Amounts(int row)
    {
        var amounts = new double[Features.Length];
        for (int feature = 0; feature < amounts.Length; feature++)
        {
            foreach (Member member in Features[feature].Members)
                amounts[feature] += Amount(member, Sampled(member).Count(row));
            amounts[feature] /= draws;
        }
        return amounts;
    }

    /// <summary>The same for a new row, from its counts under a few of the draws.</summary>
    public double[] Amounts(int mostDraws, Func<FeatureSnapshot, double[]> countsUnder)
    {
        (int Chain, int Draw)[] all =
            [.. chains.SelectMany((chain, index) => chain.Select((_, draw) => (index, draw)))];
        Dictionary<(int Chain, int Draw), double[]> counts =
            Spread(all, mostDraws).ToDictionary(at => at, at => countsUnder(chains[at.Chain][at.Draw]));
        return Array.ConvertAll(Features, feature => feature.Members.Sum(member =>
            counts.TryGetValue((member.Chain, member.Draw), out double[]? own) ? Amount(member, own[member.Index]) : 0)
            / counts.Count);
    }

    /// <summary>A complement is had by the rows that lack its member.</summary>
    private static double Amount(Member member, double count) =>
        member.Weight * (member.Weight < 0 ? count - 1 : count);

    private static Agreed Complement(Agreed feature) => feature with
    {
        Mean = feature.Mean.Times(-1),
        Members = Array.ConvertAll(feature.Members, member => member with { Weight = -member.Weight }),
    };

    /// <summary>The form that fewer rows have is reported, so that two runs give the same sign.</summary>
    private bool IsInMostRows(Agreed feature) =>
        feature.Members.Sum(member => member.Weight * (Sampled(member).Rows - rows / 2.0)) > 0;

    private SampledFeature Sampled(Member member) => chains[member.Chain][member.Draw].Features[member.Index];

    private Component[] Components(FeatureSnapshot draw)
    {
        double[] variations = Array.ConvertAll(draw.Features, feature =>
        {
            (double total, double squares) = feature.CountSums();
            return Variation(total, squares) * TensorPrimitives.SumOfSquares<double>(feature.Trait);
        });
        double all = Math.Max(variations.Sum(), double.Epsilon);
        return [.. draw.Features.Zip(
            variations, (feature, own) => new Component(Profile.Of(feature.Trait), own / all))];
    }

    private double RowAgreement(Agreed feature)
    {
        (double[] mean, double[] amounts, double within, int holding) = (new double[rows], new double[rows], 0, 0);
        foreach (var draw in feature.Members.GroupBy(member => (member.Chain, member.Draw)))
        {
            Array.Clear(amounts);
            foreach (Member member in draw)
                Sampled(member).AddCounts(member.Weight, amounts);
            VectorMath.AddScaled(mean, 1, amounts);
            (within, holding) = (within + Variation(amounts), holding + 1);
        }
        return Variation(mean) / (within * holding);
    }

    private double Variation(double[] amounts) =>
        Variation(TensorPrimitives.Sum<double>(amounts), VectorMath.Dot(amounts, amounts));

    /// <summary>An offset takes up the mean, so then only the spread around it counts.</summary>
    private double Variation(double total, double squares) =>
        Math.Max(squares - (hasOffset ? total * total / rows : 0), 0);
}

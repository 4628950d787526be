using CrmCore.Numerics;
using CrmCore.Summaries;

namespace CrmCore.Factors;

/// <summary>A factor that every chain has.</summary>
/// <param name="Effect">As in <see cref="StandardDraw.Effects"/>, with its largest entry positive.</param>
/// <param name="Usage">The share of the rows that have it.</param>
/// <param name="Summary">Its share and support.</param>
/// <param name="IsAxis">Whether it is a principal axis of factors that rotate freely.</param>
internal sealed record ReliableFactor(double[] Effect, double Usage, ReliableComponent Summary, bool IsAxis);

/// <summary>
/// The reliable factors. First, factors are matched across draws up to sign. But factors that nearly all rows have can
/// rotate into one another, so that only their span is known. So second, the principal axes of all that was not matched
/// are taken, and an axis is reliable if each draw's own unmatched factors have it.
/// </summary>
internal sealed class FactorConsensus
{
    private const int MostDraws = 50, MostAxes = 30, PowerIterations = 60;

    /// <summary>A factor with this much of its variance in one column only reshapes that column's noise.</summary>
    private const double OneColumn = 0.9;

    /// <summary>The least that a factor must add up to, in variances of one column, and in rows.</summary>
    private const double LeastVariance = 0.02, FewestRows = 2.5;

    /// <summary>
    /// Many fleeting factors add a little variance along any axis, so an axis needs this much of the noise's.
    /// </summary>
    private const double LeastSignal = 0.5;

    private static readonly MatchRule Rule = new(Cosine: 0.9, CopyCosine: 0.95, UpToSign: true);

    private readonly FactorDesign design;
    private readonly StandardDraw[][] chains;
    private readonly int columns;

    public FactorConsensus(FactorDesign design, int rows, FactorSnapshot[][] spaced)
    {
        (this.design, columns) = (design, design.Modelled);
        chains = [.. spaced.Select(
            draws => Spread(draws, MostDraws).Select(draw => new StandardDraw(draw, design)).ToArray())];
        int[] counts = [.. chains.Select(draws => draws.Length)];

        Agreed[] matched =
            Consensus.Find(counts, (chain, draw) => [.. chains[chain][draw].Effects.Select(AsComponent)], Rule);
        HashSet<double[]> taken =
            [.. matched.SelectMany(each => each.Members).Select(one => chains[one.Chain][one.Draw].Effects[one.Index])];
        double[][] Unmatched(StandardDraw draw) =>
            [.. draw.Effects.Where(effect => !taken.Contains(effect) && IsShared(effect))];
        double[][] axes = Axes([.. Draws.SelectMany(Unmatched)]);
        Agreed[] spanned = Consensus.Find(
            counts, (chain, draw) => Along(axes, Unmatched(chains[chain][draw]), chains[chain][draw].Noise), Rule);

        Factors =
        [
            .. matched.Select(each => Reliable(each, UsageOf(each), isAxis: false))
                .Concat(spanned.Select(each => Reliable(each, 1, isAxis: true)))
                .Where(factor => factor.Summary.Share * columns >= LeastVariance && factor.Usage * rows >= FewestRows)
                .OrderByDescending(factor => factor.Summary.Share),
        ];
        Noise = Mean(draw => draw.Noise);
        Explained =
            [.. Noise.Select((_, latent) => Factors.Sum(factor => factor.Effect[latent] * factor.Effect[latent]))];
    }

    /// <summary>Largest first.</summary>
    public ReliableFactor[] Factors { get; }

    /// <summary>Each latent column's mean noise variance, in standard units.</summary>
    public double[] Noise { get; }

    /// <summary>And the variance that the reliable factors add to it.</summary>
    public double[] Explained { get; }

    private IEnumerable<StandardDraw> Draws => chains.SelectMany(draws => draws);

    /// <summary>At most this many, evenly spaced.</summary>
    public static IEnumerable<T> Spread<T>(IReadOnlyList<T> all, int most) =>
        Enumerable.Range(0, Math.Min(most, all.Count))
            .Select(at => all[(int)((2L * at + 1) * all.Count / (2 * Math.Min(most, all.Count)))]);

    /// <summary>
    /// What a score of 1 adds to each latent column: in its sds, or if not standardised in a real column's units.
    /// </summary>
    public double[] Loadings(int factor)
    {
        double[] units = Mean(draw => draw.Units);
        return
        [
            .. Factors[factor].Effect.Select((effect, latent) => effect / Math.Sqrt(Factors[factor].Usage)
                * (design.CodingOf(latent) is { Type: ColumnType.Real } real && !design.Settings.Standardize
                    ? units[latent] * real.Scale
                    : Math.Sqrt(design.CodingOf(latent).Latents))),
        ];
    }

    /// <summary>A model of the reliable factors alone, in which all the others count as noise.</summary>
    public FactorSnapshot AsModel()
    {
        double[] units = Mean(draw => draw.Units);
        double[] variances = Mean(
            draw => [.. draw.Noise.Select((noise, at) => noise + draw.Effects.Sum(effect => effect[at] * effect[at]))]);
        var parameters = new FactorParameters
        {
            Mass = 1,
            LoadingVariance = 1,
            NoiseVariances =
                [.. units.Select((unit, at) => unit * unit * Math.Max(variances[at] - Explained[at], Noise[at]))],
            Knots = [.. design.Codings.Select((_, column) => Mean(draw => draw.Source.Parameters.Knots[column]))],
        };
        double[] Latent(double[] standard, double scale) =>
            [.. standard.Select((value, at) => value * units[at] * scale)];
        return new FactorSnapshot(
            parameters,
            Latent(Mean(draw => draw.Offset), 1),
            [.. Factors.Select(
                each => new SampledFactor(Latent(each.Effect, 1 / Math.Sqrt(each.Usage)), each.Usage, each.Usage))],
            []);
    }

    private static double[] Covariance(double[][] effects, double[] direction)
    {
        var product = new double[direction.Length];
        foreach (double[] effect in effects)
            VectorMath.AddScaled(product, VectorMath.Dot(effect, direction), effect);
        return product;
    }

    /// <summary>The leading eigenvectors of the effects' mean covariance, by power iteration.</summary>
    private double[][] Axes(double[][] effects)
    {
        List<double[]> axes = [];
        var random = new RandomSource(0);
        while (axes.Count < Math.Min(MostAxes, design.Width))
        {
            double[] axis = [.. design.Owners.Select(_ => random.NextNormal())];
            for (int iteration = 0; iteration < PowerIterations; iteration++)
            {
                axis = Covariance(effects, axis);
                foreach (double[] earlier in axes)
                    VectorMath.AddScaled(axis, -VectorMath.Dot(axis, earlier), earlier);
                double length = Math.Sqrt(VectorMath.Dot(axis, axis));
                if (length <= (iteration == PowerIterations - 1 ? LeastVariance * Draws.Count() : 1e-9))
                    return [.. axes];
                axis = [.. axis.Select(value => value / length)];
            }
            axes.Add(axis);
        }
        return [.. axes];
    }

    /// <summary>
    /// For each axis, the effect of the draw's combined score along it. That points along the axis only if the axis is
    /// a principal one of this draw too, whichever way its factors are rotated.
    /// </summary>
    private Component[] Along(double[][] axes, double[][] effects, double[] noise) =>
    [
        .. from axis in axes
           let product = Covariance(effects, axis)
           let variance = VectorMath.Dot(product, axis)
           where variance >= LeastSignal * axis.Select((value, latent) => value * value * noise[latent]).Sum()
           where variance >= Rule.Cosine * Math.Sqrt(VectorMath.Dot(product, product))
           select AsComponent([.. axis.Select(value => value * Math.Sqrt(variance))]),
    ];

    private Component AsComponent(double[] effect) =>
        IsShared(effect) ? new(Profile.Of(effect), VectorMath.Dot(effect, effect) / columns) : new(Profile.Empty, 0);

    private bool IsShared(double[] effect) => OneColumn * VectorMath.Dot(effect, effect) > design.FirstLatents
        .Select((first, column) => effect[first..(first + design.Codings[column].Latents)])
        .Max(own => VectorMath.Dot(own, own));

    /// <summary>A row has a set of near copies if it has any of them.</summary>
    private double UsageOf(Agreed agreed) =>
        agreed.Members.GroupBy(member => (member.Chain, member.Draw)).Average(copies =>
            1 - copies.Aggregate(
                1.0, (none, one) => none * (1 - chains[one.Chain][one.Draw].Source.Factors[one.Index].Usage)));

    private ReliableFactor Reliable(Agreed agreed, double usage, bool isAxis)
    {
        double[] mean = agreed.Mean.ToDense(design.Width);
        double scale =
            Math.CopySign(Math.Sqrt(agreed.Share / agreed.Support * columns) / agreed.Mean.Norm, mean.MaxBy(Math.Abs));
        return new ReliableFactor([.. mean.Select(value => value * scale)], usage, agreed.Summary, isAxis);
    }

    private double[] Mean(Func<StandardDraw, double[]> valuesOf)
    {
        double[][] all = [.. Draws.Select(valuesOf)];
        return [.. all[0].Select((_, index) => all.Average(values => values[index]))];
    }
}

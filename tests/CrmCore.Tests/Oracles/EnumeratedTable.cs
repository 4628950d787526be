using System.Text.Json.Nodes;
using CrmCore.Testing;
using static MathNet.Numerics.SpecialFunctions;

namespace CrmCore.Tests.Oracles;

/// <summary>
/// The posterior of a tiny linear Gaussian model, with none of the sampler's code. Under the prior, the numbers of
/// columns of X of each kind are independent and Poisson. This visits every set of columns that is not negligible,
/// and weighs it with the density of the data, which is Gaussian once the traits are integrated out.
/// </summary>
internal sealed class EnumeratedTable
{
    private const int MostAtoms = 60, LargestCount = 40;

    private readonly OracleCase settings;
    private readonly double[][] data;
    private readonly (int[] Counts, double Intensity)[] kinds;
    private readonly double noiseVariance, featureVariance, negligible;
    private readonly (double Shape, double Rate)? massPrior;
    private readonly double[] actives = new double[MostAtoms + 1];
    private readonly double[][] shared, meanShared, meanFitted, fitted;
    private double meanTotal;

    /// <param name="settings">The model and its data.</param>
    /// <param name="negligible">A set of columns whose prior odds against none are below this is left out.</param>
    public EnumeratedTable(OracleCase settings, double negligible)
    {
        (this.settings, this.negligible, data) = (settings, negligible, settings.Rows);
        noiseVariance = Math.Pow((double)settings["noise_sd"]!, 2);
        featureVariance = Math.Pow((double)settings["feature_sd"]!, 2);
        double[][] Zeros(int columns) => [.. data.Select(_ => new double[columns])];
        (shared, meanShared) = (Zeros(data.Length), Zeros(data.Length));
        (fitted, meanFitted) = (Zeros(data[0].Length), Zeros(data[0].Length));

        int largest = (string?)settings["counts"] == "bernoulli" ? 1 : LargestCount;
        IEnumerable<int[]> columns = data.Aggregate(
            (IEnumerable<int[]>)[[]],
            (heads, _) =>
                from head in heads from count in Enumerable.Range(0, largest + 1) select (int[])[.. head, count]);
        kinds =
            [.. columns.Skip(1).Select(counts => (counts, Intensity(counts))).OrderByDescending(kind => kind.Item2)];
        if (settings["mass_prior"] is { } prior)
            massPrior = ((double)prior[0]!, (double)prior[1]! + kinds.Sum(kind => kind.Intensity));
        Visit(0, 0, 0, 0, 1);
    }

    /// <summary>The fields of a case's <c>expected</c>.</summary>
    public JsonObject Expected()
    {
        double evidence = actives.Sum(), meanActive = actives.Index().Sum(each => each.Index * each.Item) / evidence;
        JsonArray Means(double[] sums) => [.. sums.Select(sum => JsonValue.Create(sum / evidence))];
        return new JsonObject
        {
            ["mean_active"] = meanActive,
            ["active_pmf"] = Means(actives),
            ["mean_total_count"] = meanTotal / evidence,
            ["mean_xxt"] = new JsonArray([.. meanShared.Select(Means)]),
            ["mean_fitted"] = new JsonArray([.. meanFitted.Select(Means)]),
            ["mean_mass"] = (massPrior?.Shape + meanActive) / massPrior?.Rate,
        };
    }

    /// <summary>∫ Π_n h(x_n | θ) ν(dθ), at a mass of 1 if the mass is learned.</summary>
    private double Intensity(int[] counts)
    {
        double c = (double)settings["concentration"]!, d = (double?)settings["discount"] ?? 0, sum = counts.Sum();
        double logBeta = GammaLn(1 + c) - GammaLn(c + d), r = (double?)settings["r"] ?? 1;
        double log = (string?)settings["counts"] switch
        {
            "bernoulli" => logBeta + BetaLn(sum - d, counts.Length - sum + c + d),
            "negative-binomial" => logBeta + BetaLn(sum - d, counts.Length * r + c + d)
                + counts.Sum(count => GammaLn(count + r) - GammaLn(r) - FactorialLn(count)),
            "poisson" => (1 - d) * Math.Log(c) + GammaLn(sum - d) - (sum - d) * Math.Log(c + counts.Length)
                - counts.Sum(FactorialLn),
            var other => throw new NotSupportedException($"There is no count law '{other}'."),
        };
        return ((double?)settings["mass"] ?? 1) * Math.Exp(log - GammaLn(1 - d));
    }

    /// <summary>Adds the present columns, the last of them a repeated kind, and then all that extend them.</summary>
    private void Visit(int lastKind, int repeats, int active, int total, double prior)
    {
        Add(active, total, prior);
        double mass = (massPrior?.Shape + active) / massPrior?.Rate ?? 1;
        for (int kind = lastKind; kind < kinds.Length && prior * mass * kinds[kind].Intensity > negligible; kind++)
        {
            int times = kind == lastKind ? repeats + 1 : 1;
            int[] counts = kinds[kind].Counts;
            Share(counts, 1);
            Visit(kind, times, active + 1, total + counts.Sum(), prior * mass * kinds[kind].Intensity / times);
            Share(counts, -1);
        }
    }

    private void Share(int[] counts, int sign)
    {
        for (int row = 0; row < counts.Length; row++)
        {
            for (int other = 0; other < counts.Length; other++)
                shared[row][other] += sign * counts[row] * counts[other];
        }
    }

    private void Add(int active, int total, double weight)
    {
        for (int column = 0; column < data[0].Length; column++)
            weight *= Condition(column);
        actives[active] += weight;
        meanTotal += weight * total;
        for (int row = 0; row < data.Length; row++)
        {
            for (int other = 0; other < data.Length; other++)
                meanShared[row][other] += weight * shared[row][other];
            for (int column = 0; column < data[0].Length; column++)
                meanFitted[row][column] += weight * fitted[row][column];
        }
    }

    /// <summary>
    /// A column of Xψ has the covariance σ₀²XXᵀ. Conditions it on one observed cell after another, leaves its mean in
    /// <see cref="fitted"/>, and returns the density of those cells.
    /// </summary>
    private double Condition(int column)
    {
        int rows = data.Length;
        Span<double> covariance = stackalloc double[rows * rows], along = stackalloc double[rows];
        for (int cell = 0; cell < covariance.Length; cell++)
            (covariance[cell], fitted[cell / rows][column]) = (featureVariance * shared[cell / rows][cell % rows], 0);
        double squares = 0, determinant = 1;
        for (int seen = 0; seen < rows; seen++)
        {
            double surprise = data[seen][column] - fitted[seen][column];
            if (double.IsNaN(surprise))
                continue;
            covariance.Slice(seen * rows, rows).CopyTo(along);
            double variance = along[seen] + noiseVariance;
            (squares, determinant) = (squares + surprise * surprise / variance, determinant * variance);
            for (int row = 0; row < rows; row++)
            {
                double gain = along[row] / variance;
                fitted[row][column] += gain * surprise;
                for (int other = 0; other < rows; other++)
                    covariance[row * rows + other] -= gain * along[other];
            }
        }
        return Math.Exp(-squares / 2) / Math.Sqrt(determinant);
    }
}

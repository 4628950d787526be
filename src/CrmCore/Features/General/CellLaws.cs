using CrmCore.Numerics;
using static System.FormattableString;

namespace CrmCore.Features;

/// <summary>What each likelihood says of a single cell, outside the kernels.</summary>
internal static class CellLaws
{
    private const double LargestCount = 2e9;

    /// <summary>The cell's mean, given the sum of its row's features.</summary>
    public static double Mean(this TableLikelihood likelihood, double sum) => likelihood switch
    {
        TableLikelihood.Logistic => 1 / (1 + Math.Exp(-sum)),
        TableLikelihood.Poisson => Math.Exp(sum),
        _ => sum,
    };

    /// <summary>A finite sum whose mean is near that of some cells, even if they are all alike.</summary>
    public static double TypicalSum(this TableLikelihood likelihood, double total, int cells) => likelihood switch
    {
        TableLikelihood.Logistic => Math.Log((total + 0.5) / (cells - total + 0.5)),
        TableLikelihood.Poisson => Math.Log((total + 0.5) / (cells + 1)),
        _ => total / Math.Max(cells, 1),
    };

    public static double Draw(this TableLikelihood likelihood, double sum, double noiseSd, ref RandomSource random)
    {
        double mean = likelihood.Mean(sum);
        if (likelihood == TableLikelihood.Poisson && mean > LargestCount / 2)
            Require.That(false, "mean of a simulated count", "at most 1e9 (lower the feature sd or the mass)", mean);
        return likelihood switch
        {
            TableLikelihood.Logistic => random.NextBernoulli(mean) ? 1 : 0,
            TableLikelihood.Poisson => random.NextPoisson(mean),
            _ => mean + noiseSd * random.NextNormal(),
        };
    }

    /// <summary>Refuses a row of the wrong kind. Its number counts from 1, and is null for a row on its own.</summary>
    public static void Check(
        this TableLikelihood likelihood, ReadOnlySpan<double> row, IReadOnlyList<string>? names, int? number)
    {
        bool logistic = likelihood == TableLikelihood.Logistic;
        for (int column = 0; column < row.Length && likelihood != TableLikelihood.Gaussian; column++)
        {
            double cell = row[column];
            if (double.IsNaN(cell) || (double.IsInteger(cell) && cell >= 0 && cell <= (logistic ? 1 : LargestCount)))
                continue;
            string need = logistic
                ? "logistic likelihood needs 0 or 1"
                : "Poisson likelihood needs whole numbers from 0 to 2e9";
            string place = $"{(number is null ? "The row" : $"Row {number}")}, {Table.DescribeColumn(column, names)}";
            throw new ArgumentException(Invariant($"{place} is {cell}, but the {need}."));
        }
    }
}

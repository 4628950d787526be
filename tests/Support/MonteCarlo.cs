namespace CrmCore.Testing;

/// <summary>The mean of a correlated series, with its standard error from batch means.</summary>
internal sealed class MonteCarlo(string name, int draws)
{
    /// <summary>
    /// With 100 batches a right sampler passes this but for 2 times in 100,000, which leaves room for the thousand or
    /// so means that the tests judge.
    /// </summary>
    public const double StandardErrorsAllowed = 4.5;

    /// <summary>The bias that a run under Verify must be able to see, and that a quick one must.</summary>
    public const double Long = 0.02, Brief = 0.1;

    private const int Batches = 100;

    private readonly double[] sums = new double[Batches];
    private readonly int batchLength = draws / Batches;
    private int added;

    public double Mean => sums.Average() / batchLength;

    public double StandardError
    {
        get
        {
            double mean = Mean;
            return Math.Sqrt(sums.Sum(sum => Math.Pow(sum / batchLength - mean, 2)) / (Batches - 1) / Batches);
        }
    }

    public void Add(double value) => sums[added++ / batchLength] += value;

    /// <param name="expected">The exact mean.</param>
    /// <param name="expectedError">Its own standard error, or the error of its rounding.</param>
    public void ShouldMatch(double expected, double expectedError = 1e-7)
    {
        Assert.Equal(draws, added);
        double error = double.Hypot(StandardError, expectedError);
        Assert.True(
            Math.Abs(Mean - expected) <= StandardErrorsAllowed * error,
            $"{name}: {Mean:G6} ± {error:G2} against {expected:G6}, "
            + $"which is {(Mean - expected) / error:F1} standard errors off.");
    }

    /// <summary>For the mean of an indicator, which may be so rare that no batch saw it.</summary>
    public void ShouldMatchProbability(double expected) =>
        ShouldMatch(expected, Math.Sqrt(Math.Max(expected * (1 - expected), 4.0 / draws) / draws));

    /// <summary>Also fails if the run was too short for a bias of the visible size to have failed it.</summary>
    public void ShouldMatchClosely(double expected, double expectedError = 1e-7, double visibleBias = Long)
    {
        ShouldMatch(expected, expectedError);
        Assert.True(
            StandardErrorsAllowed * StandardError <= visibleBias * Math.Abs(expected),
            $"{name}: a standard error of {StandardError:G2} could hide a {visibleBias:P0} bias in "
            + $"{expected:G6}. Run longer.");
    }
}

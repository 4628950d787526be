using CrmCore.Testing;

namespace CrmCore.Baselines.Tests;

/// <summary>Follows K⁺, and holds its mean and its distribution against an oracle's.</summary>
internal sealed class ActiveTrace
{
    private readonly OracleCase oracle;
    private readonly MonteCarlo mean;
    private readonly (double Expected, MonteCarlo Seen)[] probabilities;

    public ActiveTrace(OracleCase oracle, int draws)
    {
        (this.oracle, mean) = (oracle, new MonteCarlo("K⁺", draws));
        probabilities = [.. OracleCase.Vector(oracle.Expected["active_pmf"]!)
            .Select((expected, count) => (expected, new MonteCarlo($"P(K⁺ = {count})", draws)))];
    }

    public void Add(int active)
    {
        mean.Add(active);
        for (int count = 0; count < probabilities.Length; count++)
            probabilities[count].Seen.Add(active == count ? 1 : 0);
    }

    public void ShouldMatch(double bias)
    {
        mean.ShouldMatchClosely((double)oracle.Expected["mean_active"]!, visibleBias: bias);
        Assert.All(probabilities, each => each.Seen.ShouldMatchProbability(each.Expected));
    }
}

internal static class Pairs
{
    /// <summary>A mean for each pair of distinct items.</summary>
    public static (int First, int Second, MonteCarlo Mean)[] Of(int items, string name, int draws) =>
    [
        .. from second in Enumerable.Range(0, items)
           from first in Enumerable.Range(0, second)
           select (first, second, new MonteCarlo($"{name} {first} and {second}", draws)),
    ];
}

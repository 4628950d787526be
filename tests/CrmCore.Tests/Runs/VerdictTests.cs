using CrmCore.Runs;
using CrmCore.Tests.Features;

namespace CrmCore.Tests.Runs;

public class VerdictTests
{
    [Theory]
    [InlineData(2, 10, 1.05, 100, 0.0, VerdictKind.Converged, "no feature is reliable")]
    [InlineData(2, 10, 1.05, 100, 0.1, VerdictKind.Converged, "1 reliable feature, with 10%")]
    [InlineData(1, 10, 1.01, 500, 0.9, VerdictKind.Converged, "more chains")]
    [InlineData(2, 10, 1.06, 500, 0.3, VerdictKind.Stable, "1.06")]
    [InlineData(2, 10, 1.01, 99, 0.3, VerdictKind.Stable, "run longer")]
    [InlineData(2, 10, double.PositiveInfinity, 2, 0.9, VerdictKind.Stable, "is infinite")]
    [InlineData(2, 10, 1.06, 500, 0.299, VerdictKind.Unstable, "only 29%")]
    [InlineData(2, 10, 2.5, 3, 0.0, VerdictKind.Unstable, "trust none")]
    [InlineData(1, 10, 1.06, 500, 0.9, VerdictKind.Unstable, "run several")]
    [InlineData(2, 9, 1.06, 9, 0.9, VerdictKind.Unstable, "too few draws")]
    public void The_verdict_follows_the_diagnostics_and_the_reliable_share(
        int chains, int draws, double rhat, double effective, double share, VerdictKind kind, string phrase)
    {
        RunRecord run = Run(chains, draws);
        Verdict verdict = RunVerdict.Of(
            run, [.. run.Model.Variables.Select(_ => Diagnosed(rhat, effective))], share > 0 ? [new(share, 1)] : []);
        Assert.Equal(kind, verdict.Kind);
        Assert.StartsWith($"{kind}: ", verdict.Sentence);
        Assert.Contains(phrase, verdict.Sentence);
    }

    [Fact]
    public void Any_one_variable_can_deny_convergence()
    {
        RunRecord run = Run(2, 10);
        Assert.All(run.Model.Variables, bad => Assert.Equal(
            VerdictKind.Unstable,
            RunVerdict.Of(run, [.. run.Model.Variables.Select(name => Diagnosed(name == bad ? 1.2 : 1, 500))], [])
                .Kind));
    }

    private static VariableSummary Diagnosed(double rhat, double effective) =>
        new(5, 1, rhat, effective, effective, 0.1);

    private static RunRecord Run(int chains, int draws) => new FeatureModel()
        .Fit(FeatureChains.Restless(10), new RunOptions { Seed = 1, Chains = chains, Warmup = 0, Draws = draws }).Run;
}

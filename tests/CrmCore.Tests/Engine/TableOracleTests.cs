using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Testing;
using static CrmCore.Representation;

namespace CrmCore.Tests.Engine;

/// <summary>
/// Every case under every series that it has; each case takes both the Gibbs and the Metropolis trait step.
/// </summary>
public class TableOracleTests
{
    [Theory]
    [Trait("Category", "Verify")]
    [InlineData("one-parameter", Bondesson, true, 190)]
    [InlineData("one-parameter", InverseLevy, false, 190)]
    [InlineData("one-parameter", Rejection, true, 190)]
    [InlineData("two-parameter", Bondesson, false, 150)]
    [InlineData("two-parameter", InverseLevy, true, 150)]
    [InlineData("two-parameter", Rejection, true, 150)]
    [InlineData("missing-cells", Bondesson, true, 150)]
    [InlineData("missing-cells", InverseLevy, true, 150)]
    [InlineData("missing-cells", Rejection, false, 150)]
    [InlineData("learned-mass", Bondesson, false, 320)]
    [InlineData("learned-mass", InverseLevy, true, 320)]
    [InlineData("learned-mass", Rejection, true, 320)]
    [InlineData("small-concentration", InverseLevy, false, 400)]
    [InlineData("small-concentration", Rejection, true, 400)]
    [InlineData("stable-beta", InverseLevy, true, 150)]
    [InlineData("stable-beta", Rejection, false, 150)]
    [InlineData("gamma-poisson", Bondesson, true, 320)]
    [InlineData("gamma-poisson", InverseLevy, false, 320)]
    [InlineData("gamma-poisson", Rejection, true, 320)]
    [InlineData("generalized-gamma-poisson", InverseLevy, false, 320)]
    [InlineData("generalized-gamma-poisson", Rejection, true, 320)]
    [InlineData("beta-negative-binomial", Bondesson, true, 320)]
    [InlineData("beta-negative-binomial", InverseLevy, false, 320)]
    [InlineData("beta-negative-binomial", Rejection, true, 320)]
    public void The_general_engine_matches(
        string name, Representation representation, bool conjugate, int thousandDraws) =>
        Check(name, representation, conjugate, 1000 * thousandDraws, MonteCarlo.Long);

    [Theory]
    [InlineData("missing-cells", Bondesson, true)]
    [InlineData("stable-beta", Rejection, false)]
    [InlineData("gamma-poisson", InverseLevy, true)]
    [InlineData("beta-negative-binomial", Bondesson, false)]
    public void A_brief_run_matches(string name, Representation representation, bool conjugate) =>
        Check(name, representation, conjugate, 30_000, MonteCarlo.Brief);

    private static void Check(string name, Representation representation, bool conjugate, int draws, double bias)
    {
        var oracle = OracleCase.Named(name);
        var model = new FeatureModel
        {
            Prior = Enum.Parse<PriorKind>((string)oracle["prior"]!, ignoreCase: true),
            Counts = Enum.Parse<CountKind>(((string)oracle["counts"]!).Replace("-", ""), ignoreCase: true),
            Mass = (double?)oracle["mass"],
            MassPriorShape = (double?)oracle["mass_prior"]?[0] ?? 1,
            MassPriorRate = (double?)oracle["mass_prior"]?[1] ?? 1,
            Concentration = (double)oracle["concentration"]!,
            Discount = (double?)oracle["discount"] ?? 0,
            R = (double?)oracle["r"],
            NoiseSd = (double?)oracle["noise_sd"],
            FeatureSd = (double?)oracle["feature_sd"],
            Offset = false,
            Representation = representation,
        };
        Table table = oracle.Rows;
        var context = ChainContext.Single(new ChainOptions { Seed = 1, Warmup = 200, Threads = 1 });
        var chain = new TableChain(FeatureSetup.For(model, table, Ranks.Alone), table, context, conjugate);
        OracleCheck.Run(oracle, chain.Engine, draws, bias);
    }
}

using CrmCore.Sampling;
using CrmCore.Signatures;
using CrmCore.Testing;

namespace CrmCore.Tests.Signatures;

/// <summary>Tiny posteriors whose means come from weighted draws of the prior, and from no Markov chain.</summary>
public class SignatureOracleTests
{
    private const double AllDense = 0, Usual = 1, AllSparse = 1e18;

    private static readonly Dictionary<string, Oracle> Oracles = new()
    {
        ["poisson"] = new(
            new[,] { { 6, 0, 1 }, { 0, 5, 0 }, { 3, 2, 0 } },
            new() { Mass = 0.8, Concentration = 1, WeightShape = 1, WeightMean = 4, WordPrior = 0.5, Dispersion = 0 },
            (3.0408, 0.0045),
            (5.376, 0.0059)),
        ["overdispersed"] = new(
            new[,] { { 7, 0, 0 }, { 0, 0, 0 }, { 1, 0, 6 } },
            new() { Mass = 0.7, Concentration = 2, WeightShape = 2, WeightMean = 3, WordPrior = 0.4, Dispersion = 0.3 },
            (2.6509, 0.0022),
            (3.3556, 0.0038)),
    };

    [Theory]
    [InlineData("poisson", Usual)]
    [InlineData("overdispersed", AllSparse)]
    public void A_brief_run_matches(string name, double denseFrom) =>
        Check(name, denseFrom, SamplerKind.Default, 6000, MonteCarlo.Brief);

    /// <summary>The paper's sampler mixes so slowly that the batches of a shorter run would be correlated.</summary>
    [Theory]
    [Trait("Category", "Verify")]
    [InlineData("poisson", Usual, SamplerKind.Default)]
    [InlineData("poisson", AllSparse, SamplerKind.Default)]
    [InlineData("overdispersed", AllDense, SamplerKind.Paper)]
    [InlineData("overdispersed", Usual, SamplerKind.Default)]
    [InlineData("overdispersed", AllDense, SamplerKind.Default)]
    [InlineData("overdispersed", AllSparse, SamplerKind.Default)]
    public void A_long_run_matches(string name, double denseFrom, SamplerKind sampler) =>
        Check(name, denseFrom, sampler, sampler == SamplerKind.Paper ? 1_000_000 : 100_000, MonteCarlo.Long);

    /// <summary>With one column and one known signature, a row's evidence is a negative binomial probability.</summary>
    [Fact]
    public void Presence_and_exposure_match_a_closed_form()
    {
        const double Mean = 2, Shape = 1.5;
        const int Draws = 20_000;
        var model = new SignatureModel
        {
            Known = new SignatureCatalogue(["only"], [[1.0]]),
            OnlyKnown = true,
            Dispersion = 0,
            WeightMean = Mean,
            WeightShape = Shape,
        };
        SignatureSampler chain = Warmed(model, new[,] { { 4 }, { 0 } }, Usual, SamplerKind.Default);
        MonteCarlo presence = new("presence", Draws), exposure = new("exposure", Draws);
        for (int draw = 0; draw < Draws; draw++)
        {
            chain.Advance();
            presence.Add(chain.State.Known[0].Weights[1] > 0 ? 1 : 0);
            exposure.Add(chain.State.Known[0].Weights[0]);
        }

        // The first row has it, so the second's prior odds are (a + 1) to 1.
        double odds = (SignatureSetup.KnownRateShape + 1) * Math.Pow(Shape / (Shape + Mean), Shape);
        presence.ShouldMatchClosely(odds / (1 + odds), visibleBias: MonteCarlo.Brief);
        exposure.ShouldMatchClosely((Shape + 4) / (Shape / Mean + 1), visibleBias: MonteCarlo.Brief);
    }

    private static void Check(string name, double denseFrom, SamplerKind sampler, int draws, double visibleBias)
    {
        Oracle oracle = Oracles[name];
        SignatureSampler chain = Warmed(oracle.Model, oracle.Counts, denseFrom, sampler);
        MonteCarlo active = new("K⁺", draws), total = new("presences", draws);
        double[] values = new double[chain.State.Setup.Variables.Count];
        for (int draw = 0; draw < draws; draw++)
        {
            chain.Advance();
            chain.Record(values);
            active.Add(values[0]);
            total.Add(values[1]);
        }
        active.ShouldMatchClosely(oracle.Active.Mean, oracle.Active.Error, visibleBias);
        total.ShouldMatchClosely(oracle.Total.Mean, oracle.Total.Error, visibleBias);
    }

    private static SignatureSampler Warmed(SignatureModel model, int[,] cells, double denseFrom, SamplerKind sampler)
    {
        var layout = new CountLayout(CountMatrix.From(cells), denseFrom);
        var chain = new SignatureSampler(
            model.SetupFor(layout.Matrix), layout, new(() => new Sketch(layout)),
            ChainContext.Single(new ChainOptions { Seed = 1, Threads = 1, Sampler = sampler, Warmup = 500 }));
        while (!chain.IsWarm)
            chain.Advance();
        return chain;
    }

    private sealed record Oracle(
        int[,] Counts, SignatureModel Model, (double Mean, double Error) Active, (double Mean, double Error) Total);
}

using CrmCore.Factors;
using CrmCore.Sampling;
using CrmCore.Testing;

namespace CrmCore.Tests.Factors;

/// <summary>
/// Tiny tables whose posterior means were found by weighting draws from the prior, with no Markov chain.
/// </summary>
public class FactorOracleTests
{
    private const double Missing = double.NaN;

    private static readonly Dictionary<string, Oracle> Oracles = new()
    {
        ["real"] = new(
            [[2.4, 0.1, -1.5], [-1.9, 0.2, 1.8]], RealColumns: 2,
            new() { Mass = 0.8, NoiseSd = 0.6, FeatureSd = 1 }, (2.1439, 0.0053), (3.9923, 0.0082)),
        ["missing"] = new(
            [[2.2, -2.0, 0.3], [Missing, 1.1, -2.5]], RealColumns: 2,
            new() { Mass = 0.6, Concentration = 2, NoiseSd = 0.7, FeatureSd = 0.9 },
            (3.0287, 0.0046), (5.0582, 0.0057)),
        ["mixed"] = new(
            [[2.3, -1.8, 2.0], [1, 0, 1], [0, 1, 0]], RealColumns: 1,
            new() { Mass = 0.7, NoiseSd = 0.6, FeatureSd = 1.5 }, (2.0643, 0.0077), (4.4729, 0.0107)),
    };

    [Theory]
    [InlineData("real", SamplerKind.Default, null, 150_000)]
    [InlineData("missing", SamplerKind.Default, null, 150_000)]
    [InlineData("mixed", SamplerKind.Default, null, 150_000)]
    [InlineData("mixed", SamplerKind.Default, 16, 400_000)]
    [InlineData("real", SamplerKind.Paper, null, 2_000_000)]
    [Trait("Category", "Verify")]
    public void Each_sampler_matches_the_oracle(string name, SamplerKind kind, int? truncate, int sweeps) =>
        Check(name, new ChainOptions { Sampler = kind, Truncate = truncate }, sweeps, MonteCarlo.Long);

    [Theory]
    [InlineData("missing")]
    [InlineData("mixed")]
    public void A_brief_run_matches_the_oracle(string name) =>
        Check(name, new ChainOptions(), 10_000, MonteCarlo.Brief);

    private static void Check(string name, ChainOptions options, int sweeps, double visibleBias)
    {
        Oracle oracle = Oracles[name];
        var table = new MixedTable(oracle.Columns.Select((cells, at) => MixedColumn.FromNumbers($"{at + 1}", cells)));
        FactorSetup setup = (oracle.Model with
        {
            Offset = false,
            Standardize = false,
            Types = table.Columns.Index().ToDictionary(
                column => column.Item.Name,
                column => column.Index < oracle.RealColumns ? ColumnType.Real : ColumnType.Binary),
        }).SetUp(table);
        var chain = new FactorChain(
            setup.Design, setup.Coded, ChainContext.Single(options with { Seed = 1, Threads = 1 }));
        while (!chain.IsWarm)
            chain.Advance();

        MonteCarlo active = new("K⁺", sweeps), total = new("total count", sweeps);
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            chain.Advance();
            active.Add(chain.ActiveCount);
            total.Add(chain.State.Uses[1..].ToArray().Sum());
        }
        active.ShouldMatchClosely(oracle.Active.Mean, oracle.Active.Error, visibleBias);
        total.ShouldMatchClosely(oracle.Total.Mean, oracle.Total.Error, visibleBias);
    }

    /// <summary>The columns after the real ones are binary.</summary>
    private sealed record Oracle(
        double[][] Columns, int RealColumns, FactorModel Model, (double Mean, double Error) Active,
        (double Mean, double Error) Total);
}

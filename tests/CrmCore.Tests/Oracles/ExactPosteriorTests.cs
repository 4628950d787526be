using System.Text.Json;
using System.Text.Json.Nodes;
using CrmCore.Testing;
using Xunit.Abstractions;

namespace CrmCore.Tests.Oracles;

/// <summary>Works out every number of exact-posteriors.json from its case's settings, and prints them.</summary>
public class ExactPosteriorTests(ITestOutputHelper output)
{
    private const double Rounding = 2e-7;

    [Theory]
    [InlineData("one-parameter")]
    [InlineData("two-parameter")]
    [InlineData("missing-cells")]
    [InlineData("learned-mass")]
    [InlineData("small-concentration")]
    [InlineData("stable-beta")]
    [InlineData("gamma-poisson")]
    [InlineData("generalized-gamma-poisson")]
    [InlineData("beta-negative-binomial")]
    public void A_tables_posterior_is_reproduced(string name)
    {
        var oracle = OracleCase.Named(name);
        bool isSampled = oracle.Expected["mean_active_se"] is not null;
        ShouldAgree(oracle, new EnumeratedTable(oracle, negligible: isSampled ? 1e-9 : 1e-14).Expected());
    }

    [Theory]
    [InlineData("paper-settings")]
    [InlineData("concentrated")]
    [InlineData("given-r")]
    public void A_corpus_posterior_is_reproduced(string name)
    {
        var oracle = OracleCase.Named(name);
        var exact = new EnumeratedPosterior(oracle.Documents, (int)oracle["vocabulary"]!, oracle.ToTopicModel(), null);
        ShouldAgree(oracle, new JsonObject
        {
            ["r"] = JsonSerializer.SerializeToNode(exact.Failures),
            ["mean_active"] = exact.ActiveProbabilities.Index().Sum(each => each.Index * each.Item),
            ["active_pmf"] = JsonSerializer.SerializeToNode(exact.ActiveProbabilities),
            ["same_topic"] = JsonSerializer.SerializeToNode(exact.SameTopic),
        });
    }

    private static IEnumerable<double> Numbers(JsonNode node) =>
        node is JsonArray items ? items.SelectMany(item => Numbers(item!)) : [(double)node];

    /// <summary>The fields with a standard error came from weighted draws from the prior.</summary>
    private void ShouldAgree(OracleCase oracle, JsonObject found)
    {
        output.WriteLine(found.ToJsonString());
        foreach ((string field, JsonNode? stored) in oracle.Expected.AsObject())
        {
            if (field.EndsWith("_se", StringComparison.Ordinal))
                continue;
            double allowed = MonteCarlo.StandardErrorsAllowed * (double?)oracle.Expected[field + "_se"] ?? Rounding;
            double[] expected = [.. Numbers(stored!)];
            Assert.Equal(
                expected,
                Numbers(found[field]!).Take(expected.Length),
                (left, right) => Math.Abs(left - right) <= allowed);
        }
    }
}

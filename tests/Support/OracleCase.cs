using System.Text.Json.Nodes;

namespace CrmCore.Testing;

/// <summary>
/// A tiny model with its posterior, found by enumeration and quadrature and without any Markov chain.
/// </summary>
internal sealed class OracleCase(JsonNode node)
{
    public JsonNode Expected => node["expected"]!;

    /// <summary>The rows of a feature or trait case, with NaN for a missing cell.</summary>
    public double[][] Rows => Matrix(node["y"]!);

    /// <summary>The word ids of a topic case.</summary>
    public int[][] Documents => [.. Matrix(node["docs"]!).Select(row => Array.ConvertAll(row, id => (int)id))];

    public JsonNode? this[string setting] => node[setting];

    public static OracleCase Named(string name)
    {
        string text = File.ReadAllText(Path.Combine(Repository.Root, "tests", "Support", "exact-posteriors.json"));
        IEnumerable<JsonNode?> cases = JsonNode.Parse(text)!.AsObject().SelectMany(group => group.Value!.AsArray());
        return new OracleCase(cases.Single(each => (string?)each!["name"] == name)!);
    }

    public static double[] Vector(JsonNode values) =>
        [.. values.AsArray().Select(value => (double?)value ?? double.NaN)];

    public static double[][] Matrix(JsonNode rows) => [.. rows.AsArray().Select(row => Vector(row!))];
}

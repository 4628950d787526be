using System.Text.Json.Nodes;

namespace CrmCore.Cli.Tests;

/// <summary>The verdict, the reliable components and the themes, as the command line gives them.</summary>
public class AnswerTests : ToolTest
{
    private const string Settled = "--seed 1 --chains 2 --draws 60";

    [Fact]
    public void The_five_shapes_are_reliable_in_the_files_and_for_new_rows()
    {
        Outcome outcome = Run($"features ~/features --out ~/run {Settled} --top 2").Succeeded();
        JsonNode summary = Summary("run");
        double[] shares = [.. summary["consensus"]!.AsArray().Select(entry => (double)entry!["share"]!)];
        Assert.Equal(5, shares.Length);
        Assert.Equal(shares.OrderDescending(), shares);
        Assert.All(summary["consensus"]!.AsArray(), entry => Assert.InRange((double)entry!["support"]!, 0.8, 1));
        Assert.StartsWith($"{summary["verdict"]}:", outcome.Output, StringComparison.OrdinalIgnoreCase);
        Assert.NotEqual("unstable", (string)summary["verdict"]!);
        Assert.Contains("and 3 more in consensus-features.csv", outcome.Output);

        var fit = FeatureFit.Load(At("run/model.crm"));
        Assert.Equal(Enumerable.Range(0, 5).Select(fit.ConsensusFeature), Numbers("run/consensus-features.csv"));
        Assert.Equal(Lines("run/features.csv")[0], Lines("run/consensus-features.csv")[0]);

        Run("apply ~/run ~/features --out ~/new").Succeeded();
        AssertClose("run/consensus-assignments.csv", "new/consensus-assignments.csv", 0.01);
    }

    [Fact]
    public void Themes_and_reliable_topics_are_written_and_given_to_new_documents()
    {
        Outcome outcome = Run($"topics ~/topics --out ~/run {Settled} --themes 3 --top 6").Succeeded();
        JsonArray themes = Summary("run")["themes"]!.AsArray();
        Assert.Equal([3, 150, 6, 150], [.. Files("themes", "document-themes", "consensus-topics", "consensus-documents")
            .Select(name => Numbers(name).Length)]);
        Assert.All(Files("themes", "document-themes", "consensus-topics").SelectMany(Numbers), row =>
            Assert.Equal(1, row.Sum(), 1e-9));
        Assert.Equal(
            Enumerable.Range(1, 6), themes.SelectMany(theme => theme!["topics"]!.AsArray().GetValues<int>()).Order());
        Assert.All(themes.Index(), theme => Assert.All(theme.Item!["documents"]!.AsArray().GetValues<int>(), typical =>
            Assert.True(Numbers("run/document-themes.csv")[typical - 1][theme.Index] > 0.9)));
        Assert.InRange(outcome.Output.Split('\n').Length, 3 + 6, 24);

        Run("apply ~/run ~/topics --out ~/new").Succeeded();
        AssertClose("run/document-themes.csv", "new/document-themes.csv", 1e-6);
        AssertClose("run/consensus-documents.csv", "new/consensus-documents.csv", 0.02);

        static string[] Files(params string[] names) => [.. names.Select(name => $"run/{name}.csv")];
    }

    [Theory]
    [InlineData("features")]
    [InlineData("topics")]
    public void A_time_limit_gives_a_whole_result_that_resume_extends(string model)
    {
        Outcome outcome = Run($"{model} ~/{model} --out ~/run --seed 1 --chains 2 --max-seconds 0.000001").Succeeded();
        Assert.Contains("time limit", outcome.Error);
        Assert.Equal("unstable", (string)Summary("run")["verdict"]!);
        double[][] before = Numbers("run/draws.csv");

        Run("resume ~/run --draws 12").Succeeded();
        Assert.Equal(2 * 12, Numbers("run/draws.csv").Length);
        Assert.Equal(before, Numbers("run/draws.csv").Where(draw => draw[1] <= before.Length / 2));
    }

    [Theory]
    [InlineData("features")]
    [InlineData("topics")]
    public void A_killed_run_ends_with_the_answer_of_an_unbroken_one(string model)
    {
        string start = $"{model} ~/{model} --seed 1 --chains 2 --warmup 100 --draws 1500";
        using (var child = new Child([.. Child.Tool, .. Split($"{start} --out ~/run --checkpoint-seconds 0")]))
        {
            child.WaitUntil(() => Kept("run") > 0);
            child.Kill();
        }
        Run("resume ~/run --checkpoint-seconds 60").Succeeded();
        Run($"{start} --out ~/unbroken").Succeeded();
        AssertSameTables("unbroken", "run");
        Assert.NotEmpty(Summary("run")["consensus"]!.AsArray());
    }

    [Fact]
    public void Standardised_features_are_printed_in_the_order_of_what_is_printed()
    {
        var random = new Random(1);
        string Row(int has) => $"{has},{900 * has + random.Next(1000)}";
        Write("units.csv", Enumerable.Range(0, 200).Select(row => Row(row % 3 / 2)).Prepend("small,large"));
        string output = Run($"features ~/units.csv --out ~/run {Settled} --standardize").Succeeded().Output;
        Assert.Matches(@"small [+-]2\.\d+ sd, large [+-]1\.\d+ sd", output);
    }

    /// <summary>By the mean absolute difference of the cells.</summary>
    private void AssertClose(string expected, string actual, double tolerance)
    {
        Assert.Equal((Lines(expected)[0], Lines(expected).Length), (Lines(actual)[0], Lines(actual).Length));
        IEnumerable<double> differences = Numbers(expected).Zip(Numbers(actual))
            .SelectMany(rows => rows.First.Zip(rows.Second, (one, other) => Math.Abs(one - other)));
        Assert.InRange(differences.Average(), 0, tolerance);
    }
}

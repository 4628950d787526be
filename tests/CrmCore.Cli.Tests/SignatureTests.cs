using System.Text.Json.Nodes;

namespace CrmCore.Cli.Tests;

public class SignatureTests : ToolTest
{
    private const string Short = "--seed 1 --chains 2 --warmup 100 --draws 20 --threads 1";
    private const int Rows = 24;

    public SignatureTests() =>
        Run($"simulate signatures --out ~/sim --rows {Rows} --signatures 3 --seed 1").Succeeded();

    [Fact]
    public void A_run_writes_what_was_planted_and_applies_it()
    {
        Outcome outcome = Run($"signatures ~/sim/counts.csv --out ~/run {Short}").Succeeded();
        Assert.Contains("3 reliable signatures in 24 rows of 96 columns", outcome.Output);
        JsonNode summary = Summary("run");
        Assert.Equal(
            (Rows, 96, 3), ((int)summary["rows"]!, (int)summary["columns"]!, summary["consensus"]!.AsArray().Count));
        Assert.Equal(
            summary["files"]!.AsArray().Select(name => (string)name!).Order(StringComparer.Ordinal), Files("run"));
        Assert.Equal(Lines("sim/counts.csv")[0], Lines("run/signatures.csv")[0]);
        Assert.All(Numbers("run/signatures.csv"), signature => Assert.Equal(1, signature.Sum(), 1e-9));
        Assert.Equal(Numbers("sim/counts.csv").Select(row => row.Sum()),
            Numbers("run/reconstruction.csv").Select(row => row[0]));
        Assert.Equal(3, Text("run/report.html").Split("each substitution type").Length - 1);

        Run("apply ~/run ~/sim/counts.csv --out ~/new").Succeeded();
        foreach (string folder in new[] { "run", "new" })
        {
            Assert.All(Numbers("sim/true-exposures.csv").Zip(Numbers($"{folder}/exposures.csv")), row => Assert.Equal(
                row.First.Order(), row.Second.Order(),
                (truth, found) => Math.Abs(truth - found) < 0.1 * row.First.Sum()));
        }
        AssertResumesExactly("run", "signatures ~/sim/counts.csv --seed 1 --chains 2 --warmup 100");
    }

    /// <summary>
    /// As COSMIC's is downloaded: tabs, a signature in each column, and the types in alphabetical order.
    /// </summary>
    [Fact]
    public void A_catalogue_and_samples_in_columns_are_matched_by_their_labels()
    {
        WriteInColumns("catalogue.txt", "sim/true-signatures.csv", "Type", ["SBS1", "=SBS2", "<b>SBS3"]);
        WriteInColumns(
            "samples.txt", "sim/counts.csv", "MutationType", [.. Enumerable.Range(1, Rows).Select(row => $"<i>{row}")]);
        Run($"signatures ~/sim/counts.csv --known ~/catalogue.txt --only-known --out ~/rows {Short}").Succeeded();
        Run($"signatures ~/samples.txt --known ~/sim/true-signatures.csv --only-known --out ~/columns {Short}")
            .Succeeded();

        Assert.Equal("SBS1,'=SBS2,<b>SBS3", Lines("rows/known-exposures.csv")[0]);
        Assert.All(Numbers("sim/true-exposures.csv").Zip(Numbers("rows/known-exposures.csv")), row => Assert.Equal(
            row.First, row.Second, (truth, found) => Math.Abs(truth - found) < 0.1 * row.First.Sum()));
        Assert.Equal("id,known_1,known_2,known_3", Lines("columns/known-exposures.csv")[0]);
        Assert.StartsWith("<i>24,", Lines("columns/presence.csv")[Rows]);
        Assert.DoesNotContain("<b>SBS3", Text("rows/report.html"));
        Assert.DoesNotContain("<i>24", Text("columns/report.html"));
        Assert.Contains("&lt;i&gt;24", Text("columns/report.html"));

        File.Delete(At("catalogue.txt"));
        Run("resume ~/rows --draws 25").Succeeded();
        Assert.Contains("known-exposures.csv", Text("rows/summary.json"));
    }

    [Fact]
    public void Other_columns_are_listed_by_name()
    {
        Run("simulate signatures --out ~/genes --rows 20 --columns 40 --signatures 2 --total 300 --seed 1").Succeeded();
        Run($"signatures ~/genes/counts.csv --out ~/run {Short}").Succeeded();
        string top = (string)Summary("run")["consensus"]![0]!["top_columns"]![0]!;
        double[][] signatures = Numbers("run/signatures.csv");
        int column = Array.IndexOf(Lines("run/signatures.csv")[0].Split(','), top);
        Assert.True(signatures[0][column] > 3 * signatures[1][column]);
        Assert.Contains($"<bdi>{top}</bdi>", Text("run/report.html"));
        Run("apply ~/run ~/sim/counts.csv --out ~/new").Refused("counts.csv", "not those that were fitted");
    }

    [Fact]
    public void Bad_input_is_refused_before_anything_is_written()
    {
        Write("fractions.csv", "a,b,c", "1,2,3", "4,0.5,6");
        Write("negative.csv", "a,b,c", "1,2,3", "4,-5,6");
        Write("other.csv", "id,x,y,z", "one,0.2,0.3,0.5");
        Run("signatures ~/fractions.csv --out ~/run").Refused("raw counts");
        Run("signatures ~/negative.csv --out ~/run").Refused("raw counts");
        Run("signatures ~/sim/counts.csv --out ~/run --only-known").Refused("--known");
        Run("signatures ~/sim/counts.csv --out ~/run --dispersion -1").Refused("--dispersion");
        Run("signatures ~/sim/counts.csv --out ~/run --known ~/other.csv").Refused("other.csv", "such as 'x'");
        Assert.False(Directory.Exists(At("run")));

        File.Copy(At("sim/true-signatures.csv"), At("sim/signatures.csv"));
        Run("signatures ~/sim/counts.csv --out ~/sim --known ~/sim/signatures.csv --force").Refused("is an input");
    }

    [Fact]
    public void Topics_points_here_for_few_columns_with_large_counts()
    {
        const string Least = "--chains 1 --warmup 1 --draws 4";
        Assert.Contains("'crmcore signatures'", Run($"topics ~/sim/counts.csv --out ~/run {Least}").Succeeded().Error);
        Assert.DoesNotContain("signatures'", Run($"topics ~/topics --out ~/text {Least}").Succeeded().Error);
    }

    private void WriteInColumns(string name, string table, string corner, string[] names)
    {
        string[][] cells = [.. Lines(table).Select(line => line.Split(','))];
        Write(name,
            Enumerable.Range(0, cells[0].Length).Select(column => string.Join('\t', cells.Select(row => row[column])))
            .Order(StringComparer.Ordinal).Prepend(string.Join('\t', [corner, .. names])));
    }
}

using CrmCore.Testing;

namespace CrmCore.Cli.Tests;

/// <summary>Runs that each format version saved, with their data and the tables that were written then.</summary>
public class SavedRunTests : ToolTest
{
    [Theory]
    [InlineData(1, "features", "fitted.csv")]
    [InlineData(1, "logistic", "fitted.csv")]
    [InlineData(1, "topics", "documents.csv")]
    [InlineData(2, "features", "fitted.csv")]
    [InlineData(2, "logistic", "fitted.csv")]
    [InlineData(2, "signatures", "exposures.csv")]
    [InlineData(2, "topics", "documents.csv")]
    [InlineData(2, "factors", "completed.csv")]
    public void A_saved_run_opens_whole_and_goes_on(int version, string model, string applied)
    {
        CopyIn(version, model);
        string data = Files("run").Single(name => name != "model.crm");
        Run($"apply ~/run ~/run/{data} --out ~/new").Succeeded();
        Assert.Equal(Lines($"then/{applied}").Length, Lines($"new/{applied}").Length);

        Run("resume ~/run").Succeeded();
        Assert.Contains("draws.csv", Files("then"));
        foreach (string table in Files("then"))
        {
            Assert.Equal(Lines($"then/{table}")[0], Lines($"run/{table}")[0]);
            Assert.Equal(Cells($"then/{table}"), Cells($"run/{table}"), (then, now) => Math.Abs(then - now) < 1e-9);
        }

        Run("resume ~/run --draws 9").Succeeded();
        Assert.Equal(2 * 9, Numbers("run/draws.csv").Length);
        Assert.Equal(Numbers("then/draws.csv"), Numbers("run/draws.csv").Where(draw => draw[1] <= 4));
    }

    [Theory]
    [InlineData("features")]
    [InlineData("logistic")]
    [InlineData("topics")]
    public void A_run_that_version_1_saved_in_warm_up_finishes(string model)
    {
        CopyIn(1, $"{model}-in-warm-up");
        Assert.InRange(Checkpoint("run")!.WarmupSweeps[0], 1, 2999);
        Run("resume ~/run --checkpoint-seconds 60").Succeeded();
        Assert.Equal([3000, 3000], Checkpoint("run")!.WarmupSweeps);
        Assert.Equal(2 * 4, Numbers("run/draws.csv").Count(draw => draw.All(double.IsFinite)));
    }

    /// <summary>The run goes to <c>~/run</c>, and its tables to <c>~/then</c>.</summary>
    private void CopyIn(int version, string model)
    {
        string saved =
            Path.Combine(Repository.Root, "tests", "CrmCore.Cli.Tests", "SavedRuns", $"version-{version}", model);
        Directory.CreateDirectory(At("then"));
        Directory.CreateDirectory(At("run"));
        foreach (FileInfo file in new DirectoryInfo(saved).GetFiles())
            file.CopyTo(At($"{(file.Extension == ".csv" ? "then" : "run")}/{file.Name}"));
        Assert.Equal(version, BitConverter.ToInt32(File.ReadAllBytes(At("run/model.crm")), 8));
    }

    private IEnumerable<double> Cells(string table) => Numbers(table).SelectMany(row => row);
}

namespace CrmCore.Cli.Tests.Hosts;

/// <summary>What differs between operating systems. The Cake target Emulate runs these on Windows too.</summary>
public class PlatformTests : ToolTest
{
    private const string Start = "features ~/features --seed 1 --chains 2";
    private const string Endless = "--out ~/run --draws 1000000";

    [Theory]
    [InlineData(@"C:\runs\one", true, @"C:\runs\one")]
    [InlineData(@"C:\my runs\it's", true, "\"C:\\my runs\\it's\"")]
    [InlineData(@"a&b\", true, "\"a&b\\\\\"")]
    [InlineData("%PATH% up", true, "^%\"PATH\"^%\" up\"")]
    [InlineData(@"back\slash", false, @"'back\slash'")]
    [InlineData("it's", false, @"'it'\''s'")]
    public void A_path_is_quoted_for_the_systems_shell(string path, bool forWindows, string quoted) =>
        Assert.Equal(quoted, Report.Words.Quoted(path, forWindows));

    [Theory]
    [InlineData(FileShare.Read)]
    [InlineData(FileShare.Read | FileShare.Delete)]
    public async Task A_model_is_replaced_while_another_reads_it(FileShare share)
    {
        Run($"features ~/features --out ~/run {Brief}").Succeeded();
        byte[] old = File.ReadAllBytes(At("run/model.crm")), read = new byte[old.Length];
        string[] files = Files("run");
        Task<Outcome> resumed;
        using (var reader = new FileStream(At("run/model.crm"), FileMode.Open, FileAccess.Read, share))
        {
            resumed = Task.Run(() => Run("resume ~/run --draws 40"));
            await Task.WhenAny(resumed, Task.Delay(TimeSpan.FromSeconds(5)));
            reader.ReadExactly(read);
        }
        (await resumed).Succeeded();
        Assert.Equal(old, read);
        Assert.Equal(40, Kept("run"));
        Assert.Equal(files, Files("run"));
    }

    [Fact]
    public void A_run_that_moves_with_its_data_finds_it()
    {
        Directory.CreateDirectory(At("here/data"));
        File.Move(At("features"), At("here/data/table.csv"));
        Run($"features ~/here/data/table.csv --out ~/here/run {Brief}").Succeeded();
        Directory.Move(At("here"), At("there"));
        Run("resume ~/there/run --draws 40").Succeeded();
        Assert.Equal(40, Kept("there/run"));
        Assert.Equal(
            Path.GetFullPath(At("there/data/table.csv")), Runs.MovedFile.Find(@"Q:\a\data\table.csv", At("there/run")));
    }

    [SkippableFact]
    public void A_hang_up_saves_the_run_even_if_nothing_can_be_printed()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test writes to /dev/full.");
        using var child = new Child(
            ["env", "--default-signal", "sh", "-c", "exec \"$@\" 2>/dev/full", "sh", .. Child.Tool,
                .. Split($"{Start} {Endless}")]);
        child.WaitUntil(() => Checkpoint("run") is not null);
        byte[] first = File.ReadAllBytes(At("run/model.crm"));
        Child.Signal(child.Id, "HUP");

        Assert.Equal(1, child.Wait().Code);
        Assert.NotEqual(first, File.ReadAllBytes(At("run/model.crm")));
        AssertResumesExactly("run", Start);
    }

    [SkippableFact]
    public void Under_nohup_a_run_outlives_a_hang_up()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test needs nohup.");
        using var child = new Child(
            ["nohup", .. Child.Tool, .. Split($"{Start} {Endless} --warmup 10 --checkpoint-seconds 0.05")]);
        child.WaitUntil(() => Kept("run") > 0);
        Child.Signal(child.Id, "HUP");
        for (int checkpoint = 0; checkpoint < 4; checkpoint++)
        {
            int kept = Kept("run");
            child.WaitUntil(() => Kept("run") > kept);
        }
    }
}

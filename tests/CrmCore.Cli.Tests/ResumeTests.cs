using CrmCore.Cli.Runs;
using CrmCore.IO;

namespace CrmCore.Cli.Tests;

public class ResumeTests : ToolTest
{
    private const string Endless = "--draws 1000000";

    [Theory]
    [InlineData("features", "--drop a1,b2 --missing 0.01 --thin 2")]
    [InlineData("topics", "--holdout 0.2 --min-count 12")]
    public void An_extended_run_has_the_draws_of_a_longer_one(string model, string flags)
    {
        string start = $"{model} ~/{model} --seed 1 --chains 2 --warmup 30 {flags}";
        Run($"{start} --out ~/run --draws 15 --checkpoint-seconds 7").Succeeded();
        Run("resume ~/run --draws 20").Succeeded();
        Assert.Equal(7, RunPlan.Of(Checkpoint("run")!, At("run"))!.CheckpointSeconds);
        AssertResumesExactly("run", start);
        Assert.Equal(60, RunPlan.Of(Checkpoint("run")!, At("run"))!.CheckpointSeconds);
        Run("resume ~/run --draws 3").Refused("--draws");
    }

    [Theory]
    [InlineData("features", "")]
    [InlineData("topics", "--test ~/topics")]
    public void Results_are_written_again_from_the_last_checkpoint(string model, string flags)
    {
        Run($"{model} ~/{model} --out ~/run {Brief} {flags}").Succeeded();
        string[] before = Snapshot("run");
        foreach (string name in Files("run").Except(["model.crm"]))
            File.Move(At($"run/{name}"), At($"run/{name}.partial"));
        Run("resume ~/run").Succeeded();
        Assert.Equal(before, Snapshot("run"));
    }

    [Theory]
    [InlineData("features")]
    [InlineData("topics")]
    public void Moved_data_is_asked_for_and_changed_data_refused(string model)
    {
        Run($"{model} ~/{model} --out ~/run {Brief}").Succeeded();
        File.Move(At(model), At("moved"));
        Run("resume ~/run").Refused(At(model), "--data");
        Run("resume ~/run --data ~/moved").Succeeded();
        Run("resume ~/run").Succeeded();

        string[] before = Snapshot("run");
        Write("moved", [.. Lines("moved")[..^1], Lines("moved")[1]]);
        Run("resume ~/run --draws 40").Refused(At("moved"), "changed");
        Assert.Equal(before, Snapshot("run"));
    }

    [Fact]
    public void A_changed_test_set_is_refused()
    {
        Write("test", Lines("topics"));
        Run($"topics ~/topics --out ~/run {Brief} --test ~/test").Succeeded();
        Write("test", Lines("topics").Reverse());
        Run("resume ~/run").Refused(At("test"), "changed");
    }

    [Theory]
    [InlineData(8, 9, "newer")]
    [InlineData(200, 1, "altered")]
    [InlineData(-1, 0, "truncated")]
    public void A_damaged_model_is_refused_by_name(int position, byte change, string cause)
    {
        Run("topics ~/topics --out ~/run --warmup 2 --draws 2").Succeeded();
        byte[] bytes = File.ReadAllBytes(At("run/model.crm"));
        if (position >= 0)
            bytes[position] += change;
        File.WriteAllBytes(At("run/model.crm"), position >= 0 ? bytes : bytes[..^10]);
        Run("resume ~/run").Refused("model.crm", cause);
        Run("apply ~/run ~/topics --out ~/new").Refused("model.crm", cause);
    }

    [Fact]
    public void A_run_that_the_library_saved_needs_only_its_data()
    {
        Directory.CreateDirectory(At("run"));
        var options =
            new RunOptions { Seed = 1, Chains = 1, Warmup = 10, Draws = 5, Checkpoints = new(At("run/model.crm")) };
        Assert.ThrowsAny<OperationCanceledException>(() =>
            new FeatureModel().Fit(
                TableReader.ReadAll(At("features")).Table, options, null, new CancellationToken(true)));

        Run("apply ~/run ~/features --out ~/new").Refused("crmcore resume");
        Run("resume ~/run").Refused("--data");
        Run("resume ~/run --data ~/features").Succeeded();
        Assert.Equal(5, Numbers("run/draws.csv").Length);
    }

    [Fact]
    public void Standard_input_is_kept_with_the_run()
    {
        const string Flags = "--seed 1 --chains 1 --warmup 10";
        Child.Run([.. Child.Tool, .. Split($"features - --out ~/run {Flags} --draws 5")], Text("features")).Succeeded();
        Directory.Move(At("run"), At("moved"));
        AssertResumesExactly("moved", $"features ~/features {Flags}");

        Run($"topics ~/topics --out ~/moved {Flags} --draws 5 --force").Succeeded();
        Assert.DoesNotContain(Files("moved"), name => name.StartsWith("input", StringComparison.Ordinal));
        Child.Run([.. Child.Tool, .. Split("features - --out ~/bad")], "a,b\n1,2\n3\n")
            .Refused("standard input, line 3");
    }

    [SkippableTheory]
    [InlineData("features", "INT", 130)]
    [InlineData("topics", "TERM", 1)]
    public void A_signal_saves_the_run(string model, string signal, int code)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test reads /proc.");
        string start = $"{model} ~/{model} --seed 1 --chains 2";

        // A test runner in the background would pass on that it ignores SIGINT.
        using var child = new Child(
            ["env", "--default-signal", .. Child.Tool, .. Split($"{start} --out ~/run {Endless}")]);
        child.WaitUntil(() => Checkpoint("run") is not null);
        byte[] first = File.ReadAllBytes(At("run/model.crm"));
        Assert.DoesNotMatch("libmpi|CrmCore\\.Mpi", File.ReadAllText($"/proc/{child.Id}/maps"));
        Child.Signal(child.Id, signal);

        Outcome outcome = child.Wait();
        Assert.Equal(code, outcome.Code);
        Assert.Contains("crmcore resume", outcome.Error);
        Assert.NotEqual(first, File.ReadAllBytes(At("run/model.crm")));
        AssertResumesExactly("run", start);
    }

    /// <summary>The file that is being written is a link to the device on which every write finds no space.</summary>
    [SkippableTheory]
    [InlineData("model.crm")]
    [InlineData("fitted.csv")]
    public void A_full_disk_leaves_the_last_checkpoint_whole(string file)
    {
        Skip.IfNot(File.Exists("/dev/full"), "There is no /dev/full.");
        const string Start = "features ~/features --seed 1 --chains 1 --warmup 20";
        Run($"{Start} --out ~/run --draws 10").Succeeded();
        byte[] before = File.ReadAllBytes(At($"run/{file}"));
        File.CreateSymbolicLink(At($"run/{file}.partial"), "/dev/full");

        Outcome outcome = Run("resume ~/run --draws 20");
        Assert.Equal(1, outcome.Code);
        Assert.All(["No space left", file, "crmcore resume"], phrase => Assert.Contains(phrase, outcome.Error));
        Assert.Equal(before, File.ReadAllBytes(At($"run/{file}")));
        AssertResumesExactly("run", Start);
    }

    /// <summary>One run is killed again and again, so a flaw in any checkpoint would reach the final draws.</summary>
    [Theory]
    [InlineData("features", "--rows 3000", "data.csv")]
    [InlineData("topics", "--documents 150", "corpus.ldac")]
    [Trait("Category", "Verify")]
    public void Twenty_kills_change_no_draw(string model, string size, string file)
    {
        Run($"simulate {model} --out ~/data {size} --seed 1").Succeeded();
        string start = $"{model} ~/data/{file} --seed 1 --chains 2";
        var random = new Random(1);
        int killsInWarmUp = 0;
        for (int kill = 0; kill < 20; kill++)
        {
            string line = kill == 0 ? $"{start} --out ~/run {Endless} --checkpoint-seconds 0" : "resume ~/run";
            DateTime saved = File.GetLastWriteTimeUtc(At("run/model.crm"));
            using var child = new Child([.. Child.Tool, .. Split($"{line} --threads {1 + kill % 3}")]);
            child.WaitUntil(() => kill switch
            {
                0 => Checkpoint("run")?.WarmupSweeps[0] > 0,
                10 when Kept("run") == 0 => false,
                _ => File.GetLastWriteTimeUtc(At("run/model.crm")) != saved,
            });
            Thread.Sleep(random.Next(kill == 0 ? 20 : 100));
            child.Kill();
            killsInWarmUp += Kept("run") == 0 ? 1 : 0;
        }

        Assert.InRange(killsInWarmUp, 1, 10);
        AssertResumesExactly("run", $"{start} --threads 4");
    }
}

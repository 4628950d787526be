using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;

namespace CrmCore.Cli.Tests;

public class BadInputTests : ToolTest
{
    [Theory]
    [InlineData("features", "--chains 0")]
    [InlineData("features", "--chains 1.5")]
    [InlineData("features", "--draws 0")]
    [InlineData("features", "--warmup -1")]
    [InlineData("features", "--thin 0")]
    [InlineData("features", "--seed -1")]
    [InlineData("features", "--threads 0")]
    [InlineData("features", "--truncate 0")]
    [InlineData("features", "--atom-budget 0")]
    [InlineData("features", "--checkpoint-seconds -1")]
    [InlineData("features", "--sampler fast")]
    [InlineData("features", "--mass 0")]
    [InlineData("features", "--mass NaN")]
    [InlineData("features", "--mass 1,5")]
    [InlineData("features", "--mass-prior 1")]
    [InlineData("features", "--mass-prior 1,0")]
    [InlineData("features", "--mass-prior 1,1 --mass 2")]
    [InlineData("features", "--noise-sd -1")]
    [InlineData("features", "--feature-sd 0")]
    [InlineData("features", "--concentration 0")]
    [InlineData("features", "--r 2")]
    [InlineData("features", "--discount 1")]
    [InlineData("features", "--image-shape 5x5")]
    [InlineData("features", "--header --no-header")]
    [InlineData("features", "--drop nothing")]
    [InlineData("features", "--colour")]
    [InlineData("topics", "--mass 2")]
    [InlineData("topics", "--concentration 1")]
    [InlineData("topics", "--word-prior 0")]
    [InlineData("topics", "--initial-topics 0")]
    [InlineData("topics", "--holdout 1")]
    [InlineData("topics", "--holdout 0.1 --test ~/topics")]
    [InlineData("topics", "--min-count 100000")]
    public void A_bad_flag_is_named_and_no_folder_is_made(string model, string flags)
    {
        Run($"{model} ~/{model} --out ~/new/run {flags}").Refused(flags.Split(' ')[0]);
        Assert.False(Directory.Exists(At("new")));
    }

    [Theory]
    [InlineData("", "features")]
    [InlineData("simulate", "topics")]
    [InlineData("feature ~/features", "no command 'feature'")]
    [InlineData("features ~/features --out ~/run --standardise", "Did you mean --standardize?")]
    [InlineData("features --seeds 3 ~/features --out ~/run", "Did you mean --seed?")]
    [InlineData("features ~/features --out ~/run --drop a1 a2", "'a2' is one argument too many")]
    [InlineData("features ~/features", "--out")]
    [InlineData("features --out ~/run", "features")]
    [InlineData("features ~/absent.csv --out ~/run", "absent.csv")]
    [InlineData("simulate features --out ~/run --rows 0", "--rows")]
    [InlineData("simulate features --out ~/run --shapes --columns 3", "--shapes")]
    [InlineData("simulate topics --out ~/run --topics 0", "--topics")]
    [InlineData("resume ~", "before its first checkpoint")]
    [InlineData("features ~/features --out ~/topics", "is a file")]
    [InlineData("features ~/features --out ~/topics/run", "cannot be written")]
    [InlineData("topics ~ --out ~/run", "within the corpus")]
    public void Bad_usage_is_explained(string line, string phrase)
    {
        Run(line).Refused(phrase);
        Assert.Equal(["features", "topics"], Files(""));
    }

    [Theory]
    [InlineData("", "bad.csv")]
    [InlineData("a,b|1,2|3|4,5", "line 3")]
    [InlineData("a,b|1,2|3,x|4,5", "line 3, column 2")]
    [InlineData("a,b|1,2|3,inf", "line 3, column 2")]
    [InlineData("1,NA,2|3,NA,5", "column 2")]
    public void A_bad_table_is_refused_with_the_place(string lines, string place)
    {
        Write("bad.csv", lines.Split('|'));
        Run("features ~/bad.csv --out ~/run").Refused(place);
        Assert.False(Directory.Exists(At("run")));
    }

    [Fact]
    public void A_test_set_of_other_documents_is_refused_before_sampling()
    {
        Write("test", Lines("topics")[..10]);
        Run("topics ~/topics --out ~/run --test ~/test").Refused("--test", "10 documents");
        Assert.False(Directory.Exists(At("run")));
    }

    [Fact]
    public void An_earlier_run_survives_all_but_a_good_forced_one()
    {
        Run($"features ~/features --out ~/run {Brief}").Succeeded();
        string[] before = Snapshot("run");

        Run($"topics ~/topics --out ~/run {Brief}").Refused("--force");
        Run("features ~/topics --out ~/run --force").Refused();
        Run("features ~/features --out ~/run --force --draws 100000000 --chains 1000").Refused("memory");
        Run("features ~/run/fitted.csv --out ~/run --force").Refused("is an input");
        Run("apply ~/run ~/features --out ~/run --force").Refused("fitted run");
        Assert.Equal(before, Snapshot("run"));
    }

    [SkippableFact]
    public void An_input_is_recognised_through_a_link()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges on Windows.");
        Directory.CreateSymbolicLink(At("link"), Directory.CreateDirectory(At("run")).FullName);
        File.Copy(At("features"), At("run/features.csv"));
        Run("features ~/link/features.csv --out ~/run --force").Refused("is an input");
    }

    [Fact]
    public void Force_removes_only_the_earlier_results()
    {
        Run($"topics ~/topics --out ~/run {Brief}").Succeeded();
        Write("run/notes.txt", "mine");
        Write("run/fitted.csv", "mine, though a feature run would use the name");
        Run($"topics ~/topics --out ~/run {Brief} --force").Succeeded();
        Assert.Contains("fitted.csv", Files("run"));

        Run($"features ~/run/documents.csv --out ~/run {Brief} --force").Succeeded();
        Assert.DoesNotContain("topics.csv", Files("run"));
        Assert.Contains("documents.csv", Files("run"));
        Assert.Equal(["mine"], Lines("run/notes.txt"));
    }

    [Fact]
    public void Two_runs_cannot_share_a_folder()
    {
        using var first = new OutputFolder(new Destination(At("run"), Force: false), [], []);
        first.Claim();
        Run($"features ~/features --out ~/run {Brief} --force").Refused("Another run");
    }

    [Fact]
    public void A_failed_write_leaves_the_earlier_file()
    {
        using var folder = new OutputFolder(new Destination(At(""), Force: true), ["topics"], []);
        string[] before = Snapshot(".");
        Assert.Throws<IOException>(() => folder.Write("topics", stream =>
        {
            stream.WriteByte(1);
            throw new IOException("No space left on device");
        }));
        Assert.Equal(before, Snapshot("."));
    }

    [Fact]
    public void A_chain_past_its_budget_says_how_to_go_on()
    {
        Outcome outcome = Run($"features ~/features --out ~/run {Brief} --atom-budget 2");
        Assert.Equal(1, outcome.Code);
        Assert.Contains("--atom-budget", outcome.Error);
        Run("resume ~/run --atom-budget 5000").Succeeded();
    }
}

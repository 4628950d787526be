using CrmCore.Testing;

namespace CrmCore.Cli.Tests;

/// <summary>Real ranks under Open MPI, on this machine alone.</summary>
public class MpiTests : ToolTest
{
    private const string Launcher = "mpirun --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader "
        + "--mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1";

    private const string Long = "--chains 1 --warmup 50 --draws 45000";

    private double[][]? draws;

    [SkippableTheory]
    [InlineData(2)]
    [InlineData(3)]
    [Trait("Category", "Verify")]
    public void Features_match_the_exact_posterior(int ranks)
    {
        var oracle = OracleCase.Named("one-parameter");
        Write("y.csv", oracle.Rows.Select(row =>
            string.Join(',', row.Select(cell => FormattableString.Invariant($"{cell}")))));
        string model = Flags(oracle, "mass", "concentration", "noise_sd", "feature_sd");
        OnRanks(ranks, $"features ~/y.csv --out ~/run {model} --no-offset --seed {ranks} {Long}").Succeeded();

        AssertActiveMatches(oracle);
        Mean(draw => draw[3]).ShouldMatch((double)oracle.Expected["mean_total_count"]!);
    }

    /// <summary>There are two documents, so the third rank has none.</summary>
    [SkippableTheory]
    [InlineData(2)]
    [InlineData(3)]
    [Trait("Category", "Verify")]
    public void Topics_match_the_exact_posterior(int ranks)
    {
        var oracle = OracleCase.Named("concentrated");
        Write("docs.ldac", OracleCase.Matrix(oracle["docs"]!).Select(words =>
            $"{words.Distinct().Count()} "
            + string.Join(' ', words.CountBy(word => word).Select(pair => $"{pair.Key}:{pair.Value}"))));
        string model = Flags(oracle, "mass", "concentration", "word_prior");
        OnRanks(ranks, $"topics ~/docs.ldac --out ~/run {model} --seed {ranks} {Long}").Succeeded();

        AssertActiveMatches(oracle);
    }

    [SkippableTheory]
    [InlineData("features", "--missing 0.01")]
    [InlineData("factors", "--missing 0.01 --imputations 1")]
    [InlineData("topics", "--holdout 0.2")]
    public void Ranks_change_no_byte_and_may_change_on_resuming(string model, string flags)
    {
        Write("labelled.csv", (model == "topics" ? Lines(model).Prepend("text") : Lines("features"))
            .Select((line, row) => $"{(row == 0 ? "id" : $"né {row}")},{line}"));
        string start = $"{model} ~/labelled.csv {flags} --chains 2 --warmup 60";
        OnRanks(3, $"{start} --out ~/run --draws 10").Succeeded();
        start += $" --seed {Summary("run")["seed"]}";
        Run($"{start} --out ~/alone --draws 10").Succeeded();
        Assert.Equal(Text("alone/summary.json"), Text("run/summary.json"));
        AssertSameTables("alone", "run");

        OnRanks(2, "resume ~/run --draws 20 --threads 2").Succeeded();
        AssertResumesExactly("run", start);
    }

    [SkippableFact]
    public void Ranks_may_outnumber_rows()
    {
        Write("one.csv", "id,a,b", "only,1,2");
        OnRanks(2, $"features ~/one.csv --out ~/run {Brief}").Succeeded();
        Run($"features ~/one.csv --out ~/alone {Brief}").Succeeded();
        AssertSameTables("alone", "run");
    }

    [SkippableFact]
    public void A_bad_row_in_the_last_share_ends_the_job()
    {
        Write("bad.csv", [.. Lines("features"), "1,2,3"]);
        OnRanks(2, "features ~/bad.csv --out ~/run").Refused("line 402");
        Assert.False(Directory.Exists(At("run")));
    }

    [SkippableFact]
    public void A_failure_on_one_rank_alone_ends_the_job()
    {
        string[] Rank(string data) => ["-np", "1", .. Child.Tool, .. Split($"features {data} --out ~/run --mpi")];
        Child.Run([.. Mpirun(), .. Rank("~/features"), ":", .. Rank("~/absent.csv")]).Refused("Rank 1", "absent.csv");
    }

    [SkippableFact]
    public void A_killed_rank_ends_the_job_and_leaves_the_checkpoint_whole()
    {
        const string Start = "topics ~/topics --seed 1 --chains 1 --warmup 20";
        using var job = new Child(Command(2, $"{Start} --out ~/run --draws 1000000 --checkpoint-seconds 0"));
        job.WaitUntil(() => Kept("run") > 0);
        int[] ranks =
        [
            .. Directory.GetDirectories($"/proc/{job.Id}/task")
                .SelectMany(thread => File.ReadAllText($"{thread}/children")
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(id => (int)Number(id)),
        ];
        Assert.Equal(2, ranks.Length);
        Assert.Contains("libmpi", File.ReadAllText($"/proc/{ranks[1]}/maps"));
        Child.Signal(ranks[1], "KILL");

        Outcome outcome = job.Wait();
        Assert.NotEqual(0, outcome.Code);
        Assert.Contains("signal 9", outcome.Error + outcome.Output);
        AssertResumesExactly("run", Start);
    }

    [SkippableTheory]
    [InlineData("libabsent.so", "could not be loaded")]
    [InlineData("libm.so.6", "is not Open MPI")]
    public void A_missing_or_foreign_library_says_what_to_install(string library, string cause)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The libraries' names are Linux's.");
        Outcome outcome = Child.Run(
            [.. Child.Tool, .. Split("topics ~/topics --out ~/run --mpi")], "", ("CRMCORE_MPI", library));
        Assert.Equal(1, outcome.Code);
        Assert.Matches($"^error: .*{cause}.*openmpi-bin.*\n$", outcome.Error);
    }

    private static string Flags(OracleCase oracle, params string[] settings) =>
        string.Join(' ', settings.Select(name => $"--{name.Replace('_', '-')} {oracle[name]}"));

    private static string[] Mpirun()
    {
        Repository.Need(
            OperatingSystem.IsLinux() && Child.IsInstalled("mpirun") && Child.IsInstalled("ompi_info"), "Open MPI");
        return (Launcher + (Environment.IsPrivilegedProcess ? " --allow-run-as-root" : "")).Split(' ');
    }

    private string[] Command(int ranks, string line) =>
        [.. Mpirun(), "-np", $"{ranks}", .. Child.Tool, .. Split($"{line} --mpi")];

    private Outcome OnRanks(int ranks, string line) => Child.Run(Command(ranks, line));

    private void AssertActiveMatches(OracleCase oracle)
    {
        Mean(draw => draw[2]).ShouldMatchClosely((double)oracle.Expected["mean_active"]!);
        foreach ((int active, double probability) in OracleCase.Vector(oracle.Expected["active_pmf"]!).Index())
            Mean(draw => draw[2] == active ? 1 : 0).ShouldMatchProbability(probability);
    }

    private MonteCarlo Mean(Func<double[], double> statistic)
    {
        draws ??= Numbers("run/draws.csv");
        var mean = new MonteCarlo("draws.csv", draws.Length);
        foreach (double[] draw in draws)
            mean.Add(statistic(draw));
        return mean;
    }
}

using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CrmCore.IO;
using CrmCore.Testing;

namespace CrmCore.Cli.Tests;

public class OutputTests : ToolTest
{
    [Fact]
    public void Feature_files_hold_exactly_what_the_library_gives_in_any_locale()
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        Run($"features ~/features --out ~/run {Brief} --noise-sd 0.25 --mass-prior 2,0.5").Succeeded();
        FeatureFit fit = new FeatureModel { NoiseSd = 0.25, MassPriorShape = 2, MassPriorRate = 0.5 }.Fit(
            TableReader.ReadAll(At("features")).Table,
            new RunOptions { Seed = 1, Chains = 2, Warmup = 40, Draws = 30 });

        Assert.Equal(
            [
                "assignments.csv", "consensus-assignments.csv", "consensus-features.csv", "draws.csv", "features.csv",
                "fitted.csv", "model.crm", "report.html", "summary.json",
            ],
            Files("run"));
        Assert.Equal(".chain,.iteration,active,total_count,log_joint,mass,feature_sd", Lines("run/draws.csv")[0]);
        Assert.Equal(fit.Draws("log_joint").SelectMany(chain => chain), Numbers("run/draws.csv").Select(row => row[4]));
        Assert.Equal([2, 30], Numbers("run/draws.csv")[^1][..2]);
        IEnumerable<int> rows = Enumerable.Range(0, fit.Rows), features = Enumerable.Range(0, fit.FeatureCount);
        Assert.Equal(features.Select(fit.Feature), Numbers("run/features.csv"));
        Assert.Equal(rows.Select(fit.Fitted), Numbers("run/fitted.csv"));
        Assert.Equal(
            rows.Select(row => features.Select(each => (double)fit.Count(row, each)).ToArray()),
            Numbers("run/assignments.csv"));

        JsonNode summary = Summary("run");
        Assert.Equal(
            (1, Platform.Backend, Platform.VectorBits),
            ((int)summary["seed"]!, (string)summary["backend"]!, (int)summary["vector_bits"]!));
        Assert.Equal(0.25, (double)summary["settings"]!["noise_sd"]!);
        Assert.Equal(fit.Summary("mass"), new VariableSummary(
            Mass("mean"), Mass("sd"), Mass("rhat"), Mass("ess_bulk"), Mass("ess_tail"), Mass("mcse_mean")));
        double Mass(string figure) => (double)summary["variables"]!["mass"]![figure]!;
    }

    [Fact]
    public void Topic_files_hold_probabilities_and_the_terminal_shows_the_themes()
    {
        Outcome outcome = Run("topics ~/topics --out ~/run --seed 1 --draws 50 --holdout 0.2").Succeeded();

        Assert.Equal(
            [
                "consensus-documents.csv", "consensus-topics.csv", "document-themes.csv", "documents.csv", "draws.csv",
                "model.crm", "report.html", "summary.json", "themes.csv", "topics.csv",
            ],
            Files("run"));
        Assert.Equal(150, Numbers("run/documents.csv").Length);
        Assert.All(
            Numbers("run/topics.csv").Concat(Numbers("run/documents.csv")), row => Assert.Equal(1, row.Sum(), 1e-9));
        Assert.Equal(TopicFit.Load(At("run/model.crm")).Vocabulary!, Lines("run/topics.csv")[0].Split(','));
        Assert.Contains(outcome.Output.Split('\n'), line =>
            line.Contains("oven") && line.Contains("butter") && !line.Contains("planet"));

        // One theme alone has a perplexity of about 18, and all six mixed about 106.
        Assert.InRange((double)Summary("run")["perplexity"]!, 18, 45);
        Assert.Null(Summary("run")["variables"]!["total_count"]!["rhat"]);
    }

    [Theory]
    [InlineData("features")]
    [InlineData("topics")]
    public void The_number_of_threads_changes_no_byte(string model)
    {
        Run("simulate features --out ~/big --rows 3000 --seed 1").Succeeded();
        Run("simulate topics --out ~/big --documents 200 --seed 1 --force").Succeeded();
        string data = model == "features" ? "~/big/data.csv" : "~/big/corpus.ldac --vocab ~/big/vocab.txt";
        foreach (int threads in new[] { 1, 2, 7 })
        {
            Run($"{model} {data} --out ~/{threads} --seed 1 --chains 1 --warmup 60 --draws 30 --threads {threads}")
                .Succeeded();
            AssertSameTables("1", $"{threads}");
        }
    }

    [Fact]
    public void A_random_seed_is_reported_and_repeats_the_run()
    {
        Outcome first = Run("topics ~/topics --out ~/first --warmup 5 --draws 5 --holdout 0.3").Succeeded();
        ulong seed = (ulong)Summary("first")["seed"]!;
        Assert.Contains($"seed {seed}", first.Output);
        Run($"topics ~/topics --out ~/again --warmup 5 --draws 5 --holdout 0.3 --seed {seed}").Succeeded();
        AssertSameTables("first", "again");
    }

    [Fact]
    public void Quiet_silences_progress_and_nothing_else()
    {
        const string Line = "topics ~/topics --out ~/run --seed 1 --warmup 5 --draws 2 --force";
        (Outcome usual, Outcome quiet) = (Run(Line).Succeeded(), Run($"{Line} --quiet").Succeeded());
        Assert.Matches("^Read .*\nSampling", usual.Error.ReplaceLineEndings("\n"));
        Assert.StartsWith("warning:", quiet.Error);
        Assert.StartsWith("Unstable:", quiet.Output);
    }

    [Theory]
    [InlineData("features", "1,2")]
    [InlineData("topics", "pear")]
    public void Help_gives_the_true_defaults(string model, string content)
    {
        Write("tiny", content);
        Run($"{model} ~/tiny --out ~/run --seed 1").Succeeded();
        (string help, JsonNode settings) = (Run($"{model} --help").Output, Summary("run")["settings"]!);
        Assert.Contains($" {settings["chains"]} for {model}", help);
        Assert.Contains($"Default: {settings["draws"]},", help);
    }

    [Fact]
    public void Users_text_stays_text()
    {
        Write(
            "odd.csv", "name,<script>x</script>,=1+1,[red]\u001b[2J",
            "@SUM(A1),1,2,0", "-5,9,1,1", "\"a,\"\"b\",1,7,1", "+x,9,8,9");
        Outcome table = Run($"features ~/odd.csv --out ~/table {Brief} --noise-sd 0.1").Succeeded();
        string[] fitted = Lines("table/fitted.csv");
        Assert.StartsWith("id,<script>x</script>,'=1+1,", fitted[0]);
        Assert.All(fitted.Skip(1).Zip(["'@SUM(A1),", "-5,", "\"a,\"\"b\",", "'+x,"]), pair =>
            Assert.StartsWith(pair.Second, pair.First));
        Assert.Contains("[red]", table.Output);

        Write("texts.csv", "id,text", "<script>1</script>,apple pear <script>", "=2,plum \u001b[2J fig");
        Outcome corpus = Run($"topics ~/texts.csv --out ~/corpus {Brief}").Succeeded();
        Assert.StartsWith("'=2,", Lines("corpus/documents.csv")[2]);
        foreach (string page in new[] { Text("table/report.html"), Text("corpus/report.html") })
        {
            Assert.Contains("&lt;script&gt;", page);
            Assert.DoesNotMatch("<script(?! type=\"module\">const box)", page);
        }
        Assert.DoesNotContain('\u001b', table.Output + table.Error + corpus.Output + corpus.Error);
    }

    [Theory]
    [InlineData("--rows 8 --columns 10000", "--warmup 5 --draws 5 --chains 2")]
    [InlineData("--rows 8 --columns 10000", "--warmup 5 --draws 5 --chains 1 --image-shape 100x100")]
    [InlineData("--rows 2 --columns 1", "--warmup 5 --draws 2500 --chains 8 --sampler paper")]
    [InlineData("--rows 1 --columns 1", "--warmup 0 --draws 1 --chains 1")]
    public void The_report_stays_small_and_needs_no_other_file(string data, string run)
    {
        Run($"simulate features --out ~/data {data} --seed 1").Succeeded();
        Run($"features ~/data/data.csv --out ~/run {run} --seed 1").Succeeded();
        string page = Text("run/report.html");

        Assert.InRange(page.Length, 5_000, 400_000);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)|NaN[ ,\"<]", page);
        Assert.True(
            page.IndexOf("class=\"verdict", StringComparison.Ordinal)
            < page.IndexOf("<svg", StringComparison.Ordinal));
        string[] ids = [.. Regex.Matches(page, " id=\"[^\"]*\"").Select(match => match.Value)];
        Assert.NotEmpty(ids);
        Assert.Distinct(ids);
    }

    [Fact]
    public void Truncation_reports_what_it_may_lose()
    {
        double Loss(int atoms)
        {
            Outcome outcome = Run($"features ~/features --out ~/{atoms} {Brief} --mass 1 --truncate {atoms}");
            Assert.Contains("loses", outcome.Succeeded().Output);
            Assert.All(Numbers($"{atoms}/draws.csv"), draw => Assert.InRange(draw[2], 0, atoms));
            return (double)Summary($"{atoms}")["truncation_loss"]!;
        }
        Assert.InRange(Loss(2), 0.5, 1);
        Assert.InRange(Loss(40), 0, 1e-4);
    }

    [Theory]
    [InlineData("--likelihood logistic --discount 0.2", "likelihood", "logistic")]
    [InlineData("--likelihood poisson --prior gamma --representation inverse-levy", "representation", "inverse-levy")]
    [InlineData("--counts negative-binomial --r 2 --concentration 3", "counts", "negative-binomial")]
    public void Other_models_are_simulated_fitted_and_applied(string flags, string setting, string value)
    {
        Run($"simulate features --out ~/data --rows 30 --columns 4 --seed 1 {flags}").Succeeded();
        Run($"features ~/data/data.csv --out ~/run {Brief} {flags}").Succeeded();
        Run("apply ~/run ~/data/data.csv --out ~/new").Succeeded();
        Assert.Equal(value, (string)Summary("run")["settings"]![setting]!);
        Assert.Equal(30, Numbers("new/fitted.csv").Count(row => row.All(double.IsFinite)));
    }

    [Fact]
    public void A_run_too_short_to_judge_is_not_called_sound()
    {
        Outcome outcome = Run("features ~/features --out ~/run --seed 1 --warmup 5 --draws 2").Succeeded();
        Assert.StartsWith("Unstable: there are too few draws", outcome.Output);
        Assert.NotEmpty(Summary("run")["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData("features --shapes --rows 400", "data.csv", "shapes.csv")]
    [InlineData("topics --themes --documents 150 --length 30", "corpus.txt", "themes.txt")]
    public void The_examples_can_be_made_again(string flags, string file, string example)
    {
        Run($"simulate {flags} --seed 1 --out ~/made").Succeeded();
        Assert.Equal(File.ReadAllText(Example(example)), Text($"made/{file}"));
    }

    [Fact]
    public void A_simulated_table_is_its_truth_plus_noise()
    {
        Run("simulate features --out ~/made --rows 500 --columns 8 --mass 3 --noise-sd 0.1 --seed 1").Succeeded();
        (double[][] counts, double[][] features) =
            (Numbers("made/true-assignments.csv"), Numbers("made/true-features.csv"));
        IEnumerable<double> noise = Numbers("made/data.csv").SelectMany((cells, row) => cells.Select(
            (cell, column) => cell - counts[row].Zip(features, (count, feature) => count * feature[column]).Sum()));
        Assert.InRange(Math.Sqrt(noise.Average(error => error * error)), 0.095, 0.105);
    }

    [SkippableFact]
    public void R_reads_the_draws_with_their_chains()
    {
        Repository.Need(Child.IsInstalled("Rscript"), "R");
        Run($"features ~/features --out ~/run {Brief}").Succeeded();
        const string Script = """
            if (!requireNamespace("posterior", quietly = TRUE)) quit(status = 77)
            draws <- posterior::as_draws_df(read.csv(commandArgs(TRUE)))
            noise <- posterior::extract_variable_matrix(draws, "noise_sd")
            cat(posterior::nchains(draws), posterior::niterations(draws), format(posterior::rhat(noise), digits = 15))
            """;
        Write("check.R", Script);
        Outcome outcome = Child.Run(["Rscript", At("check.R"), At("run/draws.csv")]);
        Repository.Need(outcome.Code != 77, "R's posterior");

        double[] figures = [.. outcome.Succeeded().Output.Split(' ').Select(Number)];
        Assert.Equal([2, 30], figures[..2]);
        Assert.Equal(figures[2], (double)Summary("run")["variables"]!["noise_sd"]!["rhat"]!, 1e-6);
    }

    [Fact]
    public void Info_names_the_platform()
    {
        string output = Run("info").Succeeded().Output;
        Assert.All([Platform.Version, Platform.Backend, $"{Platform.VectorBits} bits"], fact =>
            Assert.Contains(fact, output));
        Assert.StartsWith(Platform.Version, Child.Run([.. Child.Tool, "--version"]).Succeeded().Output);
        Assert.Contains("--noise-sd", Run("features --help").Succeeded().Output);
    }
}

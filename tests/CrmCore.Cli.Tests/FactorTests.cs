using System.Text.Json.Nodes;

namespace CrmCore.Cli.Tests;

public class FactorTests : ToolTest
{
    private const string Fit = "factors ~/sim/data.csv --seed 1 --chains 2 --warmup 200";

    [Fact]
    public void A_run_writes_every_file_and_resumes_exactly()
    {
        Run("simulate factors --out ~/sim --rows 150 --columns 12 --factors 2 --missing 0.1 --seed 1").Succeeded();
        Outcome outcome = Run($"{Fit} --draws 40 --imputations 2 --out ~/run").Succeeded();
        Assert.Contains("category  category6, category12", outcome.Error);
        Assert.Equal(
            ("completed-1.csv completed-2.csv completed.csv draws.csv loadings.csv missing.csv model.crm report.html "
                + "scores.csv summary.json").Split(' '),
            Files("run"));

        JsonNode summary = Summary("run");
        Assert.Equal((150, 12), ((int)summary["rows"]!, (int)summary["columns"]!));
        Assert.Equal(2, summary["consensus"]!.AsArray().Count);
        Assert.Equal(Lines("sim/true-loadings.csv")[0], Lines("run/loadings.csv")[0]);
        Assert.Equal((2, 150), (Numbers("run/loadings.csv").Length, Numbers("run/scores.csv").Length));
        Assert.All(["reliable", "scores", "columns"], id => Assert.Contains($"id=\"{id}\"", Text("run/report.html")));

        string[][] cells = [.. Lines("sim/data.csv").Select(line => line.Split(','))];
        Assert.Equal("row,column,value,lower,upper,probability", Lines("run/missing.csv")[0]);
        foreach (string[] line in Lines("run/missing.csv").Skip(1).Select(line => line.Split(',')))
        {
            ref string cell = ref cells[(int)Number(line[0])][Array.IndexOf(cells[0], line[1])];
            Assert.Equal("NA", cell);
            cell = line[2];
        }
        Assert.Equal(cells.Select(row => string.Join(',', row)), Lines("run/completed.csv"));
        Assert.DoesNotContain("NA", Text("run/completed-2.csv"));
        Assert.NotEqual(Text("run/completed-1.csv"), Text("run/completed-2.csv"));

        AssertResumesExactly("run", Fit);
        Run($"{Fit} --draws 5 --out ~/run --force").Succeeded();
        Assert.DoesNotContain("completed-1.csv", Files("run"));
        Write("sim/data.csv", Lines("sim/data.csv").SkipLast(1));
        Run("resume ~/run --draws 9").Refused("the data has changed");
    }

    [Fact]
    public void Observed_cells_come_back_as_they_were_typed()
    {
        string[] rows = [.. Enumerable.Range(0, 30).Select(row =>
            $"{row % 7 - 3}.50%,p{row},0{row % 3},{"+-"[row % 2]},{(row % 4 == 0 ? "=A1" : "<b>")},1e{row % 11}")];
        Write("t.csv", ["change,id,ward,sign,note,dose", .. rows, ",p30,,,<b>,1e2"]);
        Run($"factors ~/t.csv --out ~/run --types 3=category,change=real {Brief}").Succeeded();

        string[] completed = Lines("run/completed.csv");
        Assert.Equal(Lines("t.csv")[..^1].Select(line => line.Replace("=A1", "'=A1")), completed[..^1]);
        Assert.Matches(@"^-?[0-9.]+%,p30,0[012],[-+],<b>,1e2$", completed[^1]);
        Assert.Equal("category", (string?)Summary("run")["types"]!["ward"]);
        Assert.StartsWith("p30,31,change,", Lines("run/missing.csv")[1]);
        Assert.Equal("id", Lines("run/scores.csv")[0].Split(',')[0]);
    }

    [Fact]
    public void Apply_matches_columns_by_name_and_keeps_a_level_that_is_new()
    {
        Run("simulate factors --out ~/sim --rows 80 --columns 6 --factors 1 --seed 2").Succeeded();
        Run($"{Fit} --draws 10 --imputations 1 --out ~/run").Succeeded();
        Write("new.csv", "category6,real1,positive2,count3,ordinal5", "pink,0.50,1.2,4,3", "red,,0.3,7,2");
        Outcome outcome = Run("apply ~/run ~/new.csv --out ~/new").Succeeded();

        Assert.Contains("never saw: 'pink'", outcome.Error);
        Assert.Contains("filled in: 'binary4'", outcome.Error);
        Assert.Matches("^pink,0.50,1.2,4,3,(yes|no)$", Lines("new/completed.csv")[1]);
        Assert.Matches("^red,-?[0-9.]+,0.3,7,2,(yes|no)$", Lines("new/completed-1.csv")[2]);
        Assert.Equal(Lines("run/scores.csv")[0], Lines("new/scores.csv")[0]);
        Assert.Equal(1 + 3, Lines("new/missing.csv").Length);
    }

    [Theory]
    [InlineData("--types a", "--types needs COLUMN=TYPE")]
    [InlineData("--types a=nominal", "The types are real, positive")]
    [InlineData("--types c=real", "'c' is none of the columns")]
    [InlineData("--types a=real,1=count", "two different types")]
    [InlineData("--types a=count", "row 1 holds '1.5'")]
    [InlineData("--concentration 0.5", "--concentration")]
    [InlineData("--imputations 100 --draws 5", "--imputations")]
    public void A_bad_flag_is_refused_and_leaves_nothing(string flags, string cause)
    {
        Write("t.csv", "a,b", "1.5,x", "2,y", "-3,x");
        Run($"factors ~/t.csv --out ~/run {flags}").Refused(cause);
        Assert.False(Directory.Exists(At("run")));
    }

    [Fact]
    public void Features_points_to_factors_only_when_its_own_model_fits_badly()
    {
        Run("simulate factors --out ~/sim --rows 200 --columns 6 --factors 2 --real --seed 3").Succeeded();
        Assert.Contains("crmcore factors", Run($"features ~/sim/data.csv --out ~/smooth {Brief}").Succeeded().Error);
        Assert.DoesNotContain("crmcore factors", Run($"features ~/features --out ~/shapes {Brief}").Succeeded().Error);
    }
}

using CrmCore.Numerics;
using CrmCore.Testing;

namespace CrmCore.Tests.Factors;

public class FactorModelTests
{
    private static readonly RunOptions Brief = new() { Seed = 1, Chains = 2, Warmup = 20, Draws = 10, Threads = 1 };
    private static readonly FactorSimulation Truth = FactorModel.Simulate(400, 12, 3, seed: 1, missing: 0.15);

    private static readonly Lazy<FactorFit> Fitted =
        new(() => new FactorModel().Fit(Truth.Data, Brief with { Warmup = 600, Draws = 200, Thin = 3 }));

    [Fact]
    public void The_types_and_the_true_factors_are_found()
    {
        FactorFit fit = Fitted.Value;
        Assert.Equal(Truth.Types, fit.Types);
        Assert.Equal(Truth.LoadingNames, fit.LoadingNames);
        Assert.Equal(3, fit.FactorCount);
        double[][] found = Rows(fit.Loadings());
        Assert.All(Rows(Truth.Loadings()), loadings => Assert.True(found.Max(own => Cosine(own, loadings)) > 0.9));
        double[][] scores = Columns(fit.Rows.Scores());
        Assert.All(Columns(Truth.Scores()), real => Assert.True(scores.Max(own => Cosine(own, real)) > 0.7));
    }

    [Fact]
    public void Intervals_cover_nine_in_ten_and_probabilities_are_calibrated()
    {
        double True(FilledCell cell) => Truth.Complete.Columns[cell.Column].Values[cell.Row];
        FilledCell[] numbers = [.. Fitted.Value.Rows.Filled.Where(cell => double.IsNaN(cell.Probability))];
        FilledCell[] levels = [.. Fitted.Value.Rows.Filled.Except(numbers)];
        AssertShare(0.9, [.. numbers.Select(cell => cell.Lower <= True(cell) && True(cell) <= cell.Upper)]);
        AssertShare(levels.Average(cell => cell.Probability), [.. levels.Select(cell => cell.Value == True(cell))]);
    }

    [Fact]
    public void Observed_cells_stay_and_filled_ones_suit_their_columns()
    {
        FactorRows rows = Fitted.Value.Rows;
        MixedTable[] tables = [rows.Completed(), .. rows.Imputations(3)];
        foreach (MixedTable table in tables)
        {
            foreach ((MixedColumn given, MixedColumn filled, ColumnType type) in
                Truth.Data.Columns.Zip(table.Columns, Truth.Types))
            {
                double[] known = given.Values.ToArray();
                Assert.All(filled.Values.ToArray(), (value, row) => Assert.True(
                    double.IsNaN(known[row])
                        ? double.IsFinite(value) && (type == ColumnType.Real || value >= 0)
                            && (type is ColumnType.Real or ColumnType.Positive || double.IsInteger(value))
                        : value == known[row]));
            }
        }
        Assert.NotEqual(tables[1].Columns[0].Values.ToArray(), tables[2].Columns[0].Values.ToArray());
    }

    [Fact]
    public void A_column_that_new_rows_lack_is_predicted_from_the_others()
    {
        FactorRows rows = Fitted.Value.Apply(new MixedTable(Truth.Complete.Columns.Skip(1).Reverse()));
        double[] real = Truth.Complete.Columns[0].Values.ToArray();
        Assert.True(Cosine(real, rows.Completed().Columns[0].Values.ToArray()) > 0.5);
        Assert.Contains("'real1'", Assert.Single(rows.Warnings));
        Assert.Throws<ArgumentException>(() => Fitted.Value.Apply(new MixedTable(MixedColumn.FromNumbers("x", [1]))));
    }

    [Fact]
    public void Threads_ranks_and_a_break_change_no_draw()
    {
        MixedTable table = FactorModel.Simulate(1100, 6, 2, seed: 2, missing: 0.002).Data;
        FactorFit whole = new FactorModel().Fit(table, Brief);
        FactorFit Stopped(Ranks ranks) => new FactorModel().Fit(table, Brief with { Draws = 4, Ranks = ranks });
        FactorFit[] others =
        [
            new FactorModel().Fit(table, Brief with { Threads = 5 }),
            ThreadRanks.Run(4, ranks => new FactorModel().Fit(table, Brief with { Ranks = ranks })),
            ((FactorFit)ModelFit.FromBytes(ThreadRanks.Run(2, Stopped).ToBytes())).Resume(new() { Draws = 10 }),
        ];
        Assert.All(others, fit =>
        {
            Assert.All(whole.Variables, variable => Assert.Equal(whole.Draws(variable), fit.Draws(variable)));
            Assert.Equal(whole.Rows.Filled, fit.Rows.Filled);
        });
    }

    [Fact]
    public void A_change_of_units_changes_no_draw()
    {
        MixedTable table = FactorModel.Simulate(100, 4, 1, seed: 3, mixed: false).Data;
        var scaled = new MixedTable(table.Columns.Select((column, at) => MixedColumn.FromNumbers(
            column.Name, [.. column.Values.ToArray().Select(value => Math.ScaleB(value, 40 * at - 60))])));
        Assert.Equal(
            new FactorModel().Fit(table, Brief).Draws("log_joint"),
            new FactorModel().Fit(scaled, Brief).Draws("log_joint"));
    }

    [Fact]
    public void Wild_cells_and_a_column_of_mostly_zeros_leave_the_factors_as_they_were()
    {
        FactorSimulation truth = FactorModel.Simulate(300, 10, 2, seed: 4, mixed: false);
        double[][] cells = [.. truth.Data.Columns.Select(column => column.Values.ToArray())];
        (cells[0][5], cells[1][9]) = (1e9, -1e6);
        cells[2] = [.. cells[2].Select(value => value < 1 ? 0 : Math.Exp(5 * value))];
        FactorFit fit = new FactorModel().Fit(
            new MixedTable(cells.Select((column, at) => MixedColumn.FromNumbers($"{at}", column))),
            Brief with { Warmup = 500, Draws = 100, Thin = 3 });

        Assert.Equal(ColumnType.Positive, fit.Types[2]);
        Assert.Equal(2, fit.Warnings.Count(warning => warning.Contains("far from the others")));
        Assert.Equal(2, fit.FactorCount);
        double[][] found = Rows(fit.Loadings());
        Assert.All(Rows(truth.Loadings()), loadings => Assert.True(found.Max(own => Cosine(own, loadings)) > 0.9));
    }

    [Fact]
    public void Odd_columns_and_rows_each_get_a_line()
    {
        const double None = double.NaN;
        static MixedColumn Texts(string name, string cells) => MixedColumn.FromTexts(name, cells.Split(','));
        FactorFit fit = new FactorModel { Types = new Dictionary<string, ColumnType> { ["6"] = ColumnType.Ordinal } }
            .Fit(
                new MixedTable(
                    MixedColumn.FromNumbers("x", [.. Enumerable.Range(0, 11).Select(row => Math.Sin(row)), None]),
                    MixedColumn.FromNumbers("constant", [None, .. Enumerable.Repeat(7.0, 11)]),
                    MixedColumn.FromNumbers("empty", [.. Enumerable.Repeat(None, 12)]),
                    Texts("pet", "cat,dog,cat,dog,cat,dog,cat,dog,cat,dog,Cat,"),
                    Texts("remark", "a,b,c,d,e,f,g,h,i,j,k,"),
                    Texts("size", "low,high,medium,low,high,medium,low,high,medium,low,high,")),
                Brief);

        string[] lines =
        [
            "'constant' is constant", "'empty' is empty", "seen only once: 'Cat'", "only their case differs",
            "taken for free text", "'low', 'medium', 'high'", "Row 12 is empty",
        ];
        Assert.All(lines, line => Assert.Contains(fit.Warnings, warning => warning.Contains(line)));
        IReadOnlyList<MixedColumn> completed = fit.Rows.Completed().Columns;
        Assert.Equal(7, completed[1].Values[0]);
        Assert.Equal([true, true, false, true, false, true], completed.Select(one => double.IsFinite(one.Values[11])));
    }

    [Theory]
    [InlineData("x", ColumnType.Positive, "row 2 holds '-1'")]
    [InlineData("x", ColumnType.Count, "row 1 holds '0.5'")]
    [InlineData("x", ColumnType.Binary, "it has 3 values")]
    [InlineData("2", ColumnType.Real, "row 1 holds 'a'")]
    [InlineData("3", ColumnType.Real, "neither a column's name nor a number from 1 to 2")]
    public void A_type_that_does_not_fit_is_refused(string column, ColumnType type, string cause)
    {
        var table = new MixedTable(
            MixedColumn.FromNumbers("x", [0.5, -1, 2]), MixedColumn.FromTexts("y", ["a", "b", "a"]));
        var model = new FactorModel { Types = new Dictionary<string, ColumnType> { [column] = type } };
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => model.DetectTypes(table)).Message);
    }

    private static void AssertShare(double expected, bool[] hits)
    {
        double margin = MonteCarlo.StandardErrorsAllowed * Math.Sqrt(expected * (1 - expected) / hits.Length);
        Assert.InRange(hits.Average(hit => hit ? 1 : 0), expected - margin, expected + margin);
    }

    private static double Cosine(double[] first, double[] second) => Math.Abs(VectorMath.Dot(first, second))
        / Math.Sqrt(VectorMath.Dot(first, first) * VectorMath.Dot(second, second));

    private static double[][] Rows(double[,] matrix) => [.. matrix.Cast<double>().Chunk(matrix.GetLength(1))];

    private static double[][] Columns(double[,] matrix)
    {
        double[][] rows = Rows(matrix);
        return [.. rows[0].Select((_, column) => rows.Select(row => row[column]).ToArray())];
    }
}

using CrmCore.Factors;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Verification;

namespace CrmCore.Properties.Factors;

/// <summary>
/// Joint-distribution tests of the whole sweep for each column type, and of each step with nothing else to repair its
/// errors. Every hyperparameter is learned, and some cells of every column are missing.
/// </summary>
public class FactorSweepProperties
{
    private static readonly FactorSettings Learned = new(Concentration: 1.5, Standardize: false);
    private static readonly FactorSettings Crowded = Learned with { Mass = 2 };

    private static readonly ColumnType[] Mixed =
        [ColumnType.Real, ColumnType.Ordinal, ColumnType.Binary, ColumnType.Category];

    private static readonly Dictionary<string, Action<PriorTable, StreamKey>> Steps = new()
    {
        ["loadings"] = (table, key) => table.Sweep.Loadings.DrawEach(key),
        ["a column's loadings"] = (table, key) =>
            table.Sweep.Loadings.DrawColumn(key.Stream().NextIndex(table.State.Width), key.Branch(0)),
        ["variances"] = (table, key) =>
        {
            VarianceSteps.DrawNoise(table.State, table.Sweep.Pass.Sums, key.Branch(0));
            VarianceSteps.DrawLoadingVariance(table.State, key.Branch(1));
        },
        ["scales"] = (table, key) => table.Sweep.Scales.Run(key),
        ["singletons"] = (table, key) => table.Sweep.Singletons.Run(key),
        ["pairs"] = (table, key) => table.Sweep.Pairs.Run(6, key),
        ["knots"] = (table, key) =>
        {
            table.Sweep.Knots.Run(key.Branch(0));
            DrawCells(table, key.Branch(1));
        },
        ["cells"] = DrawCells,
        ["scores"] = (table, key) =>
        {
            table.Sweep.RefreshAtoms(new SliceSchedule(2, 1), key);
            table.Sweep.Pass.Run(key.Branch(0), rareShare: 0.3);
        },
    };

    public static TheoryData<string> StepNames => [.. Steps.Keys];

    [Theory]
    [InlineData(ColumnType.Real)]
    [InlineData(ColumnType.Positive)]
    [InlineData(ColumnType.Count)]
    [InlineData(ColumnType.Binary)]
    [InlineData(ColumnType.Ordinal)]
    [InlineData(ColumnType.Category)]
    [Trait("Category", "Verify")]
    public void The_sweep_is_invariant_for_each_column_type(ColumnType type) =>
        AssertPasses(Test(Learned, [type, type], rows: 6, Sweep, draws: 8000, steps: 6));

    [Fact]
    public void The_sweep_is_invariant_on_a_mixed_table() =>
        AssertPasses(Test(Learned, [.. Mixed, ColumnType.Count], rows: 5, Sweep, draws: 3000));

    /// <summary>Tiles with and without missing cells, and then two blocks. Long tables skip steps at random.</summary>
    [Theory]
    [InlineData(70, 4000)]
    [InlineData(530, 1000)]
    [Trait("Category", "Verify")]
    public void The_thrifty_sweep_is_invariant_on_a_long_table(int rows, int draws) => AssertPasses(Test(
        Learned,
        Mixed,
        rows,
        (table, key) =>
        {
            table.Sweep.Thrift = 0.4;
            Sweep(table, key);
        },
        draws,
        steps: 8));

    [Theory]
    [MemberData(nameof(StepNames))]
    [Trait("Category", "Verify")]
    public void Each_step_is_invariant(string step) => AssertPasses(Test(Crowded, Mixed, 5, Steps[step], draws: 6000));

    [Fact]
    [Trait("Category", "Verify")]
    public void The_sweep_is_invariant_with_everything_fixed() =>
        AssertPasses(Test(new FactorSettings(1.5, 1, 0.6, 1.2, false, false), Mixed, 5, Sweep, draws: 6000));

    [Fact]
    public void The_check_sees_loadings_that_shrink_by_a_tenth()
    {
        JointReport report = Test(Crowded, Mixed, 5, draws: 1000, step: (table, key) =>
        {
            table.Sweep.Loadings.DrawEach(key);
            foreach (int factor in table.Active)
            {
                foreach (ref double loading in table.State.Loadings(factor))
                    loading *= 0.9;
            }
        });
        Assert.False(report.Passed, report.ToString());
    }

    private static void Sweep(PriorTable table, StreamKey key) => table.Sweep.Run(new SliceSchedule(3, 0.5), key);

    private static unsafe void DrawCells(PriorTable table, StreamKey key)
    {
        table.Sweep.Pass.Cells.Means.Prepare();
        foreach (RowTile tile in table.State.Blocks.Tiles)
        {
            var random = new TileRandom(key, tile.Index);
            table.Sweep.Pass.Cells.Draw(tile, null, ref random);
        }
    }

    private static void AssertPasses(JointReport report) => Assert.True(report.Passed, report.ToString());

    private static JointReport Test(
        FactorSettings settings, ColumnType[] types, int rows, Action<PriorTable, StreamKey> step, int draws,
        int steps = 4)
    {
        var design = new FactorDesign(settings, [.. types.Select(PriorTable.Coding)]);
        return Invariance.TestJoint(
            (ref RandomSource random) => new PriorTable(design, rows, ref random),
            (PriorTable table, ref RandomSource random) =>
            {
                step(table, new StreamKey(random.NextBits()));
                table.Sweep.Pass.Sums.Recount();
                return table;
            },
            Statistics(design, rows),
            new JointOptions { Draws = draws * Depth.Factor, Steps = steps, Seed = 1 });
    }

    private static Dictionary<string, Func<PriorTable, double>> Statistics(FactorDesign design, int rows)
    {
        int[] watched = [0, 1, 2, 3, rows - 1];
        Dictionary<string, Func<PriorTable, double>> statistics = new()
        {
            ["active"] = table => table.Active.Length,
            ["singletons"] = table => table.Active.Count(factor => table.State.Uses[factor] == 1),
            ["total count"] = table => table.Active.Sum(factor => table.State.Uses[factor]),
            ["mass"] = table => table.State.Parameters.Mass,
            ["loading variance"] = table => table.State.Parameters.LoadingVariance,
            ["loading size"] = table => table.Active.Sum(factor => table.State.LoadingEnergy(factor) - design.Width),
            ["score size"] = table => table.Active.Sum(factor =>
                table.Sweep.Pass.Sums.Overlap(factor, factor) - table.State.Uses[factor]),
            ["log likelihood"] = table => table.Sweep.Joint.LogLikelihood(),
        };
        foreach ((int column, int latent) in design.FirstLatents.Index())
        {
            double Noise(PriorTable table) => table.State.Parameters.NoiseVariances[latent];
            statistics[$"noise {column}"] = Noise;
            statistics[$"offset {column}"] = table => Math.Abs(table.State.Loadings(FactorState.Offset)[latent]);
            statistics[$"loadings {column}"] = table => table.Active.Sum(factor =>
                Math.Pow(table.State.Loadings(factor)[latent], 2) / table.State.PriorVariance(factor, latent) - 1);
            statistics[$"misfit {column}"] = table =>
                watched.Sum(row => Math.Pow(table.Latent(row, latent) - table.Mean(row, latent), 2)) / Noise(table);
            statistics[$"missing cell {column}"] = table => table.Implied(1 + column % 2, column);
            statistics[$"cells that their latent values contradict {column}"] = table =>
                watched.Count(row => Math.Abs(table.Code(row, column) - table.Implied(row, column)) > 0);
            for (int knot = 0; knot < design.Codings[column].Knots.Length; knot++)
            {
                int own = knot;
                statistics[$"knot {own} of {column}"] = table => table.State.Parameters.Knots[column][own];
            }
        }
        return statistics;
    }
}

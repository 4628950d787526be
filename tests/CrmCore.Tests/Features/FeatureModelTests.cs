using CrmCore.Testing;

namespace CrmCore.Tests.Features;

public class FeatureModelTests
{
    private static readonly RunOptions Short = new() { Seed = 1, Chains = 1, Draws = 50, Threads = 1 };

    public static TheoryData<FeatureModel, string> BadModels => new()
    {
        { new FeatureModel { Mass = 0 }, "mass" },
        { new FeatureModel { Mass = double.NaN }, "mass" },
        { new FeatureModel { NoiseSd = -1 }, "noise sd" },
        { new FeatureModel { FeatureSd = double.PositiveInfinity }, "feature sd" },
        { new FeatureModel { Concentration = 0 }, "concentration" },
        { new FeatureModel { R = 2 }, "negative binomial" },
    };

    public static TheoryData<double[][], string> BadTables => new()
    {
        { [], "no rows" },
        { [[]], "no columns" },
        { [[1, 2], [3]], "Row 2 has 1 cells" },
        { [[1, 2], [3, double.PositiveInfinity]], "Row 2, column 2 is infinite" },
        { [[1, double.NaN], [3, double.NaN]], "column 2 has no values" },
    };

    public static TheoryData<double[][]> OddTables =>
    [
        [[1.5, -2, 3]],
        [[7]],
        [[1], [2], [9], [10]],
        [[5, 0], [5, 0], [5, 0]],
        [[0, 0], [0, 0]],
        [[1, 2], [double.NaN, double.NaN], [1.1, 2.1]],
    ];

    [Fact]
    [Trait("Category", "Verify")]
    public void One_default_chain_recovers_the_papers_setting()
    {
        int recovered = Enumerable.Range(1, 20).Count(seed =>
        {
            FeatureSimulation truth = new FeatureModel().Simulate(10_000, 20, (ulong)seed);
            FeatureFit fit = new FeatureModel().Fit(truth.Table, Short with { Seed = (ulong)seed });
            return Recovery.IsRecovered(truth.Assignments, fit.FeatureCount, fit.Count, withOffset: true);
        });
        Assert.InRange(recovered, 18, 20);
    }

    /// <summary>The first feature makes σ₀ so large that no one row repays the trait of the second.</summary>
    [Fact]
    public void A_small_feature_is_found_beside_a_huge_one()
    {
        var random = new RandomSource(1);
        var cells = new double[200, 12];
        for (int row = 0; row < 200; row++)
        {
            for (int column = 0; column < 12; column++)
                cells[row, column] = random.NextNormal() + (column == 0 ? row % 2 * 3000 : row % 3 / 2 * 2);
        }
        FeatureFit fit = new FeatureModel().Fit(cells, new RunOptions { Seed = 1, Chains = 2, Draws = 50 });
        Assert.Equal(2, fit.Consensus.Count);
        Assert.Equal(1, fit.Summary("noise_sd").Mean, 0.05);
    }

    [Theory]
    [MemberData(nameof(BadModels))]
    public void A_setting_out_of_range_is_named(FeatureModel model, string name) =>
        Assert.Contains(name, Assert.ThrowsAny<ArgumentException>(() => model.Fit(new double[,] { { 1 } })).Message);

    [Theory]
    [MemberData(nameof(BadTables))]
    public void A_bad_table_is_refused_with_the_place(double[][] rows, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<ArgumentException>(() => new FeatureModel().Fit(rows)).Message);

    [Theory]
    [MemberData(nameof(OddTables))]
    public void Odd_tables_give_finite_results(double[][] rows)
    {
        foreach (FeatureModel model
            in new FeatureModel[] { new(), new() { Offset = false }, new() { Standardize = true } })
        {
            FeatureFit fit = model.Fit(rows, Short);
            Assert.All(
                fit.Variables.SelectMany(name => fit.Draws(name)[0]), value => Assert.True(double.IsFinite(value)));
            Assert.All(
                Enumerable.Range(0, rows.Length).SelectMany(fit.Fitted), value => Assert.True(double.IsFinite(value)));
        }
    }

    [Fact]
    public void Duplicate_rows_without_noise_are_fitted_exactly()
    {
        double[][] kinds = [[1, 0, 0, 2], [0, 3, 0, 1], [4, 4, 1, 0]];
        FeatureFit fit =
            new FeatureModel().Fit(Enumerable.Range(0, 3000).Select(row => kinds[row % 3]).ToArray(), Short);
        Assert.Equal(2, fit.FeatureCount);
        Assert.Equal(kinds[1], fit.Fitted(1), (left, right) => Math.Abs(left - right) < 1e-3);
    }

    [Theory]
    [InlineData(1e-8, 0)]
    [InlineData(1e8, 0)]
    [InlineData(1, 1e8)]
    public void Units_and_origin_change_nothing_else(double unit, double origin)
    {
        FeatureSimulation truth = new FeatureModel().Simulate(400, 20, seed: 2);
        double[][] moved =
            [.. FeatureChains.Rows(truth.Table).Select(row => row.Select(cell => origin + unit * cell).ToArray())];
        FeatureFit plain = new FeatureModel().Fit(truth.Table, Short), fit = new FeatureModel().Fit(moved, Short);
        Assert.Equal(plain.Draws("total_count"), fit.Draws("total_count"));
        Assert.Equal(plain.Summary("noise_sd").Mean, fit.Summary("noise_sd").Mean / unit, 1e-6);
    }

    [Fact]
    public void Standardising_finds_features_across_columns_of_any_scale()
    {
        FeatureSimulation truth = new FeatureModel { FeatureSd = 1, NoiseSd = 0.1 }.Simulate(300, 20, seed: 2);
        double[][] rows = [.. FeatureChains.Rows(truth.Table)
            .Select(row => row.Select((cell, column) => cell * Math.Pow(10, column % 5)).ToArray())];
        Assert.Contains(
            new FeatureModel().Fit(rows, Short with { Warmup = 10 }).Warnings,
            warning => warning.Contains("standardise the columns"));

        FeatureFit fit = new FeatureModel { Standardize = true }.Fit(rows, Short);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Contains("standardise the columns"));
        Assert.All(Enumerable.Range(0, 20), column =>
            Assert.Equal(rows[7][column], fit.Fitted(7)[column], 0.5 * Math.Pow(10, column % 5)));
    }

    [Fact]
    public void New_rows_get_their_features_and_their_missing_cells()
    {
        FeatureSimulation truth = new FeatureModel { Mass = 2 }.Simulate(1100, 20, seed: 4);
        double[][] rows = FeatureChains.Rows(truth.Table);
        FeatureFit fit = new FeatureModel().Fit(rows[..1000], Short with { Chains = 2 });
        double[] errors =
            [.. rows[1000..].Select(row => Math.Abs(fit.Apply([double.NaN, .. row[1..]]).Fitted[0] - row[0]))];

        // The median error of a right answer is 0.67 noise sds.
        Assert.InRange(errors.Order().ElementAt(50), 0, 0.2);
        Assert.Equal(fit.Apply(rows[1000]).Fitted, fit.Apply(rows[1000]).Fitted);
        Assert.Equal(
            Enumerable.Range(0, fit.FeatureCount).Select(feature => (double)fit.Count(3, feature)),
            fit.Apply(rows[3]).Counts.Select(count => Math.Round(count)));
        Assert.All(fit.FoundByOtherChains.Take(3), others => Assert.Equal(1, others));
    }

    [Fact]
    public void A_chain_follows_replaced_observations_and_hyperparameters()
    {
        double[][] rows = FeatureChains.Rows(new FeatureModel().Simulate(200, 10, seed: 2).Table);
        using FeatureChain chain = new FeatureModel { NoiseSd = 0.2 }.Start(rows, seed: 1);
        chain.Step();
        Assert.Equal(chain.ActiveCount * 10, chain.Features.Length);
        double Level() => Enumerable.Range(0, chain.ActiveCount).Sum(
            feature =>
                chain.Features[feature * 10] * Enumerable.Range(0, 200).Average(row => chain.Count(row, feature)));
        double before = chain.Offset[0] + Level();

        chain.ReplaceObservations(rows.Select(row => row.Select(cell => cell + 1).ToArray()).ToArray());
        chain.NoiseSd = 0.25;
        chain.Step();
        Assert.Equal(0.25, chain.NoiseSd);
        Assert.Equal(before + 1, chain.Offset[0] + Level(), 0.2);
        Assert.Throws<ArgumentException>(() => chain.ReplaceObservations(rows[..5]));
        chain.Dispose();
        Assert.Throws<ObjectDisposedException>(chain.Step);
    }

    [Fact]
    public void A_chain_past_its_budget_says_how_to_raise_it()
    {
        Table table = new FeatureModel { Mass = 5 }.Simulate(200, 30, seed: 1).Table;
        Assert.Contains(
            "Raise the atom budget",
            Assert.Throws<SamplingException>(() => new FeatureModel().Fit(table, Short with { AtomBudget = 5 }))
                .Message);
    }

    [Fact]
    public void Chains_that_disagree_are_reported_in_plain_words()
    {
        Table table = new FeatureModel { Mass = 2 }.Simulate(1000, 20, seed: 1).Table;
        FeatureFit fit =
            new FeatureModel().Fit(table, Short with { Chains = 4, Sampler = SamplerKind.Paper, Warmup = 100 });
        Assert.Contains(fit.Warnings, warning => warning.StartsWith("The chains disagree", StringComparison.Ordinal));
    }
}

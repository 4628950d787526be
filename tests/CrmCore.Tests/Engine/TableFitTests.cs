using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;
using CrmCore.Testing;
using static CrmCore.TableLikelihood;

namespace CrmCore.Tests.Engine;

/// <summary><see cref="FeatureModel"/> on the general engine.</summary>
public class TableFitTests
{
    private static readonly RunOptions Short = new() { Seed = 1, Chains = 1, Draws = 20, Threads = 1 };

    [Theory]
    [InlineData(Logistic)]
    [InlineData(Poisson)]
    public void Planted_features_are_found_and_applied(TableLikelihood likelihood)
    {
        (double[][] cells, double[][] means, int[,] truth) = Blocks(likelihood, rows: 2050);
        double[][] training = [.. cells[..2000].Select(
            (row, index) => row.Select((cell, column) => column == index % 40 ? double.NaN : cell).ToArray())];
        FeatureFit fit = new FeatureModel { Likelihood = likelihood }.Fit(training, Short);

        var seen = new int[2000, truth.GetLength(1)];
        Array.Copy(truth, seen, seen.Length);
        Assert.True(
            Recovery.IsRecovered(seen, fit.FeatureCount, fit.Count, withOffset: true), string.Join(" ", fit.Usage));
        double scale = means.Average(row => row.Average());
        double FilledError(int row) => Math.Abs(fit.Fitted(row)[row % 40] - means[row][row % 40]);
        double NewError(int row) => fit.Apply(cells[row]).Fitted.Zip(means[row], (a, b) => Math.Abs(a - b)).Average();
        Assert.InRange(Enumerable.Range(0, 2000).Average(FilledError) / scale, 0, 0.05);
        Assert.InRange(Enumerable.Range(2000, 50).Average(NewError) / scale, 0, 0.05);
        Assert.Equal(fit.Apply(cells[2000]).Counts, fit.Apply(cells[2000]).Counts);
        Assert.Contains(
            "column 2 is 0.5", Assert.Throws<ArgumentException>(() => fit.Apply([0, 0.5, .. cells[0][2..]])).Message);
    }

    [Theory]
    [InlineData(Logistic, 1.0)]
    [InlineData(Poisson, 9.0)]
    [InlineData(Gaussian, 3.0)]
    public void Exact_sweeps_create_a_feature_in_forty_columns(TableLikelihood likelihood, double high)
    {
        // A trait from the prior would have to guess the sign of every column.
        double[][] cells = [.. Enumerable.Range(0, 200).Select(
            row => Enumerable.Range(0, 40).Select(column => row % 10 == 0 == (column % 2 == 0) ? high : 0).ToArray())];
        double? noiseSd = likelihood == Gaussian ? 1 : null;
        var model = new FeatureModel { Likelihood = likelihood, Discount = 0.01, FeatureSd = 3, NoiseSd = noiseSd };
        using FeatureChain chain = model.Start(cells, new ChainOptions { Seed = 1, Warmup = 0, Threads = 1 });
        for (int sweep = 0; sweep < 300; sweep++)
            chain.Step();
        Assert.All(
            Enumerable.Range(0, 200), row => Assert.Equal(row % 10 == 0, chain.Count(row, 0) == chain.Count(0, 0)));
    }

    [Theory]
    [InlineData(Logistic, PriorKind.Beta, SamplerKind.Default, null)]
    [InlineData(Poisson, PriorKind.Beta, SamplerKind.Paper, null)]
    [InlineData(Gaussian, PriorKind.Gamma, SamplerKind.Default, 6)]
    public void A_chain_saved_at_every_sweep_and_moved_between_thread_counts_is_the_unbroken_one(
        TableLikelihood likelihood, PriorKind prior, SamplerKind kind, int? truncate)
    {
        var model = new FeatureModel { Likelihood = likelihood, Prior = prior, Discount = 0.1 };
        Table table = (model with { Mass = 2 }).Simulate(150, 11, seed: 3).Table;
        var setup = FeatureSetup.For(model, table, Ranks.Alone);
        IFeatureChain New(int threads) => setup.CreateChain(
            table, ChainContext.Single(
                new ChainOptions { Seed = 5, Warmup = 12, Threads = threads, Sampler = kind, Truncate = truncate }));

        IFeatureChain unbroken = New(1);
        byte[] saved = StateWriter.Capture(unbroken.Write);
        for (int sweep = 0; sweep < 40; sweep++)
        {
            IFeatureChain resumed = New(2 + sweep % 2);
            resumed.Read(new StateReader(saved));
            resumed.Advance();
            unbroken.Advance();
            unbroken.Snapshot();
            saved = StateWriter.Capture(resumed.Write);
            Assert.Equal(StateWriter.Capture(unbroken.Write), saved);
        }
        Assert.True(unbroken.ActiveCount > 0);
    }

    [Fact]
    public void A_saved_fit_with_large_counts_resumes_to_the_longer_run()
    {
        var model = new FeatureModel { Counts = CountKind.NegativeBinomial, R = 4, Concentration = 3 };
        Table table = model.Simulate(80, 6, seed: 1).Table;
        RunOptions options = Short with { Warmup = 10, Truncate = 8 };
        var resumed = ((FeatureFit)ModelFit.FromBytes(model.Fit(table, options).ToBytes()))
            .Resume(table, new ResumeOptions { Draws = 40 });
        FeatureFit whole = model.Fit(table, options with { Draws = 40 });
        Assert.Equal(whole.Draws("log_joint")[0], resumed.Draws("log_joint")[0]);
        int best = Array.IndexOf(whole.Draws("log_joint")[0], whole.Draws("log_joint")[0].Max());
        Assert.Equal(whole.Draws("total_count")[0][best], Enumerable.Range(0, 80).Sum(
            row => Enumerable.Range(0, resumed.FeatureCount).Sum(feature => resumed.Count(row, feature))));
        Assert.True(whole.Draws("total_count")[0][best] > resumed.Usage.Sum());
        Assert.InRange(resumed.TruncationLoss ?? 0, 1e-3, 1);
    }

    [Theory]
    [InlineData(Logistic, 1, 1, 1)]
    [InlineData(Logistic, 30, 3, 0)]
    [InlineData(Poisson, 30, 3, 0)]
    [InlineData(Poisson, 1, 9, 2e9)]
    [InlineData(Poisson, 30, 1, 1e6)]
    [InlineData(Gaussian, 30, 3, 1e8)]
    [InlineData(Gaussian, 1, 1, 1e-8)]
    public void A_constant_table_is_fitted(TableLikelihood likelihood, int rows, int columns, double value)
    {
        Table table = Table.From([.. Enumerable.Repeat(value, rows * columns)], columns);
        FeatureFit fit =
            new FeatureModel { Likelihood = likelihood, Concentration = 0.5 }.Fit(table, Short with { Draws = 400 });
        Assert.All(fit.Draws("log_joint")[0], logJoint => Assert.True(double.IsFinite(logJoint)));
        Assert.Equal(value, fit.Fitted(0)[0], likelihood == Logistic || value == 0 ? 0.2 : value / 2);
    }

    [Fact]
    public void A_change_of_units_changes_no_count()
    {
        var model = new FeatureModel { Prior = PriorKind.Gamma };
        Table table = model.Simulate(100, 5, seed: 2).Table;
        Table Scaled(double unit) =>
            Table.From([.. Enumerable.Range(0, 500).Select(cell => table[cell / 5, cell % 5] * unit)], 5);
        Assert.Equal(
            model.Fit(Scaled(1.0 / (1 << 27)), Short).Draws("total_count")[0],
            model.Fit(Scaled(1 << 27), Short).Draws("total_count")[0]);
    }

    [Theory]
    [InlineData(Logistic, 2, "Row 2, column 1 ('a') is 2, but the logistic likelihood needs 0 or 1")]
    [InlineData(Poisson, -1, "Row 2, column 1 ('a') is -1, but the Poisson")]
    [InlineData(Poisson, 1.5, "Row 2, column 1 ('a') is 1.5, but the Poisson")]
    public void A_cell_of_the_wrong_kind_is_named(TableLikelihood likelihood, double cell, string message)
    {
        var model = new FeatureModel { Likelihood = likelihood };
        Table table = Table.From([0, 1, cell, 1], 2, ["a", "b"]);
        Assert.Contains(message, Assert.Throws<ArgumentException>(() => model.Fit(table, Short)).Message);
    }

    [Fact]
    public void Models_that_cannot_run_are_refused()
    {
        Table table = new double[,] { { 0, 1 }, { 1, 0 } };
        void Refused(string cause, FeatureModel model, Ranks? ranks = null) => Assert.Contains(
            cause,
            Assert.Throws<ArgumentException>(
                () => model.Fit(table, Short with { Ranks = ranks ?? Ranks.Alone })).Message);
        Refused("does not fit Bernoulli", new() { Prior = PriorKind.Gamma, Counts = CountKind.Bernoulli });
        Refused("discount", new() { Discount = 0.5 });
        Refused("discount", new() { Discount = double.NaN });
        Refused("Bondesson", new() { Concentration = 0.5, Representation = Representation.Bondesson });
        Refused("without MPI", new() { Likelihood = Logistic }, new FirstOfTwo());
    }

    [Theory]
    [InlineData(Logistic)]
    [InlineData(Poisson)]
    public void Simulated_cells_have_the_means_that_the_truth_gives_them(TableLikelihood likelihood)
    {
        FeatureSimulation truth =
            new FeatureModel { Likelihood = likelihood, Mass = 3, FeatureSd = 0.5 }.Simulate(4000, 10, seed: 1);
        var weightedError = new MonteCarlo("error times sum", 40_000);
        for (int cell = 0; cell < 40_000; cell++)
        {
            (int row, int column) = Math.DivRem(cell, 10);
            double sum = Enumerable.Range(0, truth.Features.GetLength(0))
                .Sum(feature => truth.Assignments[row, feature] * truth.Features[feature, column]);
            weightedError.Add((truth.Table[row, column] - Mean(likelihood, sum)) * (1 + sum));
        }
        weightedError.ShouldMatch(0);
    }

    private static double Mean(TableLikelihood likelihood, double sum) => likelihood == Poisson
        ? Math.Exp(sum)
        : 1 / (1 + Math.Exp(-sum));

    /// <summary>Four features, each of which raises its own ten columns.</summary>
    private static (double[][] Cells, double[][] Means, int[,] Truth) Blocks(TableLikelihood likelihood, int rows)
    {
        var random = new RandomSource(1);
        var truth = new int[rows, 4];
        (double[][] cells, double[][] means) = (new double[rows][], new double[rows][]);
        for (int row = 0; row < rows; row++)
        {
            for (int feature = 0; feature < 4; feature++)
                truth[row, feature] = random.NextBernoulli(0.1 + 0.1 * feature) ? 1 : 0;
            means[row] = [.. Enumerable.Range(0, 40).Select(column => Mean(
                likelihood, likelihood == Poisson ? 2 * truth[row, column / 10] : 6 * truth[row, column / 10] - 3))];
            cells[row] = [.. means[row].Select(
                mean => likelihood == Poisson ? random.NextPoisson(mean) : random.NextBernoulli(mean) ? 1.0 : 0)];
        }
        return (cells, means, truth);
    }

    private sealed class FirstOfTwo : Ranks
    {
        public override int Count => 2;
    }
}

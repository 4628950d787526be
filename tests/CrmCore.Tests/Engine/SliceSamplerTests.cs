using CrmCore.Testing;

namespace CrmCore.Tests.Engine;

public class SliceSamplerTests
{
    private static readonly double[][] Data = [[1.2, -0.4], [1.0, 0.9], [-0.3, 1.1]];
    private static readonly ChainOptions Options = new() { Seed = 1, Warmup = 20 };

    [Fact]
    public void Threads_do_not_change_a_draw()
    {
        Table table = new FeatureModel { Mass = 1 }.Simulate(300, 3, seed: 2).Table;
        double[][] rows =
            [.. Enumerable.Range(0, table.Rows).Select(row => new[] { table[row, 0], table[row, 1], table[row, 2] })];
        (int[] Counts, double[] Traits, double[] Rates) Run(int threads)
        {
            var sampler = SliceSampler.Create(
                new GammaProcess(1), new PoissonCounts(), new GaussianRows(rows, 0.2),
                Options with { Threads = threads, Warmup = 4 });
            sampler.Step();
            return (sampler.Counts.ToArray(), sampler.Traits.ToArray(), sampler.Rates.ToArray());
        }

        var (one, three) = (Run(1), Run(3));
        Assert.NotEmpty(one.Traits);
        Assert.Equal(one.Counts, three.Counts);
        Assert.Equal(one.Traits, three.Traits);
        Assert.Equal(one.Rates, three.Rates);
    }

    [Fact]
    public void Counts_in_the_thousands_are_reached()
    {
        var sampler = SliceSampler.Create(
            new GammaProcess(2000, 0.001), new PoissonCounts(), new Total(5000), Options with { Warmup = 3000 });
        sampler.Step();
        Assert.InRange(sampler.Counts.ToArray().Sum(), 4990, 5010);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.45)]
    public void Forward_simulation_has_the_priors_means(double discount)
    {
        const int Draws = 10_000, Rows = 3;
        const double Mass = 4, Concentration = 6;
        var sampler = SliceSampler.Create(
            new GammaProcess(Mass, Concentration, discount), new PoissonCounts(), new GaussianRows(Data, 1), Options);
        (MonteCarlo active, MonteCarlo total) = (new("active", Draws), new("total count", Draws));
        for (int draw = 0; draw < Draws; draw++)
        {
            sampler.DrawFromPrior();
            active.Add(sampler.ActiveCount);
            total.Add(sampler.Counts.ToArray().Sum());
        }
        double growth = 1 + Rows / Concentration;
        active.ShouldMatchClosely(
            Mass * Concentration * (discount == 0 ? Math.Log(growth) : (Math.Pow(growth, discount) - 1) / discount));
        total.ShouldMatchClosely(Rows * Mass);
    }

    [Fact]
    public void Parts_that_do_not_fit_are_refused_at_once()
    {
        static void Refused(string cause, Func<object> create) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(create).Message);
        var rows = new GaussianRows(Data, 1);
        Refused("does not fit Bernoulli", () => SliceSampler.Create(new GammaProcess(1), new BernoulliCounts(), rows));
        Refused("does not fit negative binomial", () => SliceSampler.Create(
            new GammaProcess(1), new NegativeBinomialCounts(1), rows));
        Refused("with a mass", () => SliceSampler.Create(default(BetaProcess), new BernoulliCounts(), rows));
        Refused("r must", () => SliceSampler.Create(new BetaProcess(1), default(NegativeBinomialCounts), rows));
        Refused("number of rows", () => SliceSampler.Create(
            new BetaProcess(1), new BernoulliCounts(), new GaussianRows([], 1)));
    }

    [Fact]
    public void A_truncated_chain_reports_the_closed_form_of_its_loss()
    {
        // With one row, I(Γ) = α exp(−Γ/α), and the first arrival is exponential.
        double expected = (1 + 3 * Math.Exp(-2)) / 2;
        var row = new GaussianRows(Data[..1], 1);
        var sampler =
            SliceSampler.Create(new BetaProcess(2), new BernoulliCounts(), row, Options with { Truncate = 1 });
        Assert.Equal(expected, sampler.TruncationLoss, 1e-6);

        var model = new FeatureModel { Mass = 2, Likelihood = TableLikelihood.Logistic };
        FeatureFit fit = model.Fit(Table.From([0, 1], 2), new RunOptions { Seed = 1, Draws = 10, Truncate = 1 });
        Assert.Equal(expected, fit.TruncationLoss ?? 0, 1e-6);
    }

    [Fact]
    public void Rates_that_a_count_law_cannot_take_are_named()
    {
        var sampler = SliceSampler.Create(new TooLarge(), new BernoulliCounts(), new GaussianRows(Data, 1), Options);
        var error = Assert.Throws<SamplingException>(sampler.Step);

        // A rate above 1 fails in every row, so the one named is whichever the sweep asked about first.
        Assert.Matches(@"count law returned NaN for row \d and .*atom.* rate [1-4]\.", error.Message);
    }

    [Fact]
    public void A_start_outside_the_support_finds_it()
    {
        var likelihood = new Scripted((_, counts) => counts < 2 ? double.NegativeInfinity : 0);
        var sampler =
            SliceSampler.Create(new BetaProcess(1), new BernoulliCounts(), likelihood, Options with { Warmup = null });
        sampler.Step();
        Assert.Equal(0, sampler.LogLikelihood());
    }

    [Fact]
    public void A_row_that_nothing_explains_is_named()
    {
        var likelihood = new Scripted((row, _) => row == 1 ? double.NegativeInfinity : 0);
        var sampler = SliceSampler.Create(new BetaProcess(1), new BernoulliCounts(), likelihood, Options);
        Assert.Contains("row 1 ", Assert.Throws<SamplingException>(sampler.Step).Message);
    }

    [Fact]
    public void A_chain_past_its_budget_says_how_to_raise_it()
    {
        var sampler = SliceSampler.Create(
            new BetaProcess(50), new BernoulliCounts(), new GaussianRows(Data, 100),
            Options with { AtomBudget = 20, Warmup = 500 });
        Assert.Contains("Raise the atom budget", Assert.Throws<SamplingException>(sampler.Step).Message);
    }

    private sealed class Scripted(Func<int, int, double> logDensity) : ILikelihood
    {
        public int Rows => 3;

        public int TraitSize => 1;

        public void DrawTrait(Span<double> trait, ref RandomSource random) => trait[0] = random.NextUniform();

        public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits) =>
            logDensity(row, counts.Length);
    }

    /// <summary>One row, which is the sum of its counts plus unit noise.</summary>
    private readonly struct Total(double observed) : ILikelihood
    {
        public int Rows => 1;

        public int TraitSize => 1;

        public void DrawTrait(Span<double> trait, ref RandomSource random) => trait[0] = 0;

        public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits) =>
            -Math.Pow(observed - System.Numerics.Tensors.TensorPrimitives.Sum(counts), 2) / 2;
    }

    private readonly struct TooLarge : ISeriesRepresentation
    {
        public double DrawMark(ref RandomSource random) => 1;

        public double Rate(double mark, double arrival) => 5 * Math.Exp(-arrival);
    }
}

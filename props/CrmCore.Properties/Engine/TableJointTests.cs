using CrmCore.Engine;
using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using CrmCore.Verification;
using static CrmCore.TableLikelihood;

namespace CrmCore.Properties.Engine;

/// <summary>Tables with an offset, a missing cell, two blocks of columns and every hyperparameter learned.</summary>
public class TableJointTests
{
    private const int Columns = 5;
    private const double OffsetSd = 0.7;

    private static readonly GammaPrior MassPrior = new(4, 4);
    private static readonly GammaPrior NoisePrior = new(4, 4);

    private static readonly Dictionary<string, Func<TraitChain, double>> Statistics = new()
    {
        ["active"] = chain => chain.Measure.ActiveCount,
        ["singletons"] = chain => Active(chain).Count(atom => chain.State[atom.Slot].Total == 1),
        ["total count"] = chain => Active(chain).Sum(atom => chain.State[atom.Slot].Total),
        ["rates"] = chain => Active(chain).Sum(atom => atom.Rate),
        ["least rate"] = chain => Active(chain).Select(atom => atom.Rate).DefaultIfEmpty().Min(),
        ["log likelihood"] = chain => chain.LogLikelihood(),
        ["mass"] = chain => chain.Series.Mass,
        ["noise sd"] = chain => chain.State.NoiseSd(),
        ["feature sd"] = chain => chain.State.FeatureSd(),
        ["offset"] = chain => chain.State.Offset().ToArray().Sum(),
        ["offset squares"] = chain => VectorMath.Dot(chain.State.Offset(), chain.State.Offset()),
        ["traits"] = chain => Entries(chain).Average(),
        ["trait squares"] = chain => Entries(chain).Average(value => Math.Pow(value / chain.State.FeatureSd(), 2)),
    };

    [Theory]
    [InlineData(Gaussian)]
    [InlineData(Logistic)]
    [InlineData(Poisson)]
    public void The_sweep_passes(TableLikelihood likelihood) =>
        Check(new() { Likelihood = likelihood }, new(), Sweep, steps: 8);

    [Theory]
    [InlineData(Gaussian)]
    [InlineData(Logistic)]
    [InlineData(Poisson)]
    public void The_trait_step_passes_on_its_own(TableLikelihood likelihood) =>
        Check(new() { Likelihood = likelihood }, new(), (chain, key) => chain.UpdateActiveTraits(key), steps: 8);

    [Theory]
    [InlineData(Gaussian, null)]
    [InlineData(Logistic, null)]
    [InlineData(Poisson, null)]
    [InlineData(Poisson, 4)]
    public void Births_and_deaths_pass_on_their_own(TableLikelihood likelihood, int? truncate) => Check(
        new() { Likelihood = likelihood, Concentration = 2 },
        new() { Truncate = truncate },
        (chain, key) => chain.MoveSingletons(key),
        steps: 12);

    [Theory]
    [InlineData(SamplerKind.Default, null)]
    [InlineData(SamplerKind.Default, 3)]
    [InlineData(SamplerKind.Paper, null)]
    [InlineData(SamplerKind.Paper, 3)]
    public void The_sweep_passes_with_a_power_law_and_unbounded_counts(SamplerKind kind, int? truncate) => Check(
        new()
        {
            Likelihood = Logistic,
            Prior = PriorKind.Gamma,
            Concentration = 2,
            Discount = 0.1,
            Representation = Representation.Rejection,
        },
        new() { Sampler = kind, Truncate = truncate },
        Sweep,
        steps: 8);

    /// <summary>A birth tries one arrival for each 32 rows, up to 16.</summary>
    [Fact]
    public void Births_with_five_tries_pass() => CheckTries(rows: 160, draws: 1500);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(100, 30_000)]
    [InlineData(512, 15_000)]
    public void Births_with_many_tries_pass(int rows, int draws) => CheckTries(rows, draws);

    /// <summary>Rows fill several blocks, and rare atoms are offered to few rows.</summary>
    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(Gaussian)]
    [InlineData(Logistic)]
    [InlineData(Poisson)]
    public void The_sweep_passes_on_many_rows(TableLikelihood likelihood) =>
        Check(new() { Likelihood = likelihood }, new(), Sweep, steps: 4, rows: 150, draws: 8000);

    private static void CheckTries(int rows, int draws) => Check(
        new() { Likelihood = Logistic, Concentration = 2 }, new(), (chain, key) => chain.MoveSingletons(key),
        steps: 4, rows, draws);

    private static void Sweep(TraitChain chain, StreamKey key) => chain.Advance();

    private static IEnumerable<Atom> Active(TraitChain chain) =>
        chain.Measure.Atoms.ToArray().Where(atom => chain.Series.IsActive(atom.Slot));

    private static IEnumerable<double> Entries(TraitChain chain) =>
        Active(chain).SelectMany(atom => chain.State.Trait(atom.Slot)[..Columns].ToArray()).DefaultIfEmpty(0);

    private static void Check(
        FeatureModel model, ChainOptions options, Action<TraitChain, StreamKey> step, int steps,
        int rows = 4, int draws = 4000)
    {
        var featurePrior = new GammaPrior(8, model.Likelihood == Poisson ? 2 : 8);
        var table = new TableParameters(new CellGrid(model.Likelihood, rows, Columns), new Hyperparameters(1, 1, 1))
        {
            OffsetSd = OffsetSd,
            NoisePrecision = model.Likelihood == Gaussian ? NoisePrior : null,
            FeaturePrecision = featurePrior,
        };
        var context = ChainContext.Single(options with { Seed = 1, Warmup = 0, Threads = 1 });
        TraitChain chain = TableChain.CreateEngine(model, table, context).Engine;
        chain.MassPrior = MassPrior;
        if (options.Sampler == SamplerKind.Default)
            chain.Schedule = chain.Schedule with { Head = 2 };

        JointReport report = Invariance.TestJoint(
            (ref random) =>
            {
                chain.Series.Mass = MassPrior.DrawPosterior(0, 0, ref random);
                chain.State.NoiseSd() = 1 / Math.Sqrt(NoisePrior.DrawPosterior(0, 0, ref random));
                chain.State.FeatureSd() = 1 / Math.Sqrt(featurePrior.DrawPosterior(0, 0, ref random));
                foreach (ref double value in chain.State.Offset()[..Columns])
                    value = OffsetSd * random.NextNormal();
                chain.DrawFromPrior();
                DrawCells(chain, model.Likelihood, table.Grid, ref random);
                return chain;
            },
            (state, ref random) =>
            {
                step(state, new StreamKey(random.NextBits()));
                return state;
            },
            Statistics,
            new JointOptions { Draws = draws * Depth.Factor, Steps = steps });
        Assert.True(report.Passed, report.ToString());
    }

    private static void DrawCells(TraitChain chain, TableLikelihood likelihood, CellGrid grid, ref RandomSource random)
    {
        for (int row = 0; row < grid.Rows; row++)
        {
            double[] cells = chain.State.Offset()[..Columns].ToArray();
            foreach (Atom atom in chain.Measure.Atoms)
                VectorMath.AddScaled(cells, chain.State[atom.Slot].Counts[row], chain.State.Trait(atom.Slot));
            foreach (ref double cell in cells.AsSpan())
                cell = CellLaw.Of(likelihood).Draw(cell, chain.State.NoiseSd(), ref random);
            cells[1] = row % 4 == 1 ? double.NaN : cells[1];
            grid.SetRow(row, cells);
        }
    }
}

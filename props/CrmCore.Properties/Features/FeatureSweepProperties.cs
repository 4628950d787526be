using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Verification;

namespace CrmCore.Properties.Features;

/// <summary>
/// Joint-distribution tests of what the exact posteriors leave out: the offset, learned variances, several tiles, and
/// each structure move with nothing else to repair its errors.
/// </summary>
public class FeatureSweepProperties
{
    private const int Columns = 2;

    private static readonly FeatureModel Learned =
        new() { NoiseSd = 0.8, Concentration = 1.5, MassPriorShape = 4, MassPriorRate = 2 };

    private static readonly Dictionary<string, Func<GaussianChain, double>> Statistics = new()
    {
        ["active"] = chain => chain.ActiveCount,
        ["singletons"] = chain => Sum(chain, column => chain.State.X.Count(column) == 1 ? 1 : 0),
        ["total count"] = chain => Sum(chain, column => chain.State.X.Count(column)),
        ["trait size"] = chain =>
            Math.Log(
                1 + Sum(chain, column => Math.Pow(chain.State.Trait(column)[0] / chain.Hyperparameters.FeatureSd, 2))),
        ["offset size"] = chain => Math.Abs(chain.State.Trait(Assignments.OffsetColumn)[0]),
        ["misfit"] = Misfit,
        ["log mass"] = chain => Math.Log(chain.Hyperparameters.Mass),
        ["log noise sd"] = chain => Math.Log(chain.Hyperparameters.NoiseSd),
        ["log feature sd"] = chain => Math.Log(chain.Hyperparameters.FeatureSd),
    };

    [Theory]
    [InlineData(4, true)]
    [InlineData(4, false)]
    [InlineData(70, false)]
    public void The_whole_sweep_is_invariant(int rows, bool learnNoise) =>
        Check(
            learnNoise ? Learned with { NoiseSd = null } : Learned,
            rows,
            (chain, key) => chain.Sweep.Run(new SliceSchedule(3, 0.5), key));

    /// <summary>From 2,048 rows, a sweep's singleton move visits only some of the tiles.</summary>
    [Fact]
    [Trait("Category", "Verify")]
    public void The_whole_sweep_is_invariant_on_a_long_table() =>
        Check(Learned, 2100, (chain, key) => chain.Sweep.Run(new SliceSchedule(3, 0.5), key), draws: 5000);

    [Theory]
    [InlineData(5, true)]
    [InlineData(12, false)]
    public void Column_xor_is_invariant(int rows, bool offset) =>
        Check(Learned with { Offset = offset, NoiseSd = 1.5 }, rows, (chain, key) => chain.Sweep.Xor.Run(10, key));

    [Theory]
    [InlineData(1, true)]
    [InlineData(5, true)]
    [InlineData(6, false)]
    [InlineData(70, true)]
    public void Births_and_deaths_are_invariant(int rows, bool offset) =>
        Check(Learned with { Offset = offset }, rows, (chain, key) =>
        {
            for (int attempt = 0; attempt < 5; attempt++)
                chain.Sweep.Births.Run(key.Branch(attempt));
        });

    [Theory]
    [InlineData(3, 1, 0)]
    [InlineData(70, 2, 0x0F0F)]
    [InlineData(4, 1000, 0b1011)]
    public void The_singleton_move_is_invariant(int rows, int everyTiles, int watched) =>
        Check(Learned, rows, (chain, key) =>
        {
            Array.Fill(chain.Sweep.Singletons.Watched.Masks, (ulong)watched);
            chain.Sweep.Singletons.Run(everyTiles, key.Branch(0));
            chain.Sweep.Traits.Draw(key.Branch(1));
        });

    private static void Check(FeatureModel model, int rows, Action<GaussianChain, StreamKey> step, int draws = 8000)
    {
        var setup = new FeatureSetup(model, rows, null, ColumnScaling.None(Columns), []);
        var context = ChainContext.Single(new ChainOptions { Warmup = 0, Threads = 1 });
        JointReport report = Invariance.TestJoint(
            (ref RandomSource random) => Draw(setup, context, ref random),
            (GaussianChain chain, ref RandomSource random) =>
            {
                step(chain, new StreamKey(random.NextBits()));
                return chain;
            },
            Statistics,
            new JointOptions { Draws = draws * Depth.Factor, Steps = 4, Seed = 1 });
        Assert.True(report.Passed, report.ToString());
    }

    /// <summary>Hyperparameters, features and a table from the prior, with the first cell then hidden.</summary>
    private static GaussianChain Draw(FeatureSetup setup, ChainContext context, ref RandomSource random)
    {
        var drawn = new Hyperparameters(
            setup.MassPrior.DrawPosterior(0, 0, ref random),
            setup.Model.NoiseSd ?? 1 / Math.Sqrt(setup.NoisePrecisionPrior.DrawPosterior(0, 0, ref random)),
            1 / Math.Sqrt(setup.FeaturePrecisionPrior.DrawPosterior(0, 0, ref random)));
        FeatureSimulation truth =
            ((FeatureModel)setup.Model with { Mass = drawn.Mass, NoiseSd = drawn.NoiseSd, FeatureSd = drawn.FeatureSd })
            .Simulate(setup.Rows, Columns, random.NextBits());
        double[] offset = setup.Model.Offset
            ? [setup.OffsetSd * random.NextNormal(), setup.OffsetSd * random.NextNormal()]
            : [0, 0];
        double[] cells = [.. Enumerable.Range(0, setup.Rows * Columns)
            .Select(cell => truth.Table[cell / Columns, cell % Columns] + offset[cell % Columns])];
        (double hidden, cells[0]) = (cells[0], double.NaN);

        var chain = new GaussianChain(setup, Table.From(cells, Columns), context, new FeatureMachinery())
        {
            Hyperparameters = drawn,
        };
        FeatureState state = chain.State;
        state.X.Data.SetImputed([hidden]);
        offset.CopyTo(state.Trait(Assignments.OffsetColumn));
        for (int feature = 0; feature < truth.Features.GetLength(0); feature++)
        {
            int column = state.AddFeature();
            for (int cell = 0; cell < Columns; cell++)
                state.Trait(column)[cell] = truth.Features[feature, cell];
            for (int row = 0; row < setup.Rows; row++)
                state.X.Masks(column)[row / 64] |= (ulong)truth.Assignments[row, feature] << row % 64;
        }
        state.X.Recount();
        return chain;
    }

    private static double Sum(GaussianChain chain, Func<int, double> value) =>
        chain.State.ActiveColumns(withOffset: false).ToArray().Sum(value);

    /// <summary>The squared residuals of the first rows, in units of the noise.</summary>
    private static double Misfit(GaussianChain chain)
    {
        int[] columns = chain.State.ActiveColumns(withOffset: false).ToArray();
        return TileKernel.Widest.ResidualSquares(chain.State, 0, columns, new TileScratch())[..3].ToArray().Sum()
            / chain.Hyperparameters.NoiseVariance;
    }
}

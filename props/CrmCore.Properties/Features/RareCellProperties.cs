using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Testing;

namespace CrmCore.Properties.Features;

/// <summary>
/// Tables so long that moves less likely than <see cref="RareCells.Probability"/> happen in every pass, and so plain
/// that the posterior mean of what they change has a closed form.
/// </summary>
public class RareCellProperties
{
    private const int Rows = 65_536;
    private const double Rare = 0.75 * RareCells.Probability;

    public enum Flip
    {
        Gain,
        Loss,
        Pair,
    }

    [Theory]
    [InlineData(Flip.Gain)]
    [InlineData(Flip.Loss)]
    [InlineData(Flip.Pair)]
    public void Unlikely_flips_keep_their_share(Flip flip) => CheckFlips(flip, 1000, MonteCarlo.Brief);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(Flip.Gain)]
    [InlineData(Flip.Loss)]
    [InlineData(Flip.Pair)]
    public void Unlikely_flips_keep_their_share_closely(Flip flip) => CheckFlips(flip, 24_000, MonteCarlo.Long);

    [Fact]
    public void Unlikely_births_keep_their_share() => CheckBirths(2, 5000, MonteCarlo.Brief);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(1, 25_000)]
    [InlineData(4, 200_000)]
    public void Unlikely_births_keep_their_share_closely(int everyTiles, int moves) =>
        CheckBirths(everyTiles, moves, MonteCarlo.Long);

    /// <summary>
    /// One atom that the data cannot see; or for pairs two equal ones, of which the data demands exactly one.
    /// </summary>
    private static void CheckFlips(Flip flip, int passes, double bias)
    {
        double trait = flip == Flip.Pair ? 20 : 0;
        FeatureState state = Start(_ => trait, mass: 1).State;
        double[] rates = flip == Flip.Pair ? [Rare, 0.5] : [flip == Flip.Gain ? Rare : 1 - Rare];
        foreach ((int atom, double rate) in rates.Index())
        {
            int column = state.AddFeature();
            state.Measure.Atoms[atom] = state.Measure.Atoms[atom] with { Rate = rate };
            state.Trait(column)[0] = trait;
            Array.Fill(state.X.Masks(column), rate > Rare ? ulong.MaxValue : 0);
        }
        state.X.Recount();

        var step = new CountsStep(state, TileKernel.Widest);
        step.Slices.Cover(rates.Length);
        var odd = new MonteCarlo("rows in the unlikely state", passes);
        for (int pass = 0; pass < passes; pass++)
        {
            step.Draw(pairs: 1, new StreamKey(1).Branch(pass));
            odd.Add(flip == Flip.Loss ? Rows - state.X.Count(1) : state.X.Count(1));
        }
        odd.ShouldMatchClosely(Rows * Rare, visibleBias: bias);
    }

    /// <summary>Most rows are quiet, one in fifty is not, and a few of each kind are watched.</summary>
    private static void CheckBirths(int everyTiles, int moves, double bias)
    {
        const double Mass = 3;
        static double Cell(int row) => row % 50 == 0 ? 3 : row % 7 / 10.0;
        static double MeanCount(double cell)
        {
            double Weight(int count) =>
                Math.Pow(Mass / Rows, count) / MathNet.Numerics.SpecialFunctions.Factorial(count)
                * Math.Exp(-cell * cell / (2 + 2 * count)) / Math.Sqrt(1 + count);
            return Enumerable.Range(0, 5).Sum(count => count * Weight(count)) / Enumerable.Range(0, 5).Sum(Weight);
        }

        GaussianChain chain = Start(Cell, Mass);
        chain.Sweep.Singletons.Watched.Masks[5] = 1UL << 30 | 0xF;
        var singletons = new MonteCarlo("singletons", moves);
        for (int move = -10 * everyTiles; move < moves; move++)
        {
            chain.Sweep.Singletons.Run(everyTiles, new StreamKey(1).Branch(move));
            if (move >= 0)
                singletons.Add(chain.ActiveCount);
        }
        singletons.ShouldMatchClosely(Enumerable.Range(0, Rows).Select(Cell).Sum(MeanCount), visibleBias: bias);
    }

    private static GaussianChain Start(Func<int, double> cell, double mass)
    {
        var model = new FeatureModel { Mass = mass, NoiseSd = 1, FeatureSd = 1, Offset = false };
        return new GaussianChain(
            new FeatureSetup(model, Rows, null, ColumnScaling.None(1), []),
            Table.From([.. Enumerable.Range(0, Rows).Select(cell)], 1),
            ChainContext.Single(new ChainOptions { Warmup = 0, Threads = 1 }),
            new FeatureMachinery());
    }
}

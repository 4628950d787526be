using CrmCore.Features;
using CrmCore.Testing;

// All classes start at once, or the longest may start last and run on alone.
[assembly: CollectionBehavior(MaxParallelThreads = -1)]

namespace CrmCore.Tests.Features;

/// <summary>A class for each sampler, since classes run side by side and their tests do not.</summary>
public static class FeatureOracleTests
{
    [Trait("Category", "Verify")]
    public class DefaultSampler
    {
        private static readonly string[] Names = ["one-parameter", "two-parameter", "missing-cells", "learned-mass"];

        public static TheoryData<string, string> CasesAndMoves
        {
            get
            {
                var data = new TheoryData<string, string>();
                foreach (string name in Names)
                {
                    foreach (FeatureMoves moves in Enum.GetValues<FeatureMoves>().Except([FeatureMoves.None]))
                        data.Add(name, moves.ToString());
                }
                return data;
            }
        }

        [Theory]
        [MemberData(nameof(CasesAndMoves))]
        public void The_default_sampler_matches_the_exact_posterior(string name, string moves) =>
            Check(name, new ChainOptions { Seed = 1 }, Enum.Parse<FeatureMoves>(moves), sweeps: 300_000);
    }

    [Trait("Category", "Verify")]
    public class PaperSampler
    {
        [Theory]
        [InlineData("one-parameter", 8_000_000)]
        [InlineData("two-parameter", 5_000_000)]
        [InlineData("missing-cells", 2_500_000)]
        [InlineData("learned-mass", 8_000_000)]
        public void The_paper_sampler_matches_the_exact_posterior(string name, int sweeps) =>
            Check(name, new ChainOptions { Seed = 1, Sampler = SamplerKind.Paper }, FeatureMoves.None, sweeps);
    }

    [Trait("Category", "Verify")]
    public class FiniteModel
    {
        /// <summary>At 20 atoms the prior probability of losing one is below 10⁻³.</summary>
        [Fact]
        public void A_long_finite_model_matches_the_infinite_one() =>
            Check("learned-mass", new ChainOptions { Seed = 1, Truncate = 20 }, FeatureMoves.All, sweeps: 1_900_000);
    }

    public class Briefly
    {
        [Theory]
        [InlineData("learned-mass", SamplerKind.Default, null, 40_000)]
        [InlineData("missing-cells", SamplerKind.Default, null, 30_000)]
        [InlineData("missing-cells", SamplerKind.Default, 20, 60_000)]
        [InlineData("missing-cells", SamplerKind.Paper, null, 250_000)]
        public void Each_sampler_matches_the_exact_posterior(
            string name, SamplerKind kind, int? truncate, int sweeps) =>
            Check(name, new() { Seed = 1, Sampler = kind, Truncate = truncate }, FeatureMoves.All, sweeps,
                MonteCarlo.Brief);
    }

    private static void Check(
        string name, ChainOptions options, FeatureMoves moves, int sweeps, double bias = MonteCarlo.Long)
    {
        var oracle = OracleCase.Named(name);
        var model = new FeatureModel
        {
            Mass = (double?)oracle["mass"],
            MassPriorShape = (double?)oracle["mass_prior"]?[0] ?? 1,
            MassPriorRate = (double?)oracle["mass_prior"]?[1] ?? 1,
            Concentration = (double)oracle["concentration"]!,
            NoiseSd = (double?)oracle["noise_sd"],
            FeatureSd = (double?)oracle["feature_sd"],
            Offset = false,
        };
        GaussianChain chain = FeatureChains.Create(
            model, oracle.Rows, options with { Threads = 1 }, new FeatureMachinery { Moves = moves });
        while (!chain.IsWarm)
            chain.Advance();

        MonteCarlo[] Many(string field, int count) =>
            [.. Enumerable.Range(0, count).Select(index => new MonteCarlo($"{field}[{index}]", sweeps))];
        double[] pmf = OracleCase.Vector(oracle.Expected["active_pmf"]!);
        int rows = oracle.Rows.Length, columns = oracle.Rows[0].Length;
        MonteCarlo active = new("active", sweeps), total = new("total count", sweeps), mass = new("mass", sweeps);
        MonteCarlo[] actives = Many("active_pmf", pmf.Length);
        MonteCarlo[] shared = Many("xxt", rows * rows), fitted = Many("fitted", rows * columns);
        double[] sharedNow = new double[rows * rows], fittedNow = new double[rows * columns];
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            chain.Advance();
            total.Add(Measure(chain.State, rows, sharedNow, fittedNow));
            active.Add(chain.ActiveCount);
            mass.Add(chain.Hyperparameters.Mass);
            for (int count = 0, now = chain.ActiveCount; count < actives.Length; count++)
                actives[count].Add(now == count ? 1 : 0);
            for (int cell = 0; cell < shared.Length; cell++)
                shared[cell].Add(sharedNow[cell]);
            for (int cell = 0; cell < fitted.Length; cell++)
                fitted[cell].Add(fittedNow[cell]);
        }

        active.ShouldMatchClosely((double)oracle.Expected["mean_active"]!, visibleBias: bias);
        total.ShouldMatchClosely((double)oracle.Expected["mean_total_count"]!, visibleBias: bias);
        mass.ShouldMatchClosely((double?)oracle.Expected["mean_mass"] ?? model.Mass!.Value, visibleBias: bias);
        Assert.All(actives.Zip(pmf), pair => pair.First.ShouldMatchProbability(pair.Second));
        IEnumerable<double> Cells(string field) => OracleCase.Matrix(oracle.Expected[field]!).SelectMany(row => row);
        Assert.All(shared.Zip(Cells("mean_xxt")), pair => pair.First.ShouldMatch(pair.Second));
        Assert.All(fitted.Zip(Cells("mean_fitted")), pair => pair.First.ShouldMatch(pair.Second));
    }

    /// <summary>Fills in XXᵀ and Xψ, and returns the sum of X.</summary>
    private static int Measure(FeatureState state, int rows, double[] shared, double[] fitted)
    {
        Array.Clear(shared);
        Array.Clear(fitted);
        int total = 0;
        foreach (int column in state.ActiveColumns(withOffset: false))
        {
            ulong mask = state.X.Masks(column)[0];
            for (int row = 0; row < rows; row++)
            {
                if ((mask >> row & 1) == 0)
                    continue;
                total++;
                for (int other = 0; other < rows; other++)
                    shared[row * rows + other] += mask >> other & 1;
                for (int cell = 0; cell < state.Width; cell++)
                    fitted[row * state.Width + cell] += state.Trait(column)[cell];
            }
        }
        return total;
    }
}

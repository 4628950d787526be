using CrmCore.Verification;

namespace CrmCore.Properties.Engine;

/// <summary>
/// A model made only of a user's parts: rows with their own exposures, that see the largest of their traits.
/// </summary>
public class UserModelJointTests
{
    public enum Update
    {
        FromPrior,
        Elliptical,
        Own,
    }

    [Theory]
    [InlineData(Update.FromPrior, SamplerKind.Default)]
    [InlineData(Update.Elliptical, SamplerKind.Default)]
    [InlineData(Update.Own, SamplerKind.Default)]
    [InlineData(Update.Elliptical, SamplerKind.Paper)]
    public void A_right_model_passes(Update update, SamplerKind kind)
    {
        JointReport report = Test(update, kind, priorMean: 0, noiseSd: 1);
        Assert.True(report.Passed, report.ToString());
    }

    [Fact]
    public void A_density_that_disagrees_with_the_data_fails() =>
        Assert.Contains("log_likelihood", Failures(priorMean: 0, noiseSd: 1.6));

    [Fact]
    public void A_prior_that_is_wrongly_declared_centred_fails() =>
        Assert.Contains("mean_trait", Failures(priorMean: 0.5, noiseSd: 1));

    /// <summary>Warm-up on sharp data first teaches the elliptical step to search short arcs.</summary>
    [Theory]
    [InlineData(4, 3000)]
    [InlineData(80, 600)]
    public void An_additive_model_passes_with_short_arcs(int rows, int draws) =>
        TestAdditive(rows, draws * Depth.Factor);

    [Fact]
    [Trait("Category", "Verify")]
    public void An_additive_model_passes_on_several_blocks() => TestAdditive(150, 8000);

    private static void TestAdditive(int rows, int draws)
    {
        var model = new Sums([.. Enumerable.Range(0, rows).Select(row => row % 2 + 0.5)]) { Scale = 0.05 };
        var sampler = SliceSampler.Create(
            new GammaProcess(0.7), new PoissonCounts(), model,
            new ChainOptions { Seed = 1, Threads = 1, Warmup = 200 });
        sampler.WarmUp();
        model.Scale = 1;
        JointReport report = Invariance.TestModel(sampler, model.DrawData, new JointOptions { Draws = draws });
        Assert.True(report.Passed, report.ToString());
    }

    private static IEnumerable<string> Failures(double priorMean, double noiseSd) =>
        Test(Update.Elliptical, SamplerKind.Default, priorMean, noiseSd).Failures.Select(failure => failure.Name);

    private static JointReport Test(Update update, SamplerKind kind, double priorMean, double noiseSd)
    {
        double[] data = new double[4];
        var sampler = SliceSampler.Create(
            new Bumpy(), new Exposures(), new Largest(data, update, priorMean),
            new ChainOptions { Seed = 1, Threads = 1, Sampler = kind });
        return Invariance.TestModel(
            sampler,
            (state, ref random) =>
            {
                for (int row = 0; row < data.Length; row++)
                {
                    ReadOnlySpan<int> counts = state.Counts.Slice(row * state.ActiveCount, state.ActiveCount);
                    data[row] = Largest.Mean(counts, state.Traits) + noiseSd * random.NextNormal();
                }
            },
            new JointOptions { Draws = 3000 * Depth.Factor });
    }

    private sealed class Sums(double[] data) : IAdditiveLikelihood
    {
        public double Scale { get; set; }

        public int Rows => data.Length;

        public int TraitSize => 1;

        public bool HasGaussianPrior => true;

        public void DrawTrait(Span<double> trait, ref RandomSource random) => trait[0] = random.NextNormal();

        public void LogDensities(ReadOnlySpan<int> rows, ReadOnlySpan<double> sums, Span<double> logDensities)
        {
            for (int index = 0; index < rows.Length; index++)
                logDensities[index] = -Math.Abs(data[rows[index]] - sums[index]) / Scale;
        }

        public void DrawData(SliceSampler state, ref RandomSource random)
        {
            for (int row = 0; row < Rows; row++)
            {
                data[row] = Scale * (random.NextExponential() - random.NextExponential());
                for (int atom = 0; atom < state.ActiveCount; atom++)
                    data[row] += state.Counts[row * state.ActiveCount + atom] * state.Traits[atom];
            }
        }
    }

    /// <summary>Rates that rise and fall with the arrival, and are 0 for some marks.</summary>
    private readonly struct Bumpy : ISeriesRepresentation
    {
        public double DrawMark(ref RandomSource random) => random.NextIndex(4);

        public double Rate(double mark, double arrival) =>
            mark * Math.Exp(-arrival) * (1.2 + Math.Sin(3 * arrival)) / 2;
    }

    private readonly struct Exposures : ICountLaw
    {
        public double LogProbability(int row, int count, double rate) =>
            default(PoissonCounts).LogProbability(row, count, rate * (row + 1) / 2);
    }

    private readonly struct Largest(double[] data, Update update, double priorMean) : ILikelihood
    {
        public int Rows => data.Length;

        public int TraitSize => 1;

        public bool HasGaussianPrior => update == Update.Elliptical;

        public static double Mean(ReadOnlySpan<int> counts, ReadOnlySpan<double> traits)
        {
            double largest = -1;
            for (int atom = 0; atom < counts.Length; atom++)
                largest = counts[atom] == 0 ? largest : Math.Max(largest, counts[atom] * traits[atom]);
            return largest;
        }

        public void DrawTrait(Span<double> trait, ref RandomSource random) =>
            trait[0] = priorMean + random.NextNormal();

        public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits) =>
            -Math.Pow(data[row] - Mean(counts, traits), 2) / 2;

        public bool UpdateTraits(ReadOnlySpan<int> counts, Span<double> traits, ref RandomSource random)
        {
            for (int atom = 0; atom < traits.Length && update == Update.Own; atom++)
            {
                (double old, double level) = (traits[atom], LogPosterior(counts, traits) - random.NextExponential());
                traits[atom] += random.NextNormal();
                traits[atom] = LogPosterior(counts, traits) > level ? traits[atom] : old;
            }
            return update == Update.Own;
        }

        private double LogPosterior(ReadOnlySpan<int> counts, ReadOnlySpan<double> traits)
        {
            double sum = -Numerics.VectorMath.Dot(traits, traits) / 2;
            for (int row = 0; row < Rows; row++)
                sum += LogDensity(row, counts.Slice(row * traits.Length, traits.Length), traits);
            return sum;
        }
    }
}

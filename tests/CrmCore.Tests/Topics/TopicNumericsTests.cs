using CrmCore.Numerics;
using CrmCore.Topics;
using MathNet.Numerics;

namespace CrmCore.Tests.Topics;

public unsafe class TopicNumericsTests
{
    [Fact]
    public void Batches_of_uniforms_are_the_Philox_stream()
    {
        var batch = new uint[UniformBatch.Size];
        fixed (uint* start = batch)
            Singles256.FillUniforms(new StreamKey(0x0123456789ABCDEF), 1L << 40 | 7, 3, (float*)start);

        int blocks = UniformBatch.Size / 4;
        for (int block = 0; block < blocks; block++)
        {
            (ulong first, ulong second) = Philox.Block(0x0123456789ABCDEF, 1L << 40 | 7, (ulong)(3 * blocks + block));
            ulong[] words = [first, first >> 32, second, second >> 32];
            uint[] found =
                [batch[2 * block], batch[2 * block + 1], batch[2 * (blocks + block)], batch[2 * (blocks + block) + 1]];
            Assert.Equal(words.Select(word => (uint)word), found);
        }
    }

    /// <summary>The generator's published first words from the state (1, 2, 3, 4).</summary>
    [Fact]
    public void Each_lane_runs_xoshiro128_plus_plus()
    {
        uint* state = stackalloc uint[16], words = stackalloc uint[24];
        new Span<uint>(state, 16).Clear();
        for (uint word = 0; word < 4; word++)
            state[4 * word + 2] = word + 1;
        Xoshiro<Singles128>.Fill((float*)state, 4, (float*)words, 8);
        Xoshiro<Singles128>.Fill((float*)state, 4, (float*)words + 8, 16);
        Assert.Equal(
            [641u, 1573767u, 3222811527u, 3517856514u, 836907274u, 4247214768u],
            new Span<uint>(words, 24).ToArray().Where((_, index) => index % 4 == 2));
    }

    [Fact]
    public void Logarithms_and_exponentials_have_single_precision()
    {
        for (float value = -80; value < 80; value += 0.0137f)
        {
            float grown = MathF.Exp(value);
            Assert.Equal(1,
                Singles128.Sum(SingleMath<Singles128>.Exp(Singles128.Broadcast(value))) / 4 / Math.Exp(value), 2.5e-7);
            Assert.Equal(
                1, Singles128.Sum(SingleMath<Singles128>.Log(Singles128.Broadcast(grown))) / 4 / Math.Log(grown), 3e-7);
        }
    }

    [Theory]
    [InlineData(0.002)]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(0.999)]
    [InlineData(1)]
    [InlineData(3.1)]
    [InlineData(2e6)]
    public void Gamma_draws_have_their_distribution_at_every_width(double shape)
    {
        const int Count = 400_003;
        float[] draws = Gammas<Singles512>(shape, Count);
        Assert.True(draws.AsSpan().SequenceEqual(Gammas<Singles256>(shape, Count)));
        Assert.True(draws.AsSpan().SequenceEqual(Gammas<Singles128>(shape, Count)));

        double[] points = shape > 100
            ? [.. Enumerable.Range(-3, 7).Select(sds => shape + sds * Math.Sqrt(shape))]
            : [1e-18, 1e-9, 1e-4, 0.01, 0.1, 0.5, 1, 2, 4, 8];
        foreach (double point in points)
        {
            // At large shapes the cube root of a gamma variate is normal to well within this test's error.
            double expected = shape > 100
                ? MathNet.Numerics.Distributions.Normal.CDF(
                    1 - 1 / (9 * shape), 1 / Math.Sqrt(9 * shape), Math.Cbrt(point / shape))
                : point < 1e-8 ? Math.Pow(point, shape) / SpecialFunctions.Gamma(shape + 1)
                : SpecialFunctions.GammaLowerRegularized(shape, point);
            double error = Math.Sqrt(Math.Max(expected * (1 - expected), 1.0 / Count) / Count);
            Assert.Equal(expected, (double)draws.Count(draw => draw <= point) / Count, 4.5 * error);
        }
    }

    /// <summary>A short list is mostly padding, whose failures must not count as its cells'.</summary>
    [Theory]
    [InlineData(0.9, 1)]
    [InlineData(0.9, 17)]
    [InlineData(1.1, 3)]
    public void Gamma_draws_of_short_lists_have_their_mean(double shape, int count)
    {
        const int Lists = 100_000;
        var kernel = new GammaKernel<Singles256>();
        var draws = new AlignedArray<float>(count + GammaKernel<Singles256>.Group);
        double last = 0;
        for (int list = 0; list < Lists; list++)
        {
            kernel.Draw(shape, draws.Pointer, count);
            Assert.False(draws.Span[..count].ContainsAnyExceptInRange(0, 100));
            last += draws.Span[count - 1] / Lists;
        }
        Assert.Equal(shape, last, 4.5 * Math.Sqrt(shape / Lists));
    }

    /// <summary>The first test of a proposal must pass nothing that the full one would fail.</summary>
    [Fact]
    public void The_squeeze_of_small_shapes_lies_under_the_density()
    {
        for (double power = 0.001; power < 1; power += 0.001)
        {
            double draw = power / (1 - power);
            double squeeze = 1 - power * power * (0.5 + GammaKernel<Singles128>.Cubic * power);
            Assert.True(squeeze <= (1 + draw) * Math.Exp(-draw), $"b = {power}");
        }
    }

    [Fact]
    public void Gamma_draws_of_mixed_shapes_keep_their_places()
    {
        const int Count = 60_000;
        var cells = new AlignedArray<float>(Count + GammaKernel<Singles256>.Group);
        for (int cell = 0; cell < Count; cell++)
            cells.Span[cell] = 1 + cell % 3 * 5;
        new GammaKernel<Singles256>().DrawInPlace(cells.Pointer, Count);
        foreach (IGrouping<int, float> group in cells.Span[..Count].ToArray().Index()
            .GroupBy(cell => 1 + cell.Index % 3 * 5, cell => cell.Item))
        {
            Assert.Equal(group.Key, group.Average(), 4.5 * Math.Sqrt(group.Key / (Count / 3.0)));
        }
    }

    [Theory]
    [InlineData(1e-300, 5)]
    [InlineData(0.3, 1)]
    [InlineData(9.5, 400)]
    [InlineData(1e9, 3)]
    public void Rising_factorials_keep_their_digits(double start, int steps) =>
        Assert.Equal(Enumerable.Range(0, steps).Sum(step => Math.Log(start + step)), LogGamma.Rising(start, steps),
            1e-11 * steps);

    /// <summary>Rows of small counts, of the largest that the series takes, of one above it, and of none.</summary>
    [Theory]
    [InlineData(1e-300)]
    [InlineData(0.003)]
    [InlineData(0.15)]
    [InlineData(0.9)]
    public void The_series_of_rising_factorials_is_their_sum(double start)
    {
        int[][] rows = [[1], [1, 1, 2, 2, 2, 3, 40], [7, 1024], [2, 1025], []];
        var histogram = new CountHistogram(16);
        histogram.Clear(rows.Length);
        foreach ((int row, int[] counts) in rows.Index())
            Array.ForEach(counts, count => histogram.Add(row, count));
        histogram.Finish(Ranks.Alone);
        var series = new RisingSeries(histogram);
        series.Expand();
        foreach ((int row, int[] counts) in rows.Index())
        {
            double sum = counts.Sum(count => Enumerable.Range(0, count).Sum(step => Math.Log(start + step)));
            Assert.Equal(sum, series.At(row, start), 1e-13 * Math.Max(Math.Abs(sum), 1));
        }
    }

    [Theory]
    [InlineData(1.1, 0)]
    [InlineData(1.1, 9)]
    [InlineData(4, 2)]
    public void The_tail_integral_matches_a_fine_sum(double concentration, double arrival)
    {
        using TopicChain chain = new TopicModel { Concentration = concentration }.Start(Corpora.Ragged, seed: 1);
        TopicAtoms atoms = chain.Sampler.State.Atoms;
        double Integrand(double depth) => concentration * Math.Pow(1 - Math.Exp(-depth), concentration - 1)
            * (1 - Math.Exp(atoms.LogUnused(Math.Exp(-depth - arrival / concentration))));
        Assert.Equal(1, atoms.TailIntegral(arrival) / Integrate.DoubleExponential(Integrand, 0, 40, 1e-10), 1e-5);
    }

    private static float[] Gammas<T>(double shape, int count)
        where T : struct, ISingles<T>
    {
        var kernel = new GammaKernel<T>();
        var draws = new AlignedArray<float>(count + GammaKernel<T>.Group);
        kernel.Begin(new StreamKey(1), 2);
        kernel.Draw(shape, draws.Pointer, count);
        return draws.Span[..count].ToArray();
    }
}

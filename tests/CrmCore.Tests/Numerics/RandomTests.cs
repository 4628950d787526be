using CrmCore.Numerics;
using CrmCore.Testing;

namespace CrmCore.Tests.Numerics;

public class RandomTests
{
    [Fact]
    public void Vectors_of_normals_transform_their_streams_first_uniforms()
    {
        var key = new StreamKey(7);
        long[] items = [.. Enumerable.Range(0, 4001).Select(item => item * 0x1_0000_0003L)];
        double[] draws = Normals<Lanes256>(key, items);
        Assert.Equal(draws, Normals<Lanes128>(key, items));
        Assert.Equal(draws, Normals<Lanes512>(key, items));
        foreach ((long item, double draw) in items.Zip(draws))
        {
            RandomSource random = key.Stream(item);
            Assert.Equal(2 * Math.Sqrt(2 * random.NextExponential()) * double.CosPi(random.NextUniform()), draw, 1e-13);
        }
    }

    /// <summary>Ties, both signs, and magnitudes on each side of 2³² and 2⁵², where the halves meet.</summary>
    [Fact]
    public void Vectors_round_to_fixed_point_as_single_values_do()
    {
        var steps = new FixedPoint(1, 1);
        var random = new Random(1);
        IEnumerable<double> units =
            from exponent in Enumerable.Range(-2, 64)
            from start in new[] { 1, 1.5, 1 + random.NextDouble() }
            from nudge in new[] { -1, -0.5, 0, 0.5, 1.5 }
            from sign in new[] { -1, 1 }
            select sign * (Math.ScaleB(start, exponent) + nudge);
        foreach (double value in units.Select(each => each / steps.PerUnit))
        {
            long expected = steps.Encode(value);
            Assert.Equal(unchecked(2 * expected), Lanes128.SumIntegers(steps.Encode(Lanes128.Broadcast(value))));
            Assert.Equal(unchecked(4 * expected), Lanes256.SumIntegers(steps.Encode(Lanes256.Broadcast(value))));
            Assert.Equal(unchecked(8 * expected), Lanes512.SumIntegers(steps.Encode(Lanes512.Broadcast(value))));
        }
    }

    private static unsafe double[] Normals<T>(StreamKey key, long[] items)
        where T : struct, ILanes<T>
    {
        double[] room = [.. items.Select(BitConverter.Int64BitsToDouble), .. new double[items.Length + 16]];
        fixed (double* start = room)
            VectorRandom.ReplaceWithNormals<T>(key, start, items.Length, sd: 2);
        return room[..items.Length];
    }

    private const int Draws = 400_000;

    private delegate double Variate(ref RandomSource random);

    /// <summary>The known answers published with Random123, each pair of words written as one number.</summary>
    [Theory]
    [InlineData(0UL, 0UL, 0UL, 0xe169c58d_6627e8d5, 0x9b00dbd8_bc57ac4c)]
    [InlineData(ulong.MaxValue, ulong.MaxValue, ulong.MaxValue, 0x41c83b0e_408f276d, 0x6d5451fd_a20bc7c6)]
    [InlineData(0x299f31d0_a4093822, 0x85a308d3_243f6a88, 0x03707344_13198a2e,
        0x94fdcceb_d16cfe09, 0x24126ea1_5001e420)]
    public void Philox_gives_its_known_answers(ulong key, ulong item, ulong position, ulong first, ulong second) =>
        Assert.Equal((first, second), Philox.Block(key, item, position));

    [Fact]
    public void Uniforms_stay_strictly_inside_the_unit_interval()
    {
        Assert.True(Philox.ToUniform(0) > 0);
        Assert.True(Philox.ToUniform(ulong.MaxValue) < 1);
    }

    [Fact]
    public void Normals_have_their_moments() => Check((ref random) => 1 + random.NextNormal(), 1, 1);

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(40)]
    public void Gammas_have_their_moments(double shape) => Check((ref random) => random.NextGamma(shape), shape, shape);

    [Theory]
    [InlineData(0.001, 0.002)]
    [InlineData(2, 0.5)]
    [InlineData(3, 1000)]
    public void Betas_have_their_moments(double a, double b) =>
        Check((ref random) => random.NextBeta(a, b), a / (a + b), a * b / ((a + b) * (a + b) * (a + b + 1)));

    [Theory]
    [InlineData(0.7)]
    [InlineData(70)]
    [InlineData(1e5)]
    public void Poissons_have_their_moments(double mean) => Check((ref random) => random.NextPoisson(mean), mean, mean);

    [Fact]
    public void A_category_of_weight_zero_is_never_drawn() =>
        Check((ref random) => random.NextCategorical([0, 1, 0, 3, 0]), 2.5, 0.75);

    private static void Check(Variate variate, double mean, double variance)
    {
        var random = new RandomSource(1);
        MonteCarlo means = new("mean", Draws), variances = new("variance", Draws);
        for (int draw = 0; draw < Draws; draw++)
        {
            double value = variate(ref random);
            means.Add(value);
            variances.Add((value - mean) * (value - mean));
        }
        means.ShouldMatchClosely(mean);
        variances.ShouldMatch(variance, expectedError: 0);
    }
}

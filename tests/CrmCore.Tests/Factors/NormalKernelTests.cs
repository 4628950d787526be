using CrmCore.Factors;
using MathNet.Numerics;

namespace CrmCore.Tests.Factors;

/// <summary>The single-precision kernels against Math.NET, out to tails that no statistical test reaches.</summary>
public unsafe class NormalKernelTests
{
    private const int Lanes = NormalMath.Lanes;

    [Theory]
    [InlineData(-1e9f, 1e9f)]
    [InlineData(-0.3f, 1.2f)]
    [InlineData(0.7f, 0.704f)]
    [InlineData(2f, 2.02f)]
    [InlineData(-1e9f, -4f)]
    [InlineData(5.5f, 1e9f)]
    [InlineData(8f, 8.5f)]
    [InlineData(-1e9f, -9.5f)]
    [InlineData(20f, 20.1f)]
    public void A_truncated_normal_has_the_right_mass_and_quantiles(float from, float to)
    {
        float* lower = stackalloc float[Lanes], upper = stackalloc float[Lanes], values = stackalloc float[Lanes];
        new Span<float>(lower, Lanes).Fill(from);
        new Span<float>(upper, Lanes).Fill(to);
        int sign = from + to > 0 ? -1 : 1;
        double far = Cdf(Math.Min(sign * from, sign * to)), mass = Cdf(Math.Max(sign * from, sign * to)) - far;
        TruncatedNormal.LogMass(lower, upper, values);
        Assert.Equal(Math.Log(mass), values[0], 1e-4);

        for (int lane = 0; lane < Lanes; lane++)
            values[lane] = (lane + 0.5f) / Lanes;
        TruncatedNormal.Draw(lower, upper, values);
        for (int lane = 0; lane < Lanes; lane++)
        {
            double exact = -sign * Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * (far + mass * (lane + 0.5) / Lanes));
            Assert.Equal(exact, values[lane], 1e-5);
        }
    }

    private static double Cdf(double point) => SpecialFunctions.Erfc(-point / Constants.Sqrt2) / 2;
}

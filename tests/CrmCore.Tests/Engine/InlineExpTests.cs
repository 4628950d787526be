using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Tests.Engine;

public class InlineExpTests
{
    [Fact]
    public void It_has_fifteen_digits_over_its_whole_range()
    {
        for (double value = -708; value <= 708; value += 0.0137)
            Assert.InRange(Exp(value) / Math.Exp(value), 1 - 1e-15, 1 + 1e-15);
    }

    [Theory]
    [InlineData(710)]
    [InlineData(-1e300)]
    [InlineData(double.PositiveInfinity)]
    public void It_levels_off_beyond_its_range(double value) => Assert.Equal(Exp(708 * Math.Sign(value)), Exp(value));

    private static double Exp(double value) => InlineExp.Of(Vector256.Create(value))[3];
}

using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>
/// Sums of reals as 64-bit integers. Unlike floating-point sums they do not depend on order, and a term can be taken
/// out again exactly. The step is 2⁻⁶² of the largest possible sum, finer than a double resolves a sum of that size.
/// </summary>
internal readonly struct FixedPoint
{
    private readonly double perUnit;
    private readonly double step;

    /// <summary>For up to <paramref name="terms"/> terms of magnitude up to <paramref name="largest"/>.</summary>
    public FixedPoint(double largest, long terms)
    {
        int exponent = 61 - Math.ILogB(Math.Max(largest * Math.Max(terms, 1), 1e-280));
        perUnit = Math.ScaleB(1, exponent);
        step = Math.ScaleB(1, -exponent);
    }

    /// <summary>The power of two that turns a real into steps.</summary>
    public double PerUnit => perUnit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Encode(double value) => double.ConvertToIntegerNative<long>(Math.Round(value * perUnit));

    public double Decode(long steps) => steps * step;
}

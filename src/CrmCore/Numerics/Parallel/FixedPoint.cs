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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Encode<T>(T values)
        where T : struct, ILanes<T> => T.Round(values * T.Broadcast(perUnit));

    /// <summary>
    /// Rounds where no instruction does. Adding 1.5 × 2⁵² leaves a small integer in the low bits, so that is done for
    /// the multiples of 2³² and for the rest.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T RoundInHalves<T>(T values)
        where T : struct, ILanes<T>
    {
        T rounder = T.Broadcast(3L << 51), high = T.MultiplyAdd(values, T.Broadcast(1.0 / (1L << 32)), rounder);
        T low = T.MultiplyAdd(high - rounder, T.Broadcast(-(1L << 32)), values) + rounder;
        return T.AddIntegers(high << 32, T.SubtractIntegers(low, rounder));
    }

    public double Decode(long steps) => steps * step;
}

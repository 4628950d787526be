using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>
/// Logarithms and exponentials to about two units in the last place. The framework's handle every special value, and
/// its exponential works in doubles; the gamma draws need neither.
/// </summary>
internal static class SingleMath<T>
    where T : struct, ISingles<T>
{
    private const int BitsOfRootHalf = 0x3F3504F3;
    private const float LogTwo = 0.69314718f, LogTwoHigh = 0.693359375f, LogTwoLow = -2.1219444e-4f;

    /// <summary>Adding this rounds a small float to an integer, which is left in the low bits.</summary>
    private const float Rounder = 3 << 22;

    /// <summary>For positive, normal values: the exponent, plus 2 artanh((m − 1)/(m + 1)) for m near 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log(T value)
    {
        T bits = T.AddIntegers(value, T.FromBits(-BitsOfRootHalf)), one = T.Broadcast(1);
        T mantissa = T.AddIntegers(bits & T.FromBits(0x7FFFFF), T.FromBits(BitsOfRootHalf));
        T ratio = (mantissa - one) / (mantissa + one), square = ratio * ratio;
        T series = T.MultiplyAdd(square, T.Broadcast(2f / 9), T.Broadcast(2f / 7));
        series = T.MultiplyAdd(square, series, T.Broadcast(2f / 5));
        series = T.MultiplyAdd(square, series, T.Broadcast(2f / 3));
        series = T.MultiplyAdd(square, series, T.Broadcast(2));
        return T.MultiplyAdd(T.FromIntegers(bits >> 23), T.Broadcast(LogTwo), ratio * series);
    }

    /// <summary>For values between −87 and 87.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp(T value)
    {
        T rounded = T.MultiplyAdd(value, T.Broadcast(1 / LogTwo), T.Broadcast(Rounder));
        T twos = rounded - T.Broadcast(Rounder);
        T rest = T.MultiplyAdd(twos, T.Broadcast(-LogTwoLow), T.MultiplyAdd(twos, T.Broadcast(-LogTwoHigh), value));
        return T.AddIntegers(ExpExcess(rest) + rest + T.Broadcast(1), rounded << 23);
    }

    /// <summary>eˣ − 1 − x without cancellation, for |x| up to 0.35.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ExpExcess(T value)
    {
        T series = T.MultiplyAdd(value, T.Broadcast(1f / 5040), T.Broadcast(1f / 720));
        series = T.MultiplyAdd(value, series, T.Broadcast(1f / 120));
        series = T.MultiplyAdd(value, series, T.Broadcast(1f / 24));
        series = T.MultiplyAdd(value, series, T.Broadcast(1f / 6));
        series = T.MultiplyAdd(value, series, T.Broadcast(1f / 2));
        return value * value * series;
    }
}

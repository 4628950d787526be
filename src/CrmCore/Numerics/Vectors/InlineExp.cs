using System.Runtime.CompilerServices;
using static System.Runtime.Intrinsics.Vector256;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Numerics;

/// <summary>
/// eˣ to a few units in the last place. The framework's version is a call, which makes the loop around it keep its
/// sums in memory. Beyond ±708 the result stays at its value there.
/// </summary>
internal static class InlineExp
{
    private const double Limit = 708;
    private const double Log2OfE = 1.4426950408889634;
    private const double LogOfTwoHigh = 0.6931471803691238;
    private const double LogOfTwoLow = 1.9082149292705877e-10;

    /// <summary>Adding this rounds to a whole number, and leaves it with the exponent's bias in the low bits.</summary>
    private const double Rounder = (3L << 51) + 1023;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Of(Lanes value)
    {
        value = MinNative(Create(Limit), MaxNative(Create(-Limit), value));
        Lanes shifted = MultiplyAddEstimate(value, Create(Log2OfE), Create(Rounder));
        Lanes halvings = Create(Rounder) - shifted;
        Lanes rest = MultiplyAddEstimate(halvings, Create(LogOfTwoHigh), value);
        rest = MultiplyAddEstimate(halvings, Create(LogOfTwoLow), rest);

        // Taylor's series to the twelfth power, as two chains that the processor runs side by side.
        Lanes square = rest * rest;
        Lanes even = MultiplyAddEstimate(square, Create(1.0 / 479001600), Create(1.0 / 3628800));
        Lanes odd = MultiplyAddEstimate(square, Create(1.0 / 39916800), Create(1.0 / 362880));
        even = MultiplyAddEstimate(square, even, Create(1.0 / 40320));
        odd = MultiplyAddEstimate(square, odd, Create(1.0 / 5040));
        even = MultiplyAddEstimate(square, even, Create(1.0 / 720));
        odd = MultiplyAddEstimate(square, odd, Create(1.0 / 120));
        even = MultiplyAddEstimate(square, even, Create(1.0 / 24));
        odd = MultiplyAddEstimate(square, odd, Create(1.0 / 6));
        even = MultiplyAddEstimate(square, even, Create(0.5));
        odd = MultiplyAddEstimate(square, odd, Lanes.One);
        even = MultiplyAddEstimate(square, even, Lanes.One);
        return MultiplyAddEstimate(rest, odd, even) * (shifted << 52);
    }
}

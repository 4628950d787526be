using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Signatures;

/// <summary>
/// Four doubles at a time, on every processor, so that sums are taken in one order. The kernels take spans whose
/// lengths are padded to a multiple of four.
/// </summary>
internal static class Quads
{
    public const int Size = 4;

    public static int Padded(int length) => (length + Size - 1) / Size * Size;

    public static Span<Vector256<double>> Of(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);

    public static ReadOnlySpan<Vector256<double>> Read(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Vector256<double> value) => value[0] + value[2] + (value[1] + value[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> MultiplyAdd(
        Vector256<double> left, Vector256<double> right, Vector256<double> sum) =>
        Vector256.MultiplyAddEstimate(left, right, sum);

    /// <summary>The sum of a span of any length.</summary>
    public static double Total(ReadOnlySpan<double> values)
    {
        Vector256<double> sum = default;
        foreach (Vector256<double> quad in Read(values))
            sum += quad;
        double total = Sum(sum);
        foreach (double value in values[(values.Length / Size * Size)..])
            total += value;
        return total;
    }

    /// <summary>The sum of the logarithms of a span of any length.</summary>
    public static double TotalLog(ReadOnlySpan<double> values)
    {
        Vector256<double> sum = default;
        foreach (Vector256<double> quad in Read(values))
            sum += Log(quad);
        double total = Sum(sum);
        foreach (double value in values[(values.Length / Size * Size)..])
            total += Math.Log(value);
        return total;
    }

    /// <summary>
    /// For positive, normal values: the exponent, plus 2 artanh((m − 1)/(m + 1)) for m near 1. The framework's handles
    /// every special value and is not inlined, which costs the cell loops their registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Log(Vector256<double> value)
    {
        const long RootHalf = 0x3FE6A09E667F3BCD, One = 0x3FF0000000000000, TwoTo52 = 0x4330000000000000;
        Vector256<long> bits = value.AsInt64() + Vector256.Create(One - RootHalf);
        Vector256<double> exponent =
            ((bits >>> 52) | Vector256.Create(TwoTo52)).AsDouble() - Vector256.Create((1L << 52) + 1023.0);
        Vector256<double> mantissa =
            ((bits & Vector256.Create((1L << 52) - 1)) + Vector256.Create(RootHalf)).AsDouble();
        Vector256<double> ratio = (mantissa - Vector256<double>.One) / (mantissa + Vector256<double>.One);
        Vector256<double> square = ratio * ratio, fourth = square * square;
        Vector256<double> even = MultiplyAdd(fourth, Vector256.Create(2.0 / 17), Vector256.Create(2.0 / 13));
        Vector256<double> odd = MultiplyAdd(fourth, Vector256.Create(2.0 / 19), Vector256.Create(2.0 / 15));
        even = MultiplyAdd(fourth, even, Vector256.Create(2.0 / 9));
        odd = MultiplyAdd(fourth, odd, Vector256.Create(2.0 / 11));
        even = MultiplyAdd(fourth, even, Vector256.Create(2.0 / 5));
        odd = MultiplyAdd(fourth, odd, Vector256.Create(2.0 / 7));
        even = MultiplyAdd(fourth, even, Vector256.Create(2.0));
        odd = MultiplyAdd(fourth, odd, Vector256.Create(2.0 / 3));
        return MultiplyAdd(exponent, Vector256.Create(0.6931471805599453), ratio * MultiplyAdd(square, odd, even));
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Numerics;

/// <summary>Short dense loops whose rounding depends on neither the processor's vector width nor alignment.</summary>
internal static class VectorMath
{
    /// <summary>The widest vectors that this process runs in hardware.</summary>
    public static int WidestBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Vector256<double>> lefts = MemoryMarshal.Cast<double, Vector256<double>>(left);
        ReadOnlySpan<Vector256<double>> rights = MemoryMarshal.Cast<double, Vector256<double>>(right[..left.Length]);
        Vector256<double> even = default, odd = default;
        int index = 0;
        for (; index + 1 < lefts.Length; index += 2)
        {
            even += lefts[index] * rights[index];
            odd += lefts[index + 1] * rights[index + 1];
        }
        if (index < lefts.Length)
            even += lefts[index] * rights[index];
        even += odd;
        double sum = even[0] + even[1] + (even[2] + even[3]);
        for (index = lefts.Length * 4; index < left.Length; index++)
            sum += left[index] * right[index];
        return sum;
    }

    /// <summary>
    /// target += source, or −= it. At a row's length, the library's checks would cost more than the sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<long> target, ReadOnlySpan<long> source, bool negate)
    {
        Span<Vector256<long>> targets = MemoryMarshal.Cast<long, Vector256<long>>(target);
        ReadOnlySpan<Vector256<long>> sources = MemoryMarshal.Cast<long, Vector256<long>>(source[..target.Length]);
        for (int index = 0; index < targets.Length; index++)
            targets[index] += negate ? -sources[index] : sources[index];
        for (int index = targets.Length * 4; index < target.Length; index++)
            target[index] += negate ? -source[index] : source[index];
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        Span<Vector256<double>> targets = MemoryMarshal.Cast<double, Vector256<double>>(target);
        ReadOnlySpan<Vector256<double>> sources =
            MemoryMarshal.Cast<double, Vector256<double>>(source[..target.Length]);
        for (int index = 0; index < targets.Length; index++)
            targets[index] += sources[index] * factor;
        for (int index = targets.Length * 4; index < target.Length; index++)
            target[index] += source[index] * factor;
    }
}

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

    /// <summary>At a row's length, a call to the library's copy would cost more than the copying.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(Span<double> target, ReadOnlySpan<double> source)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double from = ref MemoryMarshal.GetReference(source[..target.Length]);
        nuint index = 0, length = (nuint)target.Length;
        for (; index + 4 <= length; index += 4)
            Vector256.LoadUnsafe(ref from, index).StoreUnsafe(ref to, index);
        for (; index < length; index++)
            Unsafe.Add(ref to, index) = Unsafe.Add(ref from, index);
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source) =>
        AddScaled(target, factor, source, target);

    /// <summary>target = start + factor · source, where no narrower store has just written either.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaledWide(
        ReadOnlySpan<double> start, double factor, ReadOnlySpan<double> source, Span<double> target)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double left = ref MemoryMarshal.GetReference(start[..target.Length]);
        ref double right = ref MemoryMarshal.GetReference(source[..target.Length]);
        nuint index = 0, length = (nuint)target.Length;
        for (; Vector512.IsHardwareAccelerated && index + 8 <= length; index += 8)
        {
            (Vector512.LoadUnsafe(ref left, index) + Vector512.LoadUnsafe(ref right, index) * factor)
                .StoreUnsafe(ref to, index);
        }
        AddScaled(start[(int)index..], factor, source[(int)index..], target[(int)index..]);
    }

    /// <summary>target = start + factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(
        ReadOnlySpan<double> start, double factor, ReadOnlySpan<double> source, Span<double> target)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double left = ref MemoryMarshal.GetReference(start[..target.Length]);
        ref double right = ref MemoryMarshal.GetReference(source[..target.Length]);
        nuint index = 0, length = (nuint)target.Length;
        for (Vector256<double> factors = Vector256.Create(factor); index + 4 <= length; index += 4)
        {
            (Vector256.LoadUnsafe(ref left, index) + Vector256.LoadUnsafe(ref right, index) * factors)
                .StoreUnsafe(ref to, index);
        }
        for (; index < length; index++)
            Unsafe.Add(ref to, index) = Unsafe.Add(ref left, index) + Unsafe.Add(ref right, index) * factor;
    }
}

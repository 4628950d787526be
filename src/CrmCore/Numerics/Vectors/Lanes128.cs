using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Two doubles.</summary>
internal readonly unsafe struct Lanes128(Vector128<double> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<double> lanes = lanes;

    public static int Count => 2;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 left, Lanes128 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 left, Lanes128 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <<(Lanes128 value, int count) => new(value.lanes << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >>>(Lanes128 value, int count) => new(value.lanes >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 left, Lanes128 right, Lanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Exp(Lanes128 value) => new(Vector128.Exp(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Log(Lanes128 value) => new(Vector128.Log(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 value) => new(Vector128.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 left, Lanes128 right) => new(Vector128.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static double Largest(Lanes128 value) => double.MaxNative(value.lanes[0], value.lanes[1]);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddIntegers(Lanes128 left, Lanes128 right) =>
        new((left.lanes.AsInt64() + right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 SubtractIntegers(Lanes128 left, Lanes128 right) =>
        new((left.lanes.AsInt64() - right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static long SumIntegers(Lanes128 value) => Vector128.Sum(value.lanes.AsInt64());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Round(Lanes128 value) => FixedPoint.RoundInHalves(value);

    [MethodImpl(AggressiveInlining)]
    public static ulong Less(Lanes128 left, Lanes128 right) =>
        Vector128.LessThan(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Where(ulong mask, Lanes128 value)
    {
        Vector128<ulong> own = Vector128.Create(1UL, 2);
        return new(Vector128.Equals(Vector128.Create(mask) & own, own).AsDouble() & value.lanes);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 FromBits(ulong bits) => new(Vector128.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 CountFrom(ulong first) =>
        new((Vector128.Create(first) + Vector128<ulong>.Indices).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyLowHalves(Lanes128 left, Lanes128 right) =>
        new(MultiplyLowHalves(left.lanes.AsUInt64(), right.lanes.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Vector128<ulong> MultiplyLowHalves(Vector128<ulong> left, Vector128<ulong> right)
    {
        if (Sse2.IsSupported)
            return Sse2.Multiply(left.AsUInt32(), right.AsUInt32());

        // NEON has no product of 64-bit lanes, so the portable one below would be scalar there.
        if (AdvSimd.IsSupported)
        {
            return AdvSimd.MultiplyWideningLower(
                AdvSimd.ExtractNarrowingLower(left), AdvSimd.ExtractNarrowingLower(right));
        }
        Vector128<ulong> low = Vector128.Create((ulong)uint.MaxValue);
        return (left & low) * (right & low);
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(double* destination) => lanes.Store(destination);
}

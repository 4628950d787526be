using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Four doubles.</summary>
internal readonly unsafe struct Lanes256(Vector256<double> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<double> lanes = lanes;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 left, Lanes256 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 left, Lanes256 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <<(Lanes256 value, int count) => new(value.lanes << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >>>(Lanes256 value, int count) => new(value.lanes >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 left, Lanes256 right, Lanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Exp(Lanes256 value) => new(Vector256.Exp(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Log(Lanes256 value) => new(Vector256.Log(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 value) => new(Vector256.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 left, Lanes256 right) => new(Vector256.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static double Largest(Lanes256 value) =>
        Lanes128.Largest(new(Vector128.MaxNative(value.lanes.GetLower(), value.lanes.GetUpper())));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddIntegers(Lanes256 left, Lanes256 right) =>
        new((left.lanes.AsInt64() + right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 SubtractIntegers(Lanes256 left, Lanes256 right) =>
        new((left.lanes.AsInt64() - right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static long SumIntegers(Lanes256 value) => Vector256.Sum(value.lanes.AsInt64());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Round(Lanes256 value) => FixedPoint.RoundInHalves(value);

    [MethodImpl(AggressiveInlining)]
    public static ulong Less(Lanes256 left, Lanes256 right) =>
        Vector256.LessThan(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Where(ulong mask, Lanes256 value)
    {
        Vector256<ulong> own = Vector256.Create(1UL, 2, 4, 8);
        return new(Vector256.Equals(Vector256.Create(mask) & own, own).AsDouble() & value.lanes);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 FromBits(ulong bits) => new(Vector256.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 CountFrom(ulong first) =>
        new((Vector256.Create(first) + Vector256<ulong>.Indices).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyLowHalves(Lanes256 left, Lanes256 right)
    {
        if (Avx2.IsSupported)
            return new(Avx2.Multiply(left.lanes.AsUInt32(), right.lanes.AsUInt32()).AsDouble());
        Vector256<ulong> first = left.lanes.AsUInt64(), second = right.lanes.AsUInt64();
        return new(Vector256.Create(
            Lanes128.MultiplyLowHalves(first.GetLower(), second.GetLower()),
            Lanes128.MultiplyLowHalves(first.GetUpper(), second.GetUpper())).AsDouble());
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(double* destination) => lanes.Store(destination);
}

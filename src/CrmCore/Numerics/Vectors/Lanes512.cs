using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Eight doubles.</summary>
internal readonly unsafe struct Lanes512(Vector512<double> lanes) : ILanes<Lanes512>
{
    private readonly Vector512<double> lanes = lanes;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 left, Lanes512 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 left, Lanes512 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <<(Lanes512 value, int count) => new(value.lanes << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >>>(Lanes512 value, int count) => new(value.lanes >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyAdd(Lanes512 left, Lanes512 right, Lanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Exp(Lanes512 value) => new(Vector512.Exp(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Log(Lanes512 value) => new(Vector512.Log(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 value) => new(Vector512.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 left, Lanes512 right) => new(Vector512.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static double Largest(Lanes512 value) =>
        Lanes256.Largest(new(Vector256.MaxNative(value.lanes.GetLower(), value.lanes.GetUpper())));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddIntegers(Lanes512 left, Lanes512 right) =>
        new((left.lanes.AsInt64() + right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 SubtractIntegers(Lanes512 left, Lanes512 right) =>
        new((left.lanes.AsInt64() - right.lanes.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static long SumIntegers(Lanes512 value) => Vector512.Sum(value.lanes.AsInt64());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Round(Lanes512 value) => Avx512DQ.IsSupported
        ? new(Avx512DQ.ConvertToVector512Int64(value.lanes).AsDouble())
        : FixedPoint.RoundInHalves(value);

    [MethodImpl(AggressiveInlining)]
    public static ulong Less(Lanes512 left, Lanes512 right) =>
        Vector512.LessThan(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Where(ulong mask, Lanes512 value)
    {
        Vector512<ulong> own = Vector512.Create(1UL, 2, 4, 8, 16, 32, 64, 128);
        return new(Vector512.Equals(Vector512.Create(mask) & own, own).AsDouble() & value.lanes);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 FromBits(ulong bits) => new(Vector512.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 CountFrom(ulong first) =>
        new((Vector512.Create(first) + Vector512<ulong>.Indices).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyLowHalves(Lanes512 left, Lanes512 right)
    {
        if (Avx512F.IsSupported)
            return new(Avx512F.Multiply(left.lanes.AsUInt32(), right.lanes.AsUInt32()).AsDouble());
        Vector512<ulong> low = Vector512.Create((ulong)uint.MaxValue);
        return new(((left.lanes.AsUInt64() & low) * (right.lanes.AsUInt64() & low)).AsDouble());
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(double* destination) => lanes.Store(destination);
}

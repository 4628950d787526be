using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Eight floats.</summary>
internal readonly unsafe struct Singles256(Vector256<float> lanes) : ISingles<Singles256>
{
    private readonly Vector256<float> lanes = lanes;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator +(Singles256 left, Singles256 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator -(Singles256 left, Singles256 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator *(Singles256 left, Singles256 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator /(Singles256 left, Singles256 right) => new(left.lanes / right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator &(Singles256 left, Singles256 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator ^(Singles256 left, Singles256 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator >>>(Singles256 value, int count) =>
        new((value.lanes.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator <<(Singles256 value, int count) =>
        new((value.lanes.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 operator >>(Singles256 value, int count) =>
        new((value.lanes.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 MultiplyAdd(Singles256 left, Singles256 right, Singles256 addend) =>
        new(Vector256.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Min(Singles256 left, Singles256 right) =>
        new(Vector256.MinNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Max(Singles256 left, Singles256 right) =>
        new(Vector256.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Sqrt(Singles256 value) => new(Vector256.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong AtMost(Singles256 left, Singles256 right) =>
        Vector256.LessThanOrEqual(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles256 IfAtMost(Singles256 left, Singles256 right, Singles256 then, Singles256 otherwise) =>
        new(Vector256.ConditionalSelect(
            Vector256.LessThanOrEqual(left.lanes, right.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 FromBits(int bits) => new(Vector256.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 RotateLeft(Singles256 value, [ConstantExpected] byte count) =>
        value << count ^ value >>> 32 - count;

    [MethodImpl(AggressiveInlining)]
    public static Singles256 AddIntegers(Singles256 left, Singles256 right) =>
        new((left.lanes.AsInt32() + right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 SubtractIntegers(Singles256 left, Singles256 right) =>
        new((left.lanes.AsInt32() - right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles256 EqualIntegers(Singles256 left, Singles256 right) =>
        new(Vector256.Equals(left.lanes.AsInt32(), right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static ulong Signs(Singles256 value) => value.lanes.ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles256 FromIntegers(Singles256 integers) =>
        new(Vector256.ConvertToSingle(integers.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Gather(float* source, uint* indices) => new(Gather256(source, indices));

    [MethodImpl(AggressiveInlining)]
    public static Vector256<float> Gather256(float* source, uint* indices) =>
        Vector256.Create(Singles128.Gather128(source, indices), Singles128.Gather128(source, indices + 4));

    [MethodImpl(AggressiveInlining)]
    public static void Pack(Singles256 values, Singles256 signs, float* destination) =>
        LaneMoves.Pack(values.lanes, signs.lanes).Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Singles256 ReplaceNegatives(Singles256 values, float* source) =>
        new(LaneMoves.Replace(values.lanes, Vector256.Load(source)));

    [MethodImpl(AggressiveInlining)]
    public static ulong PositiveIntegers(Singles256 integers) =>
        Vector256.GreaterThan(integers.lanes.AsInt32(), Vector256<int>.Zero).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles256 RunningSum(Singles256 value) => new(RunningSum(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Vector256<float> RunningSum(Vector256<float> sum)
    {
        // An index of -1 selects zero.
        sum += Vector256.Shuffle(sum, Vector256.Create(-1, 0, 1, 2, -1, 4, 5, 6));
        sum += Vector256.Shuffle(sum, Vector256.Create(-1, -1, 0, 1, -1, -1, 4, 5));
        return sum + Vector256.Shuffle(sum, Vector256.Create(-1, -1, -1, -1, 3, 3, 3, 3));
    }

    [MethodImpl(AggressiveInlining)]
    public static Singles256 Last(Singles256 value) => new(Vector256.Shuffle(value.lanes, Vector256.Create(7)));

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Singles256 value) => Vector256.Sum(value.lanes);

    public static void FillUniforms(StreamKey key, long item, long batch, float* destination) =>
        UniformBatch.Fill<Lanes256>(key, item, batch, destination);

    [MethodImpl(AggressiveInlining)]
    public void Store(float* destination) => lanes.Store(destination);
}

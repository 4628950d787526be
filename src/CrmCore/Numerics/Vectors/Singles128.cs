using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Four floats.</summary>
internal readonly unsafe struct Singles128(Vector128<float> lanes) : ISingles<Singles128>
{
    private readonly Vector128<float> lanes = lanes;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator +(Singles128 left, Singles128 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator -(Singles128 left, Singles128 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator *(Singles128 left, Singles128 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator /(Singles128 left, Singles128 right) => new(left.lanes / right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator &(Singles128 left, Singles128 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator ^(Singles128 left, Singles128 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator >>>(Singles128 value, int count) =>
        new((value.lanes.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator <<(Singles128 value, int count) =>
        new((value.lanes.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 operator >>(Singles128 value, int count) =>
        new((value.lanes.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 MultiplyAdd(Singles128 left, Singles128 right, Singles128 addend) =>
        new(Vector128.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Min(Singles128 left, Singles128 right) =>
        new(Vector128.MinNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Max(Singles128 left, Singles128 right) =>
        new(Vector128.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Sqrt(Singles128 value) => new(Vector128.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong AtMost(Singles128 left, Singles128 right) =>
        Vector128.LessThanOrEqual(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles128 IfAtMost(Singles128 left, Singles128 right, Singles128 then, Singles128 otherwise) =>
        new(Vector128.ConditionalSelect(
            Vector128.LessThanOrEqual(left.lanes, right.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 FromBits(int bits) => new(Vector128.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 RotateLeft(Singles128 value, [ConstantExpected] byte count) =>
        value << count ^ value >>> 32 - count;

    [MethodImpl(AggressiveInlining)]
    public static Singles128 AddIntegers(Singles128 left, Singles128 right) =>
        new((left.lanes.AsInt32() + right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 SubtractIntegers(Singles128 left, Singles128 right) =>
        new((left.lanes.AsInt32() - right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles128 EqualIntegers(Singles128 left, Singles128 right) =>
        new(Vector128.Equals(left.lanes.AsInt32(), right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static ulong Signs(Singles128 value) => value.lanes.ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles128 FromIntegers(Singles128 integers) =>
        new(Vector128.ConvertToSingle(integers.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Gather(float* source, uint* indices) => new(Gather128(source, indices));

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> Gather128(float* source, uint* indices) =>
        Vector128.Create(source[indices[0]], source[indices[1]], source[indices[2]], source[indices[3]]);

    [MethodImpl(AggressiveInlining)]
    public static void Pack(Singles128 values, Singles128 signs, float* destination) =>
        LaneMoves.Pack(values.lanes, signs.lanes).Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Singles128 ReplaceNegatives(Singles128 values, float* source) =>
        new(LaneMoves.Replace(values.lanes, Vector128.Load(source)));

    [MethodImpl(AggressiveInlining)]
    public static ulong PositiveIntegers(Singles128 integers) =>
        Vector128.GreaterThan(integers.lanes.AsInt32(), Vector128<int>.Zero).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles128 RunningSum(Singles128 value)
    {
        // An index of -1 selects zero.
        Vector128<float> sum = value.lanes + Vector128.Shuffle(value.lanes, Vector128.Create(-1, 0, 1, 2));
        return new(sum + Vector128.Shuffle(sum, Vector128.Create(-1, -1, 0, 1)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Singles128 Last(Singles128 value) => new(Vector128.Shuffle(value.lanes, Vector128.Create(3)));

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Singles128 value) => Vector128.Sum(value.lanes);

    public static void FillUniforms(StreamKey key, long item, long batch, float* destination) =>
        UniformBatch.Fill<Lanes128>(key, item, batch, destination);

    [MethodImpl(AggressiveInlining)]
    public void Store(float* destination) => lanes.Store(destination);
}

using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>Sixteen floats.</summary>
internal readonly unsafe struct Singles512(Vector512<float> lanes) : ISingles<Singles512>
{
    private readonly Vector512<float> lanes = lanes;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator +(Singles512 left, Singles512 right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator -(Singles512 left, Singles512 right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator *(Singles512 left, Singles512 right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator /(Singles512 left, Singles512 right) => new(left.lanes / right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator &(Singles512 left, Singles512 right) => new(left.lanes & right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator ^(Singles512 left, Singles512 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator >>>(Singles512 value, int count) =>
        new((value.lanes.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator <<(Singles512 value, int count) =>
        new((value.lanes.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 operator >>(Singles512 value, int count) =>
        new((value.lanes.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 MultiplyAdd(Singles512 left, Singles512 right, Singles512 addend) =>
        new(Vector512.MultiplyAddEstimate(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Min(Singles512 left, Singles512 right) =>
        new(Vector512.MinNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Max(Singles512 left, Singles512 right) =>
        new(Vector512.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Sqrt(Singles512 value) => new(Vector512.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong AtMost(Singles512 left, Singles512 right) =>
        Vector512.LessThanOrEqual(left.lanes, right.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles512 IfAtMost(Singles512 left, Singles512 right, Singles512 then, Singles512 otherwise) =>
        new(Vector512.ConditionalSelect(
            Vector512.LessThanOrEqual(left.lanes, right.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Singles512 FromBits(int bits) => new(Vector512.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 RotateLeft(Singles512 value, [ConstantExpected] byte count) =>
        Avx512F.IsSupported
            ? new(Avx512F.RotateLeft(value.lanes.AsInt32(), count).AsSingle())
            : value << count ^ value >>> 32 - count;

    [MethodImpl(AggressiveInlining)]
    public static Singles512 AddIntegers(Singles512 left, Singles512 right) =>
        new((left.lanes.AsInt32() + right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 SubtractIntegers(Singles512 left, Singles512 right) =>
        new((left.lanes.AsInt32() - right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Singles512 EqualIntegers(Singles512 left, Singles512 right) =>
        new(Vector512.Equals(left.lanes.AsInt32(), right.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static ulong Signs(Singles512 value) => value.lanes.ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles512 FromIntegers(Singles512 integers) =>
        new(Vector512.ConvertToSingle(integers.lanes.AsInt32()));

    // Vector512.Create of two halves compiles to inserts into the result before, which chains one gather to the next.
    [MethodImpl(AggressiveInlining)]
    public static Singles512 Gather(float* source, uint* indices) => new(
        Singles256.Gather256(source, indices).ToVector512Unsafe().WithUpper(Singles256.Gather256(source, indices + 8)));

    [MethodImpl(AggressiveInlining)]
    public static void Pack(Singles512 values, Singles512 signs, float* destination)
    {
        if (Avx512F.IsSupported)
        {
            Avx512F.Compress(Vector512<float>.Zero, Vector512.IsNegative(signs.lanes), values.lanes).Store(destination);
            return;
        }
        LaneMoves.Pack(values.lanes.GetLower(), signs.lanes.GetLower()).Store(destination);
        LaneMoves.Pack(values.lanes.GetUpper(), signs.lanes.GetUpper()).Store(destination + LowerNegatives(signs));
    }

    [MethodImpl(AggressiveInlining)]
    public static Singles512 ReplaceNegatives(Singles512 values, float* source) => new(Avx512F.IsSupported
        ? Avx512F.Expand(values.lanes, Vector512.IsNegative(values.lanes), Vector512.Load(source))
        : Vector512.Create(
            LaneMoves.Replace(values.lanes.GetLower(), Vector256.Load(source)),
            LaneMoves.Replace(values.lanes.GetUpper(), Vector256.Load(source + LowerNegatives(values)))));

    [MethodImpl(AggressiveInlining)]
    public static ulong PositiveIntegers(Singles512 integers) =>
        Vector512.GreaterThan(integers.lanes.AsInt32(), Vector512<int>.Zero).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Singles512 RunningSum(Singles512 value)
    {
        Vector512<int> sum = value.lanes.AsInt32(), zero = Vector512<int>.Zero;
        if (!Avx512F.IsSupported)
        {
            Vector256<float> lower = Singles256.RunningSum(value.lanes.GetLower());
            Vector256<float> upper = Singles256.RunningSum(value.lanes.GetUpper());
            return new(Vector512.Create(lower, upper + Vector256.Create(lower[7])));
        }
        sum = (sum.AsSingle() + Avx512F.AlignRight32(sum, zero, 15).AsSingle()).AsInt32();
        sum = (sum.AsSingle() + Avx512F.AlignRight32(sum, zero, 14).AsSingle()).AsInt32();
        sum = (sum.AsSingle() + Avx512F.AlignRight32(sum, zero, 12).AsSingle()).AsInt32();
        return new(sum.AsSingle() + Avx512F.AlignRight32(sum, zero, 8).AsSingle());
    }

    [MethodImpl(AggressiveInlining)]
    public static Singles512 Last(Singles512 value) => new(Vector512.Shuffle(value.lanes, Vector512.Create(15)));

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Singles512 value) => Vector512.Sum(value.lanes);

    public static void FillUniforms(StreamKey key, long item, long batch, float* destination) =>
        UniformBatch.Fill<Lanes512>(key, item, batch, destination);

    [MethodImpl(AggressiveInlining)]
    public void Store(float* destination) => lanes.Store(destination);

    private static int LowerNegatives(Singles512 values) => BitOperations.PopCount(Signs(values) & 0xFF);
}

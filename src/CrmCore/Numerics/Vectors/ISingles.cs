using System.Diagnostics.CodeAnalysis;

namespace CrmCore.Numerics;

/// <summary>
/// A vector of single-precision floats, so that one kernel source serves every width. Bitwise operators and the
/// members that say so treat each lane as a signed 32-bit integer. A mask is an integer with a bit for each lane.
/// </summary>
internal unsafe interface ISingles<T>
    where T : struct, ISingles<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T left, T right);
    static abstract T operator -(T left, T right);
    static abstract T operator *(T left, T right);
    static abstract T operator /(T left, T right);
    static abstract T operator &(T left, T right);
    static abstract T operator ^(T left, T right);
    static abstract T operator >>>(T value, int count);
    static abstract T operator <<(T value, int count);
    static abstract T operator >>(T value, int count);

    static abstract T Load(float* source);
    static abstract T Broadcast(float value);
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Min(T left, T right);
    static abstract T Max(T left, T right);
    static abstract T Sqrt(T value);

    /// <summary>The mask of the lanes where left ≤ right.</summary>
    static abstract ulong AtMost(T left, T right);

    /// <summary>In each lane, <paramref name="then"/> where left ≤ right.</summary>
    static abstract T IfAtMost(T left, T right, T then, T otherwise);

    /// <summary>This integer in every lane.</summary>
    static abstract T FromBits(int bits);

    static abstract T RotateLeft(T value, [ConstantExpected] byte count);
    static abstract T AddIntegers(T left, T right);
    static abstract T SubtractIntegers(T left, T right);

    /// <summary>The integer −1 in the lanes whose integers are equal, and 0 in the others.</summary>
    static abstract T EqualIntegers(T left, T right);

    /// <summary>The mask of the lanes whose sign bit is set.</summary>
    static abstract ulong Signs(T value);

    /// <summary>The floats nearest to the lanes' integers.</summary>
    static abstract T FromIntegers(T integers);

    /// <summary>The mask of the lanes whose integer is above 0.</summary>
    static abstract ulong PositiveIntegers(T integers);

    /// <summary>The floats at as many indices as there are lanes. Plain loads beat the instruction.</summary>
    static abstract T Gather(float* source, uint* indices);

    /// <summary>
    /// Writes the values of the lanes whose sign is set, one after another. The rest of a vector's room is overwritten.
    /// </summary>
    static abstract void Pack(T values, T signs, float* destination);

    /// <summary>Gives the lanes whose sign is set the next floats of a source, which has a vector's room.</summary>
    static abstract T ReplaceNegatives(T values, float* source);

    /// <summary>In each lane, the sum of that lane and those before it.</summary>
    static abstract T RunningSum(T value);

    /// <summary>The last lane in every lane.</summary>
    static abstract T Last(T value);

    static abstract float Sum(T value);

    /// <inheritdoc cref="UniformBatch.Fill"/>
    static abstract void FillUniforms(StreamKey key, long item, long batch, float* destination);

    void Store(float* destination);
}

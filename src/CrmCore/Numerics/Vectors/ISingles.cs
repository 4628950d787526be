namespace CrmCore.Numerics;

/// <summary>
/// A vector of single-precision floats, so that one kernel source serves every width. The shifts, <c>&amp;</c> and the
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
    static abstract T operator <<(T value, int count);
    static abstract T operator >>(T value, int count);

    static abstract T Load(float* source);
    static abstract T Broadcast(float value);
    static abstract T MultiplyAdd(T left, T right, T addend);

    /// <summary>Each lane's sum of products over a block of the table of topics.</summary>
    static abstract T BlockProducts(float* left, float* right);

    static abstract T Min(T left, T right);
    static abstract T Max(T left, T right);
    static abstract T Sqrt(T value);

    /// <summary>The mask of the lanes where left ≤ right.</summary>
    static abstract ulong AtMost(T left, T right);

    /// <summary>In each lane, <paramref name="then"/> where left ≤ right.</summary>
    static abstract T IfAtMost(T left, T right, T then, T otherwise);

    /// <summary>This integer in every lane.</summary>
    static abstract T FromBits(int bits);

    static abstract T AddIntegers(T left, T right);

    /// <summary>The floats nearest to the lanes' integers.</summary>
    static abstract T FromIntegers(T integers);

    /// <summary>The mask of the lanes whose integer is above 0.</summary>
    static abstract ulong PositiveIntegers(T integers);

    /// <summary>In each lane, the sum of that lane and those before it.</summary>
    static abstract T RunningSum(T value);

    /// <summary>The last lane in every lane.</summary>
    static abstract T Last(T value);

    static abstract float Sum(T value);

    /// <inheritdoc cref="UniformBatch.Fill"/>
    static abstract void FillUniforms(StreamKey key, long item, long batch, float* destination);

    void Store(float* destination);
}

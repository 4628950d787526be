namespace CrmCore.Numerics;

/// <summary>
/// A vector of doubles, so that one kernel source serves every width. The bitwise operators and the members that
/// say so treat each lane as a 64-bit integer. A mask is an integer with a bit for each lane.
/// </summary>
internal unsafe interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T left, T right);
    static abstract T operator -(T left, T right);
    static abstract T operator *(T left, T right);
    static abstract T operator &(T left, T right);
    static abstract T operator ^(T left, T right);
    static abstract T operator <<(T value, int count);
    static abstract T operator >>>(T value, int count);

    static abstract T Load(double* source);
    static abstract T Broadcast(double value);
    static abstract T MultiplyAdd(T left, T right, T addend);
    static abstract T Exp(T value);
    static abstract T Log(T value);
    static abstract T Sqrt(T value);
    static abstract T Max(T left, T right);
    static abstract double Largest(T value);
    static abstract T AddIntegers(T left, T right);
    static abstract T SubtractIntegers(T left, T right);
    static abstract long SumIntegers(T value);

    /// <summary>The nearest integers, with ties to even.</summary>
    static abstract T Round(T value);

    /// <summary>The mask of the lanes where left &lt; right.</summary>
    static abstract ulong Less(T left, T right);

    /// <summary>Keeps the lanes in the low bits of <paramref name="mask"/> and zeroes the others.</summary>
    static abstract T Where(ulong mask, T value);

    /// <summary>This integer in every lane.</summary>
    static abstract T FromBits(ulong bits);

    /// <summary>Consecutive integers.</summary>
    static abstract T CountFrom(ulong first);

    /// <summary>The 64-bit products of the integers' low 32 bits.</summary>
    static abstract T MultiplyLowHalves(T left, T right);

    void Store(double* destination);
}

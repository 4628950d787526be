using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Numerics;

/// <summary>
/// xoshiro128++ (Blackman and Vigna, 2021), a generator in each lane. A word costs a tenth of Philox's, so the topic
/// kernels take a lane's 128 bits of state from a Philox stream and go on from there.
/// </summary>
internal unsafe struct Xoshiro<T>
    where T : struct, ISingles<T>
{
    private T first, second, third, fourth;

    /// <summary>Reads the four words of the lanes' states, <paramref name="stride"/> apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Xoshiro<T> Load(float* state, int stride) => new()
    {
        first = T.Load(state),
        second = T.Load(state + stride),
        third = T.Load(state + 2 * stride),
        fourth = T.Load(state + 3 * stride),
    };

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(float* state, int stride)
    {
        first.Store(state);
        second.Store(state + stride);
        third.Store(state + 2 * stride);
        fourth.Store(state + 3 * stride);
    }

    /// <summary>32 random bits in each lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public T Next()
    {
        T sum = T.AddIntegers(first, fourth), words = T.AddIntegers(T.RotateLeft(sum, 7), first);
        T shifted = second << 9;
        third ^= first;
        fourth ^= second;
        second ^= third;
        first ^= fourth;
        third ^= shifted;
        fourth = T.RotateLeft(fourth, 11);
        return words;
    }

    /// <summary>Writes a vector of words every <paramref name="stride"/> floats, and moves the state on.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Fill(float* state, int stride, float* words, nint count)
    {
        Xoshiro<T> random = Load(state, stride);
        for (nint word = 0; word < count; word += stride)
            random.Next().Store(words + word);
        random.Store(state, stride);
    }
}

using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// One tile's random stream, 64 variates at a time. A variate has a sign bit and 31 bits of tail probability, so both
/// tails are resolved down to 10⁻¹⁰.
/// </summary>
internal unsafe struct TileRandom(StreamKey key, int tile)
{
    private long batch;

    /// <summary>Uniforms between 0 and 1.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Uniforms(float* values)
    {
        Words(values);
        for (int lane = 0; lane < Lanes; lane += Step)
            (Tail(V.Load(values + lane)) * V.Broadcast(2)).Store(values + lane);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Logistics(float* values)
    {
        Words(values);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V words = V.Load(values + lane), tail = Tail(words);
            Signed(SingleMath<V>.Log((V.Broadcast(1) - tail) / tail), words).Store(values + lane);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public void Normals(float* values)
    {
        float* words = stackalloc float[Lanes];
        Words(words);
        for (int lane = 0; lane < Lanes; lane += Step)
            Tail(V.Load(words + lane)).Store(values + lane);
        TailQuantile(values);
        for (int lane = 0; lane < Lanes; lane += Step)
            Signed(V.Load(values + lane), V.Load(words + lane)).Store(values + lane);
    }

    /// <summary>Uniform between 0 and a half.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Tail(V words) => V.MultiplyAdd(
        V.FromIntegers(words & V.FromBits(int.MaxValue)), V.Broadcast(1f / (1L << 32)), V.Broadcast(1f / (1L << 33)));

    [MethodImpl(AggressiveInlining)]
    private static V Signed(V size, V words) => V.AddIntegers(size, words & V.FromBits(int.MinValue));

    private void Words(float* destination) => V.FillUniforms(key, tile, batch++, destination);
}

using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>A Philox stream as 32-bit words, a batch at a time and the same at every vector width.</summary>
internal static unsafe class UniformBatch
{
    public const int Size = 64;

    private const int Blocks = Size / 4;

    /// <summary>1 − 2⁻²⁴: taking it from a float in [1, 2) leaves one strictly between 0 and 1.</summary>
    public const float Offset = 1 - 1f / (1 << 24);

    /// <summary>Uniforms from the low 23 bits of words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Uniforms<T>(T words)
        where T : struct, ISingles<T> =>
        T.AddIntegers(words & T.FromBits(0x7FFFFF), T.Broadcast(1)) - T.Broadcast(Offset);

    /// <summary>Writes one batch of an item's stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill<T>(StreamKey key, long item, long batch, float* destination)
        where T : struct, ILanes<T>
    {
        T multiplier0 = T.FromBits(Philox.Multiplier0), multiplier1 = T.FromBits(Philox.Multiplier1);
        for (int block = 0; block < Blocks; block += 2 * T.Count)
        {
            // Two vectors of blocks at once hide the latency of the products. A word is the low half of its lane.
            T left0 = T.FromBits((ulong)item), left1 = left0 >>> 32, right0 = left0, right1 = left1;
            T left2 = T.CountFrom((ulong)(batch * Blocks + block)), left3 = left2 >>> 32;
            T right2 = T.CountFrom((ulong)(batch * Blocks + block + T.Count)), right3 = right2 >>> 32;
            uint key0 = (uint)key.Value, key1 = (uint)(key.Value >> 32);
            for (int round = 0; round < Philox.Rounds; round++)
            {
                T lanes0 = T.FromBits(key0), lanes1 = T.FromBits(key1);
                T leftLow = T.MultiplyLowHalves(left0, multiplier0);
                T leftHigh = T.MultiplyLowHalves(left2, multiplier1);
                T rightLow = T.MultiplyLowHalves(right0, multiplier0);
                T rightHigh = T.MultiplyLowHalves(right2, multiplier1);
                left0 = (leftHigh >>> 32) ^ left1 ^ lanes0;
                left2 = (leftLow >>> 32) ^ left3 ^ lanes1;
                right0 = (rightHigh >>> 32) ^ right1 ^ lanes0;
                right2 = (rightLow >>> 32) ^ right3 ^ lanes1;
                left1 = leftHigh;
                left3 = leftLow;
                right1 = rightHigh;
                right3 = rightLow;
                key0 += Philox.KeyStep0;
                key1 += Philox.KeyStep1;
            }
            double* pairs = (double*)destination + block;
            Pack(left0, left1).Store(pairs);
            Pack(right0, right1).Store(pairs + T.Count);
            Pack(left2, left3).Store(pairs + Blocks);
            Pack(right2, right3).Store(pairs + Blocks + T.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Pack<T>(T first, T second)
        where T : struct, ILanes<T> => (first & T.FromBits(uint.MaxValue)) ^ (second << 32);
}

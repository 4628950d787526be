using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): 128 random bits for each key and counter.</summary>
internal static class Philox
{
    public const int Rounds = 10;
    public const uint Multiplier0 = 0xD2511F53;
    public const uint Multiplier1 = 0xCD9E8D57;
    public const uint KeyStep0 = 0x9E3779B9;
    public const uint KeyStep1 = 0xBB67AE85;

    private const ulong BitsOfOne = 0x3FF0000000000000;

    /// <summary>1 − 2⁻⁵³: taking it from a number in [1, 2) leaves one strictly between 0 and 1.</summary>
    private const double JustBelowOne = 1 - 1.0 / (1L << 53);

    /// <summary>
    /// The counter's words are the halves of <paramref name="item"/>, then of <paramref name="position"/>.
    /// </summary>
    public static (ulong First, ulong Second) Block(ulong key, ulong item, ulong position)
    {
        uint word0 = (uint)item, word1 = (uint)(item >> 32), word2 = (uint)position, word3 = (uint)(position >> 32);
        uint key0 = (uint)key, key1 = (uint)(key >> 32);
        for (int round = 0; round < Rounds; round++)
        {
            ulong product0 = (ulong)Multiplier0 * word0, product1 = (ulong)Multiplier1 * word2;
            word0 = (uint)(product1 >> 32) ^ word1 ^ key0;
            word1 = (uint)product1;
            word2 = (uint)(product0 >> 32) ^ word3 ^ key1;
            word3 = (uint)product0;
            key0 += KeyStep0;
            key1 += KeyStep1;
        }
        return (word0 | (ulong)word1 << 32, word2 | (ulong)word3 << 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToUniform(ulong bits) =>
        BitConverter.UInt64BitsToDouble(bits >> 12 | BitsOfOne) - JustBelowOne;

    /// <summary>In each lane, the first uniform of the stream whose item has these 32-bit halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Uniform<T>(ulong key, T itemLow, T itemHigh)
        where T : struct, ILanes<T> => Uniforms(key, itemLow, itemHigh, default).First;

    /// <summary>In each lane, the two uniforms of a stream's block at a position below 2³².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T First, T Second) Uniforms<T>(ulong key, T itemLow, T itemHigh, T position)
        where T : struct, ILanes<T>
    {
        // Each word sits in the low half of a lane. Nothing reads the high halves, so they are left dirty.
        T word0 = itemLow, word1 = itemHigh, word2 = position, word3 = default;
        uint key0 = (uint)key, key1 = (uint)(key >> 32);
        for (int round = 0; round < Rounds; round++)
        {
            T product0 = T.MultiplyLowHalves(word0, T.FromBits(Multiplier0));
            T product1 = T.MultiplyLowHalves(word2, T.FromBits(Multiplier1));
            word0 = (product1 >>> 32) ^ word1 ^ T.FromBits(key0);
            word1 = product1;
            word2 = (product0 >>> 32) ^ word3 ^ T.FromBits(key1);
            word3 = product0;
            key0 += KeyStep0;
            key1 += KeyStep1;
        }
        return (ToUniform(word0, word1), ToUniform(word2, word3));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ToUniform<T>(T low, T high)
        where T : struct, ILanes<T>
    {
        T bits = (low & T.FromBits(uint.MaxValue)) ^ (high << 32);
        return ((bits >>> 12) ^ T.FromBits(BitsOfOne)) - T.Broadcast(JustBelowOne);
    }
}

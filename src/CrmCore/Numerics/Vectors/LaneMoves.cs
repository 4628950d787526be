using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Numerics;

/// <summary>
/// For each mask of eight lanes, the shuffles that pack those lanes to the front and spread them back. AVX-512 has
/// instructions for both.
/// </summary>
internal static class LaneMoves
{
    private const int Lanes = 8;

    private static readonly int[] Packs = Tabulate(packs: true), Spreads = Tabulate(packs: false);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Pack(Vector256<float> values, Vector256<float> signs) =>
        Vector256.ShuffleNative(values, Vector256.LoadUnsafe(ref Row(Packs, signs.ExtractMostSignificantBits())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Pack(Vector128<float> values, Vector128<float> signs) =>
        Vector128.ShuffleNative(values, Vector128.LoadUnsafe(ref Row(Packs, signs.ExtractMostSignificantBits())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Replace(Vector256<float> values, Vector256<float> packed) =>
        Vector256.ConditionalSelect(
            Vector256.IsNegative(values),
            Vector256.ShuffleNative(
                packed, Vector256.LoadUnsafe(ref Row(Spreads, values.ExtractMostSignificantBits()))),
            values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Replace(Vector128<float> values, Vector128<float> packed) =>
        Vector128.ConditionalSelect(
            Vector128.IsNegative(values),
            Vector128.ShuffleNative(
                packed, Vector128.LoadUnsafe(ref Row(Spreads, values.ExtractMostSignificantBits()))),
            values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref int Row(int[] shuffles, uint mask) => ref shuffles[mask * Lanes];

    private static int[] Tabulate(bool packs)
    {
        var shuffles = new int[Lanes << Lanes];
        for (int mask = 0; mask < 1 << Lanes; mask++)
        {
            for (int left = mask, place = 0; left != 0; left &= left - 1, place++)
            {
                int lane = BitOperations.TrailingZeroCount(left);
                shuffles[mask * Lanes + (packs ? place : lane)] = packs ? lane : place;
            }
        }
        return shuffles;
    }
}

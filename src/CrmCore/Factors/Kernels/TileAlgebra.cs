using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// Linear combinations and products of a tile's columns. A column is eight vectors of eight floats on every processor,
/// which fills the registers of AVX2 and keeps the rounding the same on wider ones.
/// </summary>
internal static unsafe class TileAlgebra
{
    /// <summary>
    /// Σ_k onScores[k]·s_k + Σ_d onLatents[d]·z_d in each lane. Factors that no lane has cost nothing.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Combine(RowTile tile, ReadOnlySpan<float> onScores, ReadOnlySpan<float> onLatents, float* sums)
    {
        V sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        V sum4 = default, sum5 = default, sum6 = default, sum7 = default;
        ReadOnlySpan<ulong> masks = tile.Masks;
        float* column = tile.Scores(0);
        for (int part = 0; part < 2; part++, onScores = onLatents, column = tile.Latents(0), masks = [])
        {
            for (int index = 0; index < onScores.Length; index++, column += Lanes)
            {
                if ((uint)index < (uint)masks.Length && masks[index] == 0)
                    continue;
                V factor = V.Broadcast(onScores[index]);
                sum0 = V.MultiplyAdd(V.Load(column), factor, sum0);
                sum1 = V.MultiplyAdd(V.Load(column + 8), factor, sum1);
                sum2 = V.MultiplyAdd(V.Load(column + 16), factor, sum2);
                sum3 = V.MultiplyAdd(V.Load(column + 24), factor, sum3);
                sum4 = V.MultiplyAdd(V.Load(column + 32), factor, sum4);
                sum5 = V.MultiplyAdd(V.Load(column + 40), factor, sum5);
                sum6 = V.MultiplyAdd(V.Load(column + 48), factor, sum6);
                sum7 = V.MultiplyAdd(V.Load(column + 56), factor, sum7);
            }
        }
        sum0.Store(sums);
        sum1.Store(sums + 8);
        sum2.Store(sums + 16);
        sum3.Store(sums + 24);
        sum4.Store(sums + 32);
        sum5.Store(sums + 40);
        sum6.Store(sums + 48);
        sum7.Store(sums + 56);
    }

    /// <summary>
    /// Adds the products of one column with <paramref name="count"/> consecutive ones to a vector for each. With
    /// <paramref name="masks"/>, columns that share no lane with <paramref name="own"/> are skipped.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddProducts(
        float* left, float* right, int count, float* sums, ReadOnlySpan<ulong> masks, ulong own)
    {
        V left0 = V.Load(left), left1 = V.Load(left + 8), left2 = V.Load(left + 16), left3 = V.Load(left + 24);
        V left4 = V.Load(left + 32), left5 = V.Load(left + 40), left6 = V.Load(left + 48), left7 = V.Load(left + 56);
        for (int index = 0; index < count; index++, right += Lanes, sums += Step)
        {
            if ((uint)index < (uint)masks.Length && (masks[index] & own) == 0)
                continue;
            V even = V.MultiplyAdd(left0, V.Load(right), V.Load(sums)), odd = left1 * V.Load(right + 8);
            even = V.MultiplyAdd(left2, V.Load(right + 16), even);
            odd = V.MultiplyAdd(left3, V.Load(right + 24), odd);
            even = V.MultiplyAdd(left4, V.Load(right + 32), even);
            odd = V.MultiplyAdd(left5, V.Load(right + 40), odd);
            even = V.MultiplyAdd(left6, V.Load(right + 48), even);
            odd = V.MultiplyAdd(left7, V.Load(right + 56), odd);
            (even + odd).Store(sums);
        }
    }

    /// <summary>Σ over the lanes of left · right.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static float Dot(float* left, float* right)
    {
        V sum = default;
        for (int lane = 0; lane < Lanes; lane += Step)
            sum = V.MultiplyAdd(V.Load(left + lane), V.Load(right + lane), sum);
        return V.Sum(sum);
    }

    /// <summary>target = factor · source + addend; a null addend is 0.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Scale(float* target, float factor, float* source, float* addend = null)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V.MultiplyAdd(V.Load(source + lane), V.Broadcast(factor), addend is null ? default : V.Load(addend + lane))
                .Store(target + lane);
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>
/// Draws among weights, with no branch on the data. A draw is the first weight whose running total passes the target,
/// so a weight of 0 is never drawn. Floats from 0 are ordered as their bits are.
/// </summary>
internal static unsafe class RowSearch<T>
    where T : struct, ISingles<T>
{
    /// <summary>
    /// A slot by its cell times its weight: first a lane by its total, and then a vector within the lane. It is past
    /// the row if rounding led to no weight.
    /// </summary>
    /// <param name="row">The cells.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="width">The number of each.</param>
    /// <param name="uniform">One uniform, in every lane.</param>
    /// <param name="totals">Room for the row and one more vector.</param>
    [MethodImpl(AggressiveInlining)]
    public static nint Draw(float* row, float* weights, nint width, T uniform, float* totals)
    {
        T total = default;
        for (nint slot = 0; slot < width; slot += T.Count)
            (total += T.Load(row + slot) * T.Load(weights + slot)).Store(totals + slot);
        T running = T.RunningSum(total), target = T.Last(running) * uniform;
        nint place = BitOperations.PopCount(T.AtMost(running, target));
        if (place == T.Count)
            return width;
        T.Max(target - (running - total), default).Store(totals + width);
        nint rest = ((int*)totals)[width + place];
        for (nint vectors = width / T.Count; vectors > 1; vectors -= vectors >> 1)
        {
            nint step = (vectors >> 1) * T.Count;
            place += step & ~((rest - ((int*)totals)[place + step - T.Count]) >> 63);
        }
        return ((int*)totals)[place] > rest ? place : width;
    }
}

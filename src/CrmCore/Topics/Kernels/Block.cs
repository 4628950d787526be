using System.Numerics;
using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Topics;

/// <summary>Searches over the products of a block of cells with their weights.</summary>
internal static unsafe class Block<T>
    where T : struct, ISingles<T>
{
    /// <summary>Draws a lane by its total, and writes what remains of the draw within each lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int DrawLane(T totals, T uniform, float* rests)
    {
        T running = T.RunningSum(totals), target = T.Last(running) * uniform;
        T.Max(target - (running - totals), default).Store(rests);
        return BitOperations.PopCount(T.AtMost(running, target)) & (T.Count - 1);
    }

    /// <summary>From a lane's first cell in a block, how far on the cell is at which its products pass a sum.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Find(float* cells, float* weights, float rest)
    {
        int failed = Fails(ref rest, cells, weights, 0);
        if (T.Count <= 8)
            failed += Fails(ref rest, cells, weights, 1) + Fails(ref rest, cells, weights, 2);
        for (int vector = 3; T.Count <= 4 && vector < 7; vector++)
            failed += Fails(ref rest, cells, weights, vector);
        return TopicTable.BlockSlots - T.Count - failed * T.Count;
    }

    [MethodImpl(AggressiveInlining)]
    private static int Fails(ref float rest, float* cells, float* weights, int vector) =>
        BitConverter.SingleToInt32Bits(rest -= cells[vector * T.Count] * weights[vector * T.Count]) >>> 31;
}

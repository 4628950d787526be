using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>Draws for a vector of streams at a time. They are the same at every width.</summary>
internal static unsafe class VectorRandom
{
    /// <summary>
    /// Replaces each number, whose bits are a stream's item, with a normal draw by Box and Muller's method. There must
    /// be room for twice as many, in whole vectors. Short loops overlap better than one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReplaceWithNormals<T>(StreamKey key, double* items, int count, double sd)
        where T : struct, ILanes<T>
    {
        double* angles = items + (count + T.Count - 1) / T.Count * T.Count;
        for (nint index = 0; index < count; index += T.Count)
        {
            T item = T.Load(items + index);
            (T radius, T angle) = Philox.Uniforms(key.Value, item, item >>> 32, default);
            radius.Store(items + index);
            angle.Store(angles + index);
        }
        for (nint index = 0; index < count; index += T.Count)
            T.Log(T.Load(items + index)).Store(items + index);
        T factor = T.Broadcast(-2 * sd * sd);
        for (nint index = 0; index < count; index += T.Count)
            (T.Sqrt(T.Load(items + index) * factor) * CosPi(T.Load(angles + index))).Store(items + index);
    }

    /// <summary>For values from 0 to 1: the sine of π(½ − x), by Taylor's series to the 21st power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T CosPi<T>(T value)
        where T : struct, ILanes<T>
    {
        T angle = (T.Broadcast(0.5) - value) * T.Broadcast(Math.PI), square = angle * angle, sum = default;
        foreach (double coefficient in (ReadOnlySpan<double>)[
            1 / 51090942171709440000.0, -1 / 121645100408832000.0, 1 / 355687428096000.0, -1 / 1307674368000.0,
            1 / 6227020800.0, -1 / 39916800.0, 1 / 362880.0, -1 / 5040.0, 1 / 120.0, -1 / 6.0, 1])
        {
            sum = T.MultiplyAdd(sum, square, T.Broadcast(coefficient));
        }
        return sum * angle;
    }
}

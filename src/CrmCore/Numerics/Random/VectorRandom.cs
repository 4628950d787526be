using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Numerics;

/// <summary>Draws for four streams at a time. The width is fixed, so that no processor gets other numbers.</summary>
internal static class VectorRandom
{
    /// <summary>
    /// Replaces each lane, whose bits are a stream's item, with a normal draw by Box and Muller's method.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReplaceWithNormals(StreamKey key, Span<Vector256<double>> items, double sd)
    {
        foreach (ref Vector256<double> lanes in items)
        {
            Lanes256 item = Unsafe.BitCast<Vector256<double>, Lanes256>(lanes);
            (Lanes256 radius, Lanes256 angle) = Philox.Uniforms(key.Value, item, item >>> 32, default);
            lanes = Vector256.Sqrt(Vector256.Log(Unsafe.BitCast<Lanes256, Vector256<double>>(radius)) * (-2 * sd * sd))
                * CosPi(Unsafe.BitCast<Lanes256, Vector256<double>>(angle));
        }
    }

    /// <summary>For values from 0 to 1: the sine of π(½ − x), by Taylor's series to the 21st power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> CosPi(Vector256<double> value)
    {
        Vector256<double> angle = (Vector256.Create(0.5) - value) * Math.PI, square = angle * angle;
        Vector256<double> sum = Vector256<double>.Zero;
        foreach (double coefficient in (ReadOnlySpan<double>)[
            1 / 51090942171709440000.0, -1 / 121645100408832000.0, 1 / 355687428096000.0, -1 / 1307674368000.0,
            1 / 6227020800.0, -1 / 39916800.0, 1 / 362880.0, -1 / 5040.0, 1 / 120.0, -1 / 6.0, 1])
        {
            sum = Vector256.MultiplyAddEstimate(sum, square, Vector256.Create(coefficient));
        }
        return sum * angle;
    }
}

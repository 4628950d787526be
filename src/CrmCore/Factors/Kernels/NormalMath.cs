using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// The standard normal law in single precision, for the 64 lanes of a tile. Every function here is accurate relative
/// to the smaller tail, which is where the truncated draws of badly fitting cells lie.
/// </summary>
internal static unsafe class NormalMath
{
    public const int Lanes = RowTile.Lanes, Step = 8;

    /// <summary><see cref="Cdf"/> treats anything lower as this, whose probability is still a normal float.</summary>
    private const float Lowest = -12.5f;

    /// <summary>Replaces each value with Φ of it, by the Chebyshev fit to erfc of Press and others (1992).</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Cdf(float* values)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V value = V.Load(values + lane), one = V.Broadcast(1);
            V size = V.Min(value & V.FromBits(int.MaxValue), V.Broadcast(-Lowest));
            V t = one / V.MultiplyAdd(size, V.Broadcast(0.35355339f), one);
            V fit = Cubic(t, -1.13520398f, 1.48851587f, -0.82215223f, 0.17087277f);
            fit = Next(Next(Next(fit, t, 0.27886807f), t, -0.18628806f), t, 0.09678418f);
            fit = Next(Next(Next(fit, t, 0.37409196f), t, 1.00002368f), t, -1.95865941f);
            V tail = t * SingleMath<V>.Exp(V.MultiplyAdd(size * size, V.Broadcast(-0.5f), fit));
            V.IfAtMost(value, default, tail, one - tail).Store(values + lane);
        }
    }

    /// <summary>Replaces each probability, up to a half, with −Φ⁻¹ of it, by Wichura's (1988) PPND7.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void TailQuantile(float* tails)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V tail = V.Load(tails + lane), gap = V.Broadcast(0.5f) - tail, edge = V.Broadcast(0.075f);
            V inner = V.Broadcast(0.180625f) - gap * gap;
            V root = V.Sqrt(default(V) - SingleMath<V>.Log(tail)), outer = root - V.Broadcast(1.6f);
            V above = V.IfAtMost(
                edge,
                tail,
                gap * Cubic(inner, 3.3871327179f, 50.434271938f, 159.29113202f, 59.109374720f),
                Cubic(outer, 1.4234372777f, 2.7568153900f, 1.3067284816f, 0.17023821103f));
            V below = V.IfAtMost(
                edge,
                tail,
                Cubic(inner, 1, 17.895169469f, 78.757757664f, 67.187563600f),
                Next(Next(V.Broadcast(0.12021132975f), outer, 0.73700164250f), outer, 1));
            V size = above / below;
            if (V.AtMost(V.Broadcast(5), root) != 0)
                size = FarQuantile(root, size);
            size.Store(tails + lane);
        }
    }

    /// <summary>Replaces each positive value with its logarithm.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Log(float* values)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
            SingleMath<V>.Log(V.Load(values + lane)).Store(values + lane);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static V FarQuantile(V root, V nearer)
    {
        V far = root - V.Broadcast(5);
        V size = Cubic(far, 6.6579051150f, 3.0812263860f, 0.42868294337f, 0.017337203997f)
            / Cubic(far, 1, 0.24197894225f, 0.012258202635f, 0);
        return V.IfAtMost(far, default, nearer, size);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Cubic(V x, float constant, float linear, float square, float cube) =>
        Next(Next(Next(V.Broadcast(cube), x, square), x, linear), x, constant);

    [MethodImpl(AggressiveInlining)]
    private static V Next(V sum, V x, float coefficient) => V.MultiplyAdd(sum, x, V.Broadcast(coefficient));
}

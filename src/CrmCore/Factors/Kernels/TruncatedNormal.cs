using System.Runtime.CompilerServices;
using CrmCore.Sampling;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// The standard normal law cut to an interval in each of 64 lanes: draws by inversion, and log probabilities. An
/// interval that is mostly above 0 is mirrored, so that probabilities are small where they must be precise.
/// </summary>
[SkipLocalsInit]
internal static unsafe class TruncatedNormal
{
    /// <summary>An interval that ends below this would underflow, and is handled in logarithms.</summary>
    private const float Remote = -9;

    /// <summary>Below this width, a difference of two values of Φ is less precise than the midpoint rule.</summary>
    private const float Narrow = 0.01f;

    private const double LogRootTwoPi = 0.9189385332046728;

    /// <summary>Replaces each uniform with a draw between the bounds. Null lower bounds are −∞.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Draw(float* lower, float* upper, float* uniforms)
    {
        float* from = stackalloc float[4 * Lanes];
        float* to = from + Lanes, signs = to + Lanes, sizes = signs + Lanes;
        ulong remote = Masses(lower, upper, from, to, signs);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V start = V.Load(from + lane), half = V.Broadcast(0.5f), sign = V.Load(signs + lane);
            V below = V.MultiplyAdd(V.Load(uniforms + lane), V.Load(to + lane) - start, start);
            V above = V.Max(V.Broadcast(1) - below, V.Broadcast(3e-8f));
            V.Max(V.Min(below, above), V.Broadcast(1e-36f)).Store(sizes + lane);
            V.IfAtMost(below, half, default(V) - sign, sign).Store(to + lane);
        }
        TailQuantile(sizes);
        while (remote != 0)
        {
            int lane = TileGrid.PopLane(ref remote);
            (double far, double near) = Mirrored(lower, upper, lane);
            sizes[lane] = (float)-RemoteQuantile(far, near, uniforms[lane]);
        }
        for (int lane = 0; lane < Lanes; lane += Step)
            (V.Load(sizes + lane) * V.Load(to + lane)).Store(uniforms + lane);
    }

    /// <summary>Writes the log probability of each interval. Null lower bounds are −∞.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void LogMass(float* lower, float* upper, float* logs)
    {
        float* from = stackalloc float[2 * Lanes];
        ulong remote = Masses(lower, upper, from, logs, from + Lanes);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V mass = V.Load(logs + lane) - V.Load(from + lane);
            V width = lower is null ? V.Broadcast(1) : V.Load(upper + lane) - V.Load(lower + lane);
            V.Max(V.IfAtMost(width, V.Broadcast(Narrow), V.Max(width, V.Broadcast(1e-7f)), mass), V.Broadcast(1e-36f))
                .Store(logs + lane);
        }
        Log(logs);
        for (int lane = 0; lane < Lanes && lower is not null; lane += Step)
        {
            V low = V.Load(lower + lane), high = V.Load(upper + lane), twice = low + high;
            V density = V.MultiplyAdd(twice * twice, V.Broadcast(-0.125f), V.Broadcast((float)-LogRootTwoPi));
            (V.Load(logs + lane) + V.IfAtMost(high - low, V.Broadcast(Narrow), density, default)).Store(logs + lane);
        }
        while (remote != 0)
        {
            int lane = TileGrid.PopLane(ref remote);
            (double far, double near) = Mirrored(lower, upper, lane);
            if (near - far > Narrow)
                logs[lane] = (float)(LogCdf(near) + Math.Log(1 - Math.Exp(LogCdf(far) - LogCdf(near))));
        }
    }

    /// <summary>Writes Φ at both ends, after mirroring where the sign is −1, and returns the remote lanes.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static ulong Masses(float* lower, float* upper, float* from, float* to, float* signs)
    {
        ulong remote = 0;
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V high = V.Load(upper + lane), low = default, sign = V.Broadcast(1);
            if (lower is not null)
            {
                V given = V.Load(lower + lane);
                sign = V.IfAtMost(given + high, default, sign, V.Broadcast(-1));
                low = V.Min(given, default(V) - high);
                high = V.Min(high, default(V) - given);
            }
            low.Store(from + lane);
            high.Store(to + lane);
            sign.Store(signs + lane);
            remote |= V.AtMost(high, V.Broadcast(Remote)) << lane;
        }
        if (lower is not null)
            Cdf(from);
        Cdf(to);
        return remote;
    }

    private static (double Far, double Near) Mirrored(float* lower, float* upper, int lane) => lower is null
        ? (-1e18, upper[lane])
        : (Math.Min(lower[lane], -upper[lane]), Math.Min(upper[lane], -lower[lane]));

    /// <summary>Newton's method on log Φ, whose slope here is close to −x.</summary>
    private static double RemoteQuantile(double far, double near, double uniform)
    {
        double target = LogCdf(near) + Math.Log(uniform + (1 - uniform) * Math.Exp(LogCdf(far) - LogCdf(near)));
        double point = near;
        for (int round = 0; round < 5; round++)
            point += (LogCdf(point) - target) / (point + 1 / point);
        return point;
    }

    /// <summary>The asymptotic series, for remote points.</summary>
    private static double LogCdf(double point)
    {
        double inverse = 1 / (point * point);
        double series = 1 - inverse * (1 - 3 * inverse * (1 - 5 * inverse * (1 - 7 * inverse)));
        return -point * point / 2 - LogRootTwoPi + Math.Log(series / -point);
    }
}

using System.Diagnostics;
using CrmCore.Numerics;

namespace CrmCore.Runs;

/// <summary>
/// A run's time: what its exact sweeps have cost, and how many fit in a limit. All ranks read it alike.
/// </summary>
internal sealed class RunClock(Ranks ranks, double? limit)
{
    private readonly Stopwatch watch = Stopwatch.StartNew();
    private double timedSeconds, timedSweeps;

    public bool IsLimited => limit is not null;

    /// <summary>
    /// The wall time of one chain's exact sweep, with the chains sharing the threads; null before any.
    /// </summary>
    public double? SecondsPerSweep => timedSweeps > 0 ? timedSeconds / timedSweeps : null;

    public double? SecondsLeft => limit - watch.Elapsed.TotalSeconds;

    /// <summary>Older turns fade, since a sweep's cost moves with K⁺ and with the machine's load.</summary>
    public void AddTurn(double seconds, long exactSweeps)
    {
        double kept = Math.Exp(-seconds / 10);
        (timedSeconds, timedSweeps) = (kept * timedSeconds + seconds, kept * timedSweeps + exactSweeps);
    }

    public bool HasUsed(double share) =>
        IsLimited && ranks.Max(watch.Elapsed.TotalSeconds >= share * limit ? 1 : 0) != 0;

    /// <summary>How many batches of this many sweeps fit in the time that is left, with some to spare.</summary>
    public int Affordable(double sweeps)
    {
        if (!IsLimited)
            return int.MaxValue;
        double batches = 0.8 * SecondsLeft / (sweeps * SecondsPerSweep) ?? 0;
        return (int)-ranks.Max(-(long)Math.Clamp(batches, 0, 1e8));
    }
}

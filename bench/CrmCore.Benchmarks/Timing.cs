using System.Diagnostics;

namespace CrmCore.Benchmarks;

internal static class Timing
{
    /// <summary>
    /// The median seconds a call of each action. They take turns, so that a change in the machine's speed hits all
    /// alike, and the first third of the time is left to the JIT.
    /// </summary>
    public static double[] Interleaved(double seconds, params Action[] actions)
    {
        var clock = Stopwatch.StartNew();
        return Interleaved(() => clock.Elapsed, seconds, actions);
    }

    /// <summary>The same by the process's CPU time, which other programs disturb less.</summary>
    public static double[] OnOneThread(double seconds, params Action[] actions) =>
        Interleaved(() => Environment.CpuUsage.TotalTime, seconds, actions);

    private static double[] Interleaved(Func<TimeSpan> now, double seconds, Action[] actions)
    {
        List<double>[] samples = [.. actions.Select(_ => new List<double>())];
        for (var total = Stopwatch.StartNew(); total.Elapsed.TotalSeconds < seconds || samples[0].Count < 3;)
        {
            bool counts = total.Elapsed.TotalSeconds > seconds / 3;
            for (int index = 0; index < actions.Length; index++)
            {
                var turn = Stopwatch.StartNew();
                (TimeSpan start, int calls) = (now(), 0);
                for (; turn.ElapsedMilliseconds < 50; calls++)
                    actions[index]();
                if (counts)
                    samples[index].Add((now() - start).TotalSeconds / calls);
            }
        }
        return [.. samples.Select(times => times.Order().ElementAt(times.Count / 2))];
    }
}

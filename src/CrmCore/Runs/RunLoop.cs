using System.Diagnostics;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>
/// Runs every model's chains. They advance in short turns, side by side where there are threads for it, and between
/// turns all are at the end of a sweep: that is when progress, checkpoints and cancellation are dealt with.
/// </summary>
internal sealed class RunLoop
{
    /// <summary>The shares of a time limit by which warm-up and the pilot are over.</summary>
    private const double WarmUpShare = 0.55, PilotShare = 0.65;

    /// <summary>R-hat needs this many, so a run keeps them however short its time.</summary>
    private const int FewestDraws = 4;

    private static readonly TimeSpan TurnLength = TimeSpan.FromMilliseconds(100);

    private readonly RunRecord run;
    private readonly Ranks ranks;
    private readonly RunClock clock;
    private readonly ChainContext[] contexts;
    private readonly IChain[] chains;
    private readonly IProgress<RunProgress>? progress;
    private readonly CancellationToken cancellation;
    private readonly Workers sideBySide;
    private readonly Stopwatch sinceCheckpoint = Stopwatch.StartNew();

    private RunLoop(
        RunRecord run, Func<ChainContext, IChain> createChain, IProgress<RunProgress>? progress,
        CancellationToken cancellation)
    {
        (this.run, this.progress, this.cancellation, ranks) = (run, progress, cancellation, run.Options.Ranks);
        clock = new RunClock(ranks, run.Options.MaxSeconds);
        contexts = [.. run.Chains.Select((_, index) =>
            new ChainContext(run.Options, index, new Workers(Threads), ranks) { Chains = run.Chains.Length })];
        chains = [.. contexts.Select(createChain)];
        foreach ((IChain chain, ChainRecord record) in chains.Zip(run.Chains))
        {
            if (record.State.Length > 0)
                chain.Read(new StateReader(record.State) { Version = record.StateVersion });
        }

        // Ranks must make their calls in one order, so across machines chains take turns one at a time.
        sideBySide = new Workers(ranks.Count > 1 ? 1 : Threads);
    }

    private int Threads => run.Options.ThreadCount;

    /// <summary>
    /// Advances the run until each chain has kept its draws, then asks for its digest.
    /// </summary>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    public static void Complete(
        RunRecord run, Func<ChainContext, IChain> createChain, IProgress<RunProgress>? progress,
        CancellationToken cancellation, Func<byte[]>? digest = null)
    {
        Require.Memory(
            16.0 * run.Draws * run.Chains.Length * run.Model.Variables.Count,
            "The draws",
            "Keep fewer, and thin them.");
        new RunLoop(run, createChain, progress, cancellation).Complete(digest);
    }

    private void Complete(Func<byte[]>? digest)
    {
        WriteCheckpoint();
        if (clock.IsLimited && !AdvanceUntil(index => chains[index].IsWarm, WarmUpShare))
            CutWarmUpShort();
        while (run.MostThin is not null)
        {
            if (AdvanceUntil(index => Pilot.HasItsDraws(run, index), PilotShare))
                Pilot.Judge(run, clock.Affordable((double)chains.Length * (run.Draws + Pilot.Draws)));
            else
                Pilot.Restart(run, thin: 1, isLast: true);
        }
        if (clock.IsLimited)
            KeepDrawsInTime();
        else
            AdvanceUntil(HasItsDraws);
        run.Digest = digest?.Invoke() ?? [];
        CaptureAndCheckpoint();
    }

    private void CutWarmUpShort()
    {
        for (int index = 0; index < chains.Length; index++)
        {
            chains[index].WarmUp.CutShort(contexts[index].SweepKey(-3));
            run.Chains[index].GaveUpWarming = chains[index].WarmUp.GaveUp;
        }
    }

    /// <summary>In rounds that each fit in the time left, so that all chains end with the same number.</summary>
    private void KeepDrawsInTime()
    {
        int kept = run.Chains.Max(chain => chain.Kept);
        for (int more = Math.Max(FewestDraws - kept, 1); more > 0;)
        {
            run.AimAt(kept = Math.Min(kept + more, run.PlannedDraws));
            AdvanceUntil(HasItsDraws);
            int affordable = clock.Affordable((double)chains.Length * run.Options.Thin);
            more = Math.Min(Math.Min(affordable, 3 * kept), run.PlannedDraws - kept);
        }
    }

    private bool HasItsDraws(int index) => run.Chains[index].Kept >= run.Draws;

    /// <summary>False if that share of the time limit was used first.</summary>
    private bool AdvanceUntil(Func<int, bool> isDone, double timeShare = double.PositiveInfinity)
    {
        var waiting = new Queue<int>(Enumerable.Range(0, chains.Length).Where(index => !isDone(index)));
        while (waiting.Count > 0)
        {
            CheckpointIfDue();
            if (clock.HasUsed(timeShare))
                return false;

            int[] running =
                [.. Enumerable.Range(0, Math.Min(sideBySide.Count, waiting.Count)).Select(_ => waiting.Dequeue())];
            bool areExact = running.All(index => chains[index].IsWarm);
            long start = Stopwatch.GetTimestamp(), before = chains.Sum(chain => chain.Sweeps);
            sideBySide.For(
                running.Length, (item, _) => TakeTurn(running[item], (Threads + item) / running.Length, start, isDone));
            if (areExact)
                clock.AddTurn(Stopwatch.GetElapsedTime(start).TotalSeconds, chains.Sum(chain => chain.Sweeps) - before);
            foreach (int index in running)
            {
                progress?.Report(ProgressOf(index));
                if (!isDone(index))
                    waiting.Enqueue(index);
            }
        }
        return true;
    }

    private void TakeTurn(int index, int threads, long start, Func<int, bool> isDone)
    {
        (IChain chain, ChainRecord record) = (chains[index], run.Chains[index]);
        contexts[index].Workers.Allowed = threads;
        do
        {
            bool exact = chain.IsWarm;
            chain.Advance();
            if (!exact)
            {
                (record.WarmupSweeps, record.GaveUpWarming) = (chain.Sweeps, chain.WarmUp.GaveUp);
            }
            else if (++record.Skipped >= run.Options.Thin)
            {
                record.Skipped = 0;
                if (run.MostThin is null)
                    record.Keep(chain, run.Draws);
                else
                    Pilot.Keep(run, index, chain);
            }
        }
        while (!isDone(index) && !AnyRank(Stopwatch.GetElapsedTime(start) >= TurnLength));
    }

    private RunProgress ProgressOf(int index)
    {
        IChain chain = chains[index];
        bool warming = !chain.IsWarm || run.MostThin is not null;
        double sweepsLeft = run.Chains.Sum(record => (double)(run.PlannedDraws - record.Kept) * run.Options.Thin);
        double? needed = warming ? null : sweepsLeft * clock.SecondsPerSweep;
        double? left = needed > clock.SecondsLeft ? clock.SecondsLeft : needed;
        return new RunProgress(
            index, chains.Length, warming, chain.Sweeps, run.Chains[index].Kept, run.PlannedDraws, chain.ActiveCount)
        {
            TimeLeft = left is { } seconds ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, 1e9)) : null,
        };
    }

    private bool AnyRank(bool condition) => ranks.Max(condition ? 1 : 0) != 0;

    private void CheckpointIfDue()
    {
        if (AnyRank(cancellation.IsCancellationRequested))
        {
            CaptureAndCheckpoint();
            throw new OperationCanceledException(cancellation);
        }
        if (AnyRank(sinceCheckpoint.Elapsed.TotalSeconds >= run.Options.Checkpoints?.Seconds))
        {
            CaptureAndCheckpoint();

            // Every later checkpoint captures the chains afresh.
            Array.ForEach(run.Chains, record => record.State = []);
            sinceCheckpoint.Restart();
        }
    }

    private void CaptureAndCheckpoint()
    {
        using var buffer = new MemoryStream();
        foreach ((IChain chain, ChainRecord record) in chains.Zip(run.Chains))
            (record.State, record.StateVersion) = (StateWriter.Capture(chain.Write, buffer), StateReader.NewestVersion);
        WriteCheckpoint();
    }

    private void WriteCheckpoint()
    {
        if (ranks.IsRoot && run.Options.Checkpoints is { } checkpoints)
            ModelFile.Save(checkpoints.Path, run.Write);
    }
}

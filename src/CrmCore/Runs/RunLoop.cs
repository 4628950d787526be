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
    private static readonly TimeSpan TurnLength = TimeSpan.FromMilliseconds(100);

    private readonly RunRecord run;
    private readonly Ranks ranks;
    private readonly Workers[] workers;
    private readonly IChain[] chains;

    private RunLoop(RunRecord run, Func<ChainContext, IChain> createChain)
    {
        this.run = run;
        ranks = run.Options.Ranks;
        workers = [.. run.Chains.Select(_ => new Workers(run.Options.ThreadCount))];
        chains = [.. workers.Select((own, index) => createChain(new ChainContext(run.Options, index, own, ranks)))];
        foreach ((IChain chain, ChainRecord record) in chains.Zip(run.Chains))
        {
            if (record.State.Length > 0)
                chain.Read(new StateReader(record.State));
        }
    }

    /// <summary>Advances <paramref name="run"/> until each chain has kept its draws.</summary>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    public static void Complete(
        RunRecord run, Func<ChainContext, IChain> createChain, IProgress<RunProgress>? progress,
        CancellationToken cancellation)
    {
        Require.Memory(
            16.0 * run.Draws * run.Chains.Length * run.Model.Variables.Count,
            "The draws",
            "Keep fewer, and thin them.");
        new RunLoop(run, createChain).Complete(progress, cancellation);
    }

    private void Complete(IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        int threads = run.Options.ThreadCount;

        // Ranks must make their calls in one order, so across machines chains take turns one at a time.
        var sideBySide = new Workers(ranks.Count > 1 ? 1 : threads);
        var waiting = new Queue<int>(Enumerable.Range(0, chains.Length).Where(IsUnfinished));
        var sinceCheckpoint = Stopwatch.StartNew();
        WriteCheckpoint();

        while (waiting.Count > 0)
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

            int[] running =
                [.. Enumerable.Range(0, Math.Min(sideBySide.Count, waiting.Count)).Select(_ => waiting.Dequeue())];
            long start = Stopwatch.GetTimestamp();
            sideBySide.For(
                running.Length, (item, _) => TakeTurn(running[item], (threads + item) / running.Length, start));
            foreach (int index in running)
            {
                IChain chain = chains[index];
                progress?.Report(new RunProgress(
                    index, chains.Length, !chain.IsWarm, chain.Sweeps, run.Chains[index].Kept, run.Draws,
                    chain.ActiveCount));
                if (IsUnfinished(index))
                    waiting.Enqueue(index);
            }
        }
        CaptureAndCheckpoint();
    }

    private void TakeTurn(int index, int threads, long start)
    {
        (IChain chain, ChainRecord record) = (chains[index], run.Chains[index]);
        workers[index].Allowed = threads;
        do
        {
            bool exact = chain.IsWarm;
            chain.Advance();
            if (!exact)
            {
                (record.WarmupSweeps, record.GaveUpWarming) = (chain.Sweeps, chain.GaveUpWarming);
            }
            else if (++record.Skipped >= run.Options.Thin)
            {
                record.Skipped = 0;
                record.Keep(chain, run.Draws);
            }
        }
        while (IsUnfinished(index) && !AnyRank(Stopwatch.GetElapsedTime(start) >= TurnLength));
    }

    private bool IsUnfinished(int index) => run.Chains[index].Kept < run.Draws;

    private bool AnyRank(bool condition) => ranks.Max(condition ? 1 : 0) != 0;

    private void CaptureAndCheckpoint()
    {
        using var buffer = new MemoryStream();
        foreach ((IChain chain, ChainRecord record) in chains.Zip(run.Chains))
            record.State = StateWriter.Capture(chain.Write, buffer);
        WriteCheckpoint();
    }

    private void WriteCheckpoint()
    {
        if (ranks.IsRoot && run.Options.Checkpoints is { } checkpoints)
            ModelFile.Save(checkpoints.Path, run.Write);
    }
}

using System.Diagnostics;
using CrmCore.Topics;

namespace CrmCore.Benchmarks.Topics;

internal static class ScalingBenchmarks
{
    private const int Times = 10, Warmup = 75;

    [Command("topic-threads", "A topic sweep on two threads against one, on NIPS")]
    public static void Threads(string[] _)
    {
        foreach (SplitCorpus corpus in SplitCorpus.Named("nips"))
        {
            TopicSampler chain = FixedTopics.WarmChain(corpus.Training, Warmup, threads: 2);
            double[] seconds = Timing.Interleaved(10, () => Sweep(chain, 1), () => Sweep(chain, 2));
            Console.WriteLine(
                $"K+ = {chain.ActiveCount}: {seconds[0] * 1e3:F1} ms a sweep on one thread and {seconds[1] * 1e3:F1} "
                + $"on two, which are {seconds[0] / seconds[1]:F2} times as fast");
        }
    }

    [Command("topic-size", "A topic sweep on ten copies of NIPS against one")]
    public static void Size(string[] _)
    {
        foreach (SplitCorpus corpus in SplitCorpus.Named("nips"))
        {
            // Each copy starts where the small chain's warm-up ended.
            TopicSampler small = FixedTopics.WarmChain(corpus.Training, Warmup, threads: 2);
            TopicSampler large = FixedTopics.WarmChain(corpus.Repeated(Times), warmup: 0, threads: 1);
            for (int copy = 0; copy < Times; copy++)
                small.State.Topics.CopyTo(large.State.Topics, copy * corpus.Training.Tokens);
            large.State.Recount();

            double[] seconds = Timing.Interleaved(15, () => Sweep(small, 1), () => Sweep(large, 1));
            Console.WriteLine(
                $"{seconds[0] * 1e3:F0} ms a sweep at {corpus.Training.Tokens} tokens and {seconds[1] * 1e3:F0} at "
                + $"{Times} times as many: {seconds[1] / seconds[0]:F1} times as long");
        }
    }

    /// <summary>
    /// A short warm-up leaves documents spread over many topics, which makes kept draws their largest.
    /// </summary>
    [Command("topic-memory", "Bytes a token of a one-chain fit to ten copies of NIPS, corpus and tables included")]
    public static void Memory(string[] _)
    {
        foreach (SplitCorpus corpus in SplitCorpus.Named("nips"))
        {
            long heap = GC.GetTotalMemory(forceFullCollection: true), resident = Environment.WorkingSet;
            Corpus large = corpus.Repeated(Times);
            var peak = new HeapPeak();
            var options =
                new RunOptions { Seed = 1, Chains = 1, Warmup = 20, Draws = 10, Truncate = FixedTopics.Count };
            TopicFit fit = FixedTopics.Model.Fit(large, options, peak);

            using var process = Process.GetCurrentProcess();
            double tokens = large.Tokens;
            Console.WriteLine(
                $"{large.Tokens} tokens, K+ = {fit.TopicCount}: "
                + $"the live heap grew by {(peak.Bytes - heap) / tokens:F1} "
                + $"bytes a token, and the peak working set by {(process.PeakWorkingSet64 - resident) / tokens:F1}");
        }
    }

    private static void Sweep(TopicSampler chain, int threads)
    {
        chain.State.Workers.Allowed = threads;
        chain.Advance();
    }

    /// <summary>Looks only at the last draw, so that its collection does not hold down the working set.</summary>
    private sealed class HeapPeak : IProgress<RunProgress>
    {
        public long Bytes { get; private set; }

        public void Report(RunProgress value)
        {
            if (value.Kept == value.Draws)
                Bytes = GC.GetTotalMemory(forceFullCollection: true);
        }
    }
}

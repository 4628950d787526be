using CrmCore.Benchmarks.Figures;
using CrmCore.Topics;

namespace CrmCore.Benchmarks.Topics;

internal static class PeerBenchmark
{
    private const int Draws = 10;

    [Command("topic-peer", "Tokens a second, and time to tomotopy's perplexity: [corpus [sweeps]]")]
    public static void Run(string[] arguments)
    {
        int sweeps = arguments.Length > 1 ? int.Parse(arguments[1], null) : 200;
        Console.WriteLine($"One thread, beta = {FixedTopics.WordPrior}, at most {FixedTopics.Count} topics");
        foreach (SplitCorpus corpus in SplitCorpus.Named([.. arguments.Take(1)]))
            Compare(corpus, sweeps, Tomotopy.Run(corpus.Folder, sweeps));
    }

    /// <summary>
    /// Warms up for a quarter as many sweeps as the peer ran, and goes on until ten evenly spaced draws match its
    /// perplexity or its time is up. On both sides only sweeps are timed, in CPU seconds, and speed is
    /// over the later half of them.
    /// </summary>
    private static void Compare(SplitCorpus corpus, int peerSweeps, Tomotopy? peer)
    {
        double start = Environment.CpuUsage.TotalTime.TotalSeconds;
        TopicSampler chain = FixedTopics.WarmChain(corpus.Training, peerSweeps / 4, threads: 1);
        double seconds = Environment.CpuUsage.TotalTime.TotalSeconds - start, perplexity;

        var times = new List<double>();
        var kept = new List<TopicSnapshot>();
        TopicDraw Unpack(TopicSnapshot snapshot) =>
            new(snapshot, FixedTopics.Model.Prior, corpus.Training.VocabularySize, corpus.Training.Documents);
        do
        {
            for (int draw = 0; draw < Draws; draw++)
            {
                start = CpuClock.Seconds;
                chain.Advance();
                times.Add(CpuClock.Seconds - start);
                seconds += times[^1];
                kept.Add(TopicSnapshot.Of(chain.State));
            }
            IEnumerable<TopicDraw> spaced = kept.Chunk(kept.Count / Draws).Select(stretch => Unpack(stretch[^1]));
            perplexity = TopicScores.Perplexity(spaced, corpus.HeldOut);
        }
        while (peer is null
            ? chain.Sweeps < peerSweeps
            : perplexity > peer.Perplexity && seconds < peer.Seconds);

        double speed = corpus.Training.Tokens / times.TakeLast((int)chain.Sweeps / 2).Average();
        Console.WriteLine($"{corpus.Name}: CrmCore ({Platform.VectorBits}-bit), K+ = {chain.ActiveCount}");
        Describe(speed, perplexity, chain.Sweeps, seconds);
        if (WarpLda.TokensPerSecond(corpus.Training) is { } warp)
        {
            Console.WriteLine(
                $"{corpus.Name}: {speed / warp:F2} times WarpLDA's {warp / 1e6:F2} million tokens a second");
        }
        if (peer is null)
            return;
        Console.WriteLine($"{corpus.Name}: tomotopy {peer.Version}");
        Describe(peer.TokensPerSecond, peer.Perplexity, peerSweeps, peer.Seconds);
        Console.WriteLine(
            $"{corpus.Name}: {speed / peer.TokensPerSecond:F2} times its tokens a second; its perplexity "
            + $"{(perplexity <= peer.Perplexity ? "reached" : "NOT reached")} "
            + $"in {seconds / peer.Seconds:F2} of its time");
    }

    private static void Describe(double speed, double perplexity, long sweeps, double seconds) => Console.WriteLine(
        $"  {speed / 1e6:F2} million tokens a second; "
        + $"perplexity {perplexity:F1} after {sweeps} sweeps, {seconds:F1} s");
}

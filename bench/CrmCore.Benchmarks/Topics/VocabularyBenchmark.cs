using System.Diagnostics;
using CrmCore.IO;
using CrmCore.Topics;

namespace CrmCore.Benchmarks.Topics;

/// <summary>
/// A million simulated tokens. Each side runs in a process of its own, so that its memory can be told.
/// </summary>
internal static class VocabularyBenchmark
{
    private const int Documents = 5000, Length = 200, Warmup = 100, PeerSweeps = 20;

    [Command("topic-vocabulary", "A topic sweep with 100,000 words against 5,000, and against tomotopy's")]
    public static void Run(string[] arguments)
    {
        if (arguments is [string corpus])
        {
            Sweep(corpus);
            return;
        }
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            (double small, _) = Measure(folder.FullName, 5000);
            (double large, double bytes) = Measure(folder.FullName, 100_000);
            Console.WriteLine($"A sweep with 100,000 words takes {large / small:F2} times as long");
            if (Tomotopy.Run(folder.FullName, PeerSweeps) is { } peer)
            {
                Console.WriteLine(
                    $"tomotopy {peer.Version}: {1e9 / peer.TokensPerSecond:F0} ns a token, "
                    + $"{peer.PeakBytes / 1e6:F0} MB. CrmCore has "
                    + $"{Documents * Length / large / peer.TokensPerSecond:F2} times its tokens a second, "
                    + $"in {bytes / peer.PeakBytes:F2} times its memory");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static (double Seconds, double Bytes) Measure(string folder, int words)
    {
        Corpus corpus = TopicModel.Simulate(Documents, Length, words, FixedTopics.Count, seed: 1).Corpus;
        SplitCommand.Write(
            folder, Enumerable.Range(0, Documents).Select(index => corpus[index].ToArray()), [], corpus.Vocabulary!);

        // The command line's settings of the collector.
        var start = new ProcessStartInfo("dotnet", [typeof(Timing).Assembly.Location, "topic-vocabulary", folder])
        {
            RedirectStandardOutput = true,
            Environment =
            {
                ["DOTNET_GCgen0size"] = "800000", ["DOTNET_GCConserveMemory"] = "9", ["DOTNET_gcConcurrent"] = "0",
            },
        };
        using Process child = Process.Start(start)!;
        double[] found =
            Array.ConvertAll(child.StandardOutput.ReadToEnd().Split(' '), text => double.Parse(text, null));
        Console.WriteLine($"{words:N0} words: {found[0] / corpus.Tokens * 1e9:F0} ns a token, {found[1] / 1e6:F0} MB");
        return (found[0], found[1]);
    }

    /// <summary>Prints the seconds of a sweep, and the peak resident bytes.</summary>
    private static void Sweep(string folder)
    {
        var options = new CorpusReadOptions { Vocabulary = Path.Combine(folder, "vocab.txt") };
        Corpus corpus = CorpusReader.ReadAll(Path.Combine(folder, "train.ldac"), options).Corpus;
        TopicSampler chain = FixedTopics.WarmChain(corpus, Warmup, threads: 1);
        double seconds = Timing.OnOneThread(3, chain.Advance)[0];
        using var process = Process.GetCurrentProcess();
        Console.Write($"{seconds} {process.PeakWorkingSet64}");
    }
}

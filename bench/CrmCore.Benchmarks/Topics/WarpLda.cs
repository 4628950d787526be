using System.Diagnostics;

namespace CrmCore.Benchmarks.Topics;

/// <summary>WarpLDA's own programs, <c>format</c> and <c>warplda</c>, on one thread.</summary>
internal static class WarpLda
{
    private const int Sweeps = 40;

    /// <summary>
    /// The median over the later half of its sweeps; null unless <c>CRMCORE_WARPLDA</c> names its folder.
    /// </summary>
    public static double? TokensPerSecond(Corpus corpus)
    {
        if (Environment.GetEnvironmentVariable("CRMCORE_WARPLDA") is not { } programs)
            return null;
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string prefix = Path.Combine(folder.FullName, "corpus"), text = prefix + ".txt";
            File.WriteAllLines(
                text,
                Enumerable.Range(0, corpus.Documents)
                    .Select(index => $"d d {string.Join(' ', corpus[index].ToArray())}"));
            Run(Path.Combine(programs, "format"), "-input", text, "-prefix", prefix);
            string log = Run(
                Path.Combine(programs, "warplda"), "--prefix", prefix, "--niter", $"{Sweeps}",
                "--k", $"{FixedTopics.Count}", "--alpha", $"{0.1 * FixedTopics.Count}",
                "--beta", $"{FixedTopics.WordPrior}", "--nodumpmodel", "--nowriteinfo", "--nodumpz");

            // Its lines read "Iteration 3, 0.023 s, …".
            IEnumerable<double> seconds = log.Split('\n')
                .Where(line => line.StartsWith("Iteration", StringComparison.Ordinal))
                .Select(line => double.Parse(line.Split(' ')[2], null));
            return corpus.Tokens / seconds.Skip(Sweeps / 2).Order().ElementAt(Sweeps / 4);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Run(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
        start.Environment["OMP_NUM_THREADS"] = "1";
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} failed with exit code {process.ExitCode}.");
    }
}

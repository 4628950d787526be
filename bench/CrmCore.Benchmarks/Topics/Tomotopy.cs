using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace CrmCore.Benchmarks.Topics;

/// <summary>One run of tomotopy's LDA.</summary>
internal sealed record Tomotopy(
    string Version, double Seconds, double TokensPerSecond, double Perplexity, long PeakBytes)
{
    private const int NotInstalled = 3;

    private static readonly JsonSerializerOptions Json =
        new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    /// <summary>Null, after saying so, if the Python that <c>CRMCORE_PYTHON</c> names cannot import it.</summary>
    public static Tomotopy? Run(string folder, int sweeps)
    {
        string python = Environment.GetEnvironmentVariable("CRMCORE_PYTHON") ?? "python3";
        string script = Path.Combine(SourceFolder(), "..", "..", "peers", "tomotopy_lda.py");
        string[] arguments = [script, folder, $"{FixedTopics.Count}", $"{FixedTopics.WordPrior}", $"{sweeps}"];
        try
        {
            using Process process =
                Process.Start(new ProcessStartInfo(python, arguments) { RedirectStandardOutput = true })!;
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode == 0)
                return JsonSerializer.Deserialize<Tomotopy>(output, Json);
            if (process.ExitCode != NotInstalled)
                throw new InvalidOperationException($"{script} failed with exit code {process.ExitCode}.");
            Console.WriteLine($"Skipped the peer: {python} cannot import tomotopy and numpy.");
        }
        catch (Win32Exception)
        {
            Console.WriteLine($"Skipped the peer: {python} cannot be started.");
        }
        return null;
    }

    private static string SourceFolder([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;
}

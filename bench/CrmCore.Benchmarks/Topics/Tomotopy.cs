namespace CrmCore.Benchmarks.Topics;

/// <summary>One run of tomotopy's LDA.</summary>
internal sealed record Tomotopy(
    string Version, double Seconds, double TokensPerSecond, double Perplexity, long PeakBytes)
{
    /// <summary>Null, after saying so, if it is not installed.</summary>
    public static Tomotopy? Run(string folder, int sweeps) => PythonPeer.Run<Tomotopy>(
        "tomotopy_lda.py", "tomotopy", folder, $"{FixedTopics.Count}", $"{FixedTopics.WordPrior}", $"{sweeps}");
}

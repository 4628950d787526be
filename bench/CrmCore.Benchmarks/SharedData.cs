namespace CrmCore.Benchmarks;

/// <summary>The public data sets, in the folder that <c>CRMCORE_DATA</c> names.</summary>
internal static class SharedData
{
    public static string Folder { get; } =
        Environment.GetEnvironmentVariable("CRMCORE_DATA") ?? Path.Combine("artifacts", "data");

    /// <summary>A path in that folder; null, after saying so, when it is absent.</summary>
    public static string? Find(string relative)
    {
        string path = Path.Combine(Folder, relative);
        if (Path.Exists(path))
            return Path.GetFullPath(path);
        Console.WriteLine($"Skipped: {path} is absent. docs/performance.md says how to make it.");
        return null;
    }
}

namespace CrmCore.Cli.Runs;

/// <summary>Finds a run's data after both were moved, perhaps to a system that spells paths otherwise.</summary>
internal static class MovedFile
{
    /// <summary>
    /// The longest end of <paramref name="path"/> that exists in the run's folder or one above it; else the path.
    /// A wrong guess does no harm, since resuming checks the data.
    /// </summary>
    public static string Find(string path, string runFolder)
    {
        if (path == Inputs.StandardInput || Path.Exists(path))
            return path;
        List<string> folders = [];
        for (string? folder = Path.GetFullPath(runFolder); folder is not null; folder = Path.GetDirectoryName(folder))
            folders.Add(folder);
        string[] parts = path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries);
        return Enumerable.Range(0, parts.Length)
            .SelectMany(first => folders.Select(folder => Path.Join([folder, .. parts[first..]])))
            .FirstOrDefault(File.Exists, path);
    }
}

using System.Diagnostics;

namespace CrmCore.Storage;

/// <summary>Puts a finished file in the place of another, which on Windows any reader can hold on to.</summary>
internal static class FileSwap
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    /// <summary>Opens a file so that it can be replaced meanwhile.</summary>
    public static FileStream OpenRead(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);

    public static void Replace(string finished, string path)
    {
        for (var waited = Stopwatch.StartNew(); ; Thread.Sleep(20))
        {
            try
            {
                File.Move(finished, path, overwrite: true);
                return;
            }
            catch (Exception error) when (OperatingSystem.IsWindows() && IsRefusal(error) && File.Exists(path))
            {
                if (TryMoveAside(finished, path))
                    return;
                if (waited.Elapsed > Patience)
                {
                    throw new IOException(
                        $"'{path}' cannot be replaced: it is read-only, or another program keeps it open.", error);
                }
            }
        }
    }

    /// <summary>A reader that allows deletion still blocks a move over its file, but not a move of it.</summary>
    private static bool TryMoveAside(string finished, string path)
    {
        string aside = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            File.Replace(finished, path, aside, ignoreMetadataErrors: true);
            File.Delete(aside);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            // If only the old file was moved, the next plain move succeeds.
        }
        return !File.Exists(finished);
    }

    private static bool IsRefusal(Exception error) =>
        error is UnauthorizedAccessException or (IOException and not FileNotFoundException);
}

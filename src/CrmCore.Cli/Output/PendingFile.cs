using CrmCore.Storage;

namespace CrmCore.Cli.Output;

/// <summary>A file that is written under another name, and takes its own only when it is whole and on disk.</summary>
internal sealed class PendingFile(string path, string temporary) : IDisposable
{
    // Unbuffered, so that closing it on a full disk cannot fail a second time.
    public FileStream Stream { get; } =
        new(temporary, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);

    public void Finish()
    {
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        FileSwap.Replace(temporary, path);
    }

    public void Dispose()
    {
        Stream.Dispose();
        File.Delete(temporary);
    }
}

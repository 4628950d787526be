namespace CrmCore.IO;

/// <summary>Sizes past which input is refused. Each is above real use, and listed in docs/input.md.</summary>
internal static class Limits
{
    /// <summary>Sep's own limit, in characters.</summary>
    public const int RowLength = 1 << 24;

    public const int DocumentLength = 1 << 26;
    public const int Columns = 100_000;
    public const int Rows = 2_000_000_000;
    public const int Documents = 50_000_000;
    public const int DocumentTokens = 50_000_000;
    public const int Vocabulary = 5_000_000;
    public const int WordLength = 100;
    public const int Levels = 1000;
    public const int JsonDepth = 64;
    public const int RtfDepth = 10_000;
    public const int JsonValue = 256 << 20;
    public const long SheetCells = 200_000_000;
    public const long UnpackedWorkbook = 2L << 30;

    /// <summary>A workbook's strings and styles are held in memory, unlike its sheets.</summary>
    public const long UnpackedWorkbookPart = 256L << 20;

    /// <summary>Gzip may unpack to this many bytes, or to <see cref="PackingRatio"/> times its size if more.</summary>
    public const long UnpackedAtAnyRatio = 256L << 20;

    public const int PackingRatio = 250;

    private static readonly long Memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Refuses data that outgrows a capped heap before <see cref="CheckMemory"/> expects it to.</summary>
    public static T WithinMemory<T>(string file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException error)
        {
            throw Problem.In(file, $"the data does not fit in {Memory / 1e6:F0} MB of memory. Use part of it.", error);
        }
    }

    /// <summary>Refuses data before it is allocated, since the system kills a process that outgrows memory.</summary>
    public static void CheckMemory(string file, double bytes)
    {
        if (bytes > 0.9 * Memory)
        {
            throw Problem.In(
                file,
                $"the data needs at least {bytes / 1e6:F0} MB of memory, and there are {Memory / 1e6:F0} MB. " +
                "Use part of it, or spread it over machines with --mpi.");
        }
    }
}

namespace CrmCore.IO.Files;

/// <summary>The bytes of a file or of standard input, unpacked if need be. Its kind is told by content alone.</summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    /// <summary>Gzip packs at most a thousandfold, so a smaller file is within the limit.</summary>
    private const int LargeFile = 1 << 18;

    private static readonly (byte[] Magic, string Kind)[] Unsupported =
    [
        ([0xD0, 0xCF, 0x11, 0xE0], "an old .xls or password-protected workbook; save it as a plain .xlsx"),
        ([0x28, 0xB5, 0x2F, 0xFD], "packed with zstd; unpack it first"),
        ([0xFD, 0x37, 0x7A, 0x58], "packed with xz; unpack it first"),
        ([0x1F, 0x8B], "packed with gzip twice; unpack it first"),
        ([.. "ARROW1\0"u8], "a Feather file; save it as Parquet"),
        ([.. "X\n\0\0\0"u8], "an R object; save it with write.csv or Matrix::writeMM"),
        ([.. "RDX3\nX\n"u8], "an R workspace; save the data with write.csv or Matrix::writeMM"),
        ([0x80, 0x04, 0x95], "a Python pickle; save the data as Parquet, .npz or CSV"),
        ([0x80, 0x05, 0x95], "a Python pickle; save the data as Parquet, .npz or CSV"),
        ([.. "%PDF-"u8], "a PDF; save its text first"),
    ];

    private readonly Stream source;
    private readonly Stream? unpacked;
    private FileStream? copy;

    public InputFile(Stream source, string name)
    {
        this.source = source;
        Name = name;
        Bytes = new PeekedStream(source);
        if (Bytes.Head is [0x1F, 0x8B, ..])
        {
            unpacked = new UnpackedStream(Bytes, name);
            // A pipe is left out, since it cannot be read twice, and a thread that waits on one cannot be stopped.
            if (source is { CanSeek: true, Length: > LargeFile })
            {
                UnpackedStream.CheckGrowth(source, name);
                unpacked = new ReadAheadStream(unpacked);
            }
            Bytes = new PeekedStream(unpacked);
        }
    }

    public string Name { get; }

    public PeekedStream Bytes { get; }

    public bool IsSeekable => unpacked is null && source.CanSeek;

    public bool IsZip => Bytes.Head.StartsWith("PK\x03\x04"u8);

    public bool IsNpy => Bytes.Head is [0x93, .. var rest] && rest.StartsWith("NUMPY"u8);

    public bool IsParquet => Bytes.Head.StartsWith("PAR1\x15"u8);

    public bool IsHdf5 => Bytes.Head is [0x89, .. var rest] && rest.StartsWith("HDF"u8);

    /// <summary>A zip archive whose first member is a NumPy array.</summary>
    public bool IsNpz => IsZip && Bytes.Head.Length > 30 &&
        Bytes.Head[30..Math.Min(30 + Bytes.Head[26], Bytes.Head.Length)].EndsWith(".npy"u8);

    public string Extension => ExtensionOf(Name);

    /// <summary>Why this is not text, or null if it is.</summary>
    public string? WhyNotText
    {
        get
        {
            if (IsZip || IsNpy)
                return IsZip ? "a zip archive, such as a workbook or a Word document" : "a NumPy array";
            if (IsParquet || IsHdf5)
                return IsParquet ? "a Parquet file" : "an HDF5 file";
            if (Bytes.Head is [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..])
                return "packed with bzip2; unpack it first";
            if (Bytes.Head.Length > 512 && Bytes.Head[257..].StartsWith("ustar"u8) && Bytes.Head.Contains((byte)0))
                return "a tar archive; unpack it, and give the folder";
            foreach ((byte[] magic, string kind) in Unsupported)
            {
                if (Bytes.Head.StartsWith(magic))
                    return kind;
            }
            return TextDecoder.LooksBinary(Bytes.Head) ? "binary data, not text" : null;
        }
    }

    /// <summary>In lower case, and without a final .gz.</summary>
    public static string ExtensionOf(string path) => Path.GetExtension(
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path).ToLowerInvariant();

    public static InputFile Open(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (path == StandardInput)
            return new InputFile(Console.OpenStandardInput(), "standard input");
        if (Directory.Exists(path))
            throw Problem.In(path, "this is a folder, not a file.");
        if (!File.Exists(path))
            throw new FileNotFoundException($"{path}: there is no such file.", path);

        // Spreadsheets keep their files open for writing.
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        try
        {
            return new InputFile(file, path);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Refuses a source that could not be read a second time, or by every rank.</summary>
    public static void CheckRereadable(string path)
    {
        if (path == StandardInput)
            throw new ArgumentException("With --mpi every rank reads the data, so give a file, not standard input.");
    }

    /// <summary>The unread bytes with random access, through a temporary file for a pipe or gzip.</summary>
    public Stream SeekableRest()
    {
        if (IsSeekable)
        {
            source.Position = Bytes.BytesRead;
            return source;
        }
        copy = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 4096,
            FileOptions.DeleteOnClose);
        Bytes.CopyTo(copy);
        copy.Position = 0;
        return copy;
    }

    public void Dispose()
    {
        copy?.Dispose();
        unpacked?.Dispose();
        source.Dispose();
    }
}

using System.IO.Hashing;
using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>The envelope of <c>model.crm</c>: signature, version, length, checksum, then the payload.</summary>
internal static class ModelFile
{
    public const int Version = StateReader.NewestVersion;
    public const int HeaderBytes = 28;

    private static ReadOnlySpan<byte> Signature => "CRMCORE\n"u8;

    /// <summary>Replaces the file only once the new one is whole and on disk.</summary>
    public static void Save(string path, Action<StateWriter> writePayload)
    {
        string partial = path + ".partial";
        var file = new FileStream(partial, FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16);
        try
        {
            using (file)
            {
                Write(file, writePayload);
                file.Flush(flushToDisk: true);
            }
            FileSwap.Replace(partial, path);
        }
        catch
        {
            File.Delete(partial);
            throw;
        }
    }

    /// <summary>Writes to an empty stream that can seek and be read back.</summary>
    public static void Write(Stream stream, Action<StateWriter> writePayload)
    {
        var writer = new StateWriter(stream);
        stream.Write(new byte[HeaderBytes]);
        writePayload(writer);
        ulong checksum = Checksum(stream);
        stream.Position = 0;
        stream.Write(Signature);
        writer.Write(Version);
        writer.Write(stream.Length - HeaderBytes);
        writer.Write(checksum);
    }

    /// <summary>Reads a whole stream that can seek. Errors call it <paramref name="name"/>.</summary>
    public static T Read<T>(Stream stream, string name, Func<StateReader, T> readPayload)
    {
        Span<byte> start = stackalloc byte[Signature.Length];
        int found = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (!Signature.StartsWith(start[..found]))
            throw new InvalidDataException($"{name} is not a CrmCore model file.");
        if (stream.Length < HeaderBytes)
            throw new InvalidDataException($"{name} is truncated: it has only {stream.Length} bytes.");

        var header = new StateReader(stream, HeaderBytes - Signature.Length);
        uint version = header.Read<uint>();
        if (version > Version)
        {
            throw new InvalidDataException(
                $"{name} has format version {version}, which is newer than this release reads ({Version}). "
                + "Upgrade CrmCore.");
        }
        long length = header.Read<long>(), present = stream.Length - HeaderBytes;
        if (length > present)
        {
            throw new InvalidDataException(
                $"{name} is truncated: {present} of its {length} bytes of content are there.");
        }
        if (header.Read<ulong>() != Checksum(stream) || length != present || version == 0)
            throw new InvalidDataException($"{name} was altered or damaged: its checksum does not match.");

        stream.Position = HeaderBytes;
        try
        {
            var reader = new StateReader(stream, length) { Version = (int)version };
            T result = readPayload(reader);
            StateReader.Check(reader.Remaining == 0, "length");
            return result;
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            throw new InvalidDataException($"{name}: {error.Message}", error);
        }
    }

    private static ulong Checksum(Stream stream)
    {
        stream.Position = HeaderBytes;
        var hash = new XxHash3();
        hash.Append(stream);
        return hash.GetCurrentHashAsUInt64();
    }
}

using PureHDF.Filters;

namespace CrmCore.IO.Matrices;

/// <summary>Unpacks LZF, which h5py and AnnData offer beside gzip, and which PureHDF lacks.</summary>
internal sealed class LzfFilter : IH5Filter
{
    private static readonly Lazy<LzfFilter> Registered = new(() =>
    {
        var filter = new LzfFilter();
        H5Filter.Register(filter);
        return filter;
    });

    public ushort FilterId => 32000;

    public string Name => "lzf";

    public static void Register() => _ = Registered.Value;

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            throw new NotSupportedException("LZF is only read.");
        if (Unpack(info.Buffer.Span, info.ChunkSize) is { } plain)
            return plain;
        // A chunk that would not shrink is stored as it is, and PureHDF 2.2 passes it here all the same.
        return info.Buffer.Length == info.ChunkSize ? info.Buffer : throw new InvalidDataException("bad LZF data");
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("LZF is only read.");

    /// <summary>Null unless the bytes are LZF for exactly this size.</summary>
    private static byte[]? Unpack(ReadOnlySpan<byte> packed, int size)
    {
        var plain = new byte[size];
        int written = 0;
        for (int at = 0; at < packed.Length;)
        {
            // The top three bits are 0 before literal bytes, and otherwise the length of a repeat.
            int length = packed[at] >> 5, low = packed[at++] & 31;
            int needed = length switch { 0 => low + 1, 7 => 2, _ => 1 };
            if (needed > packed.Length - at)
                return null;
            ReadOnlySpan<byte> rest = packed.Slice(at, needed);
            at += needed;
            if (length == 0)
            {
                if (!rest.TryCopyTo(plain.AsSpan(written)))
                    return null;
                written += needed;
                continue;
            }
            int from = written - (low << 8) - rest[^1] - 1, end = written + length + 2 + (length == 7 ? rest[0] : 0);
            if (from < 0 || end > size)
                return null;
            while (written < end)
                plain[written++] = plain[from++];
        }
        return written == size ? plain : null;
    }
}

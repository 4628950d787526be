using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace CrmCore.IO.Matrices;

/// <summary>What a NumPy .npy file says of its array, and how to read one element of it.</summary>
internal sealed partial record NpyHeader(
    long Rows, int Columns, char Kind, int ElementSize, bool BigEndian, bool ColumnMajor)
{
    private const int LongestHeader = 65536;

    /// <summary>Reads the header, and leaves the stream at the first element.</summary>
    public static NpyHeader Read(Stream bytes, string file, int mostColumns = Limits.Columns)
    {
        byte[] Take(int count)
        {
            var taken = new byte[count];
            return bytes.ReadAtLeast(taken, count, throwOnEndOfStream: false) == count
                ? taken
                : throw Problem.In(file, "the .npy header is cut short.");
        }

        int version = Take(8)[6];
        if (version is < 1 or > 3)
            throw Problem.In(file, $"this is version {version} of the .npy format; versions 1 to 3 can be read.");
        uint length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(Take(2))
            : BinaryPrimitives.ReadUInt32LittleEndian(Take(4));
        if (length > LongestHeader)
            throw Problem.In(file, $"the .npy header is longer than the limit of {LongestHeader} bytes.");
        return Parse(Encoding.Latin1.GetString(Take((int)length)), file, mostColumns);
    }

    public double Element(ReadOnlySpan<byte> bytes)
    {
        Span<byte> padded = stackalloc byte[sizeof(ulong)];
        bytes[..ElementSize].CopyTo(padded);
        if (BigEndian)
            padded[..ElementSize].Reverse();
        ulong bits = BinaryPrimitives.ReadUInt64LittleEndian(padded);
        int unused = 64 - 8 * ElementSize;
        return (Kind, ElementSize) switch
        {
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('i', _) => (long)(bits << unused) >> unused,
            ('b', _) => bits == 0 ? 0 : 1,
            _ => bits,
        };
    }

    private static NpyHeader Parse(string text, string file, int mostColumns)
    {
        Match order = OrderPattern().Match(text), shape = ShapePattern().Match(text), type = TypePattern().Match(text);
        if (!order.Success || !shape.Success)
            throw Problem.In(file, "the .npy header is damaged.");
        if (!type.Success)
        {
            throw Problem.In(
                file,
                "the array does not hold plain floats, integers or booleans. Save it after astype(float), or a " +
                "sparse matrix with scipy.sparse.save_npz.");
        }

        string[] sizes = shape.Groups[1].Value
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (sizes.Length is not (1 or 2))
            throw Problem.In(file, $"the array has {sizes.Length} dimensions. Reshape it to rows by columns.");
        int Size(string size, int limit, string what) =>
            int.TryParse(size.TrimEnd('L'), out int count) && count <= limit
                ? count
                : throw Problem.In(file, $"the array has {Problem.Quote(size)} {what}, and the limit is {limit}.");

        string code = type.Groups[2].Value;
        return new NpyHeader(
            Size(sizes[0], Limits.Rows, "rows"),
            sizes.Length == 1 ? 1 : Size(sizes[1], mostColumns, "columns"),
            code[0],
            code[1] - '0',
            type.Groups[1].Value == ">",
            order.Groups[1].Value == "True");
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)(f[248]|[iu][1248]|b1)['"]""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(([0-9L, ]*)\)""")]
    private static partial Regex ShapePattern();
}

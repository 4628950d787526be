using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using OxyPlot;

namespace CrmCore.Report;

/// <summary>Signed values as a PNG in a data URI. OxyPlot's own PNGs are neither indexed nor compressed.</summary>
internal static class HeatImage
{
    private const int Steps = 32;

    private static readonly byte[] Palette =
    [
        .. OxyPalette
            .Interpolate(
                2 * Steps + 1, [.. "#1c4f8f #74a9d4 #f5f6f8 #ee9470 #a61c2e".Split(' ').Select(OxyColor.Parse)])
            .Colors.SelectMany(colour => new[] { colour.R, colour.G, colour.B }),
    ];

    /// <summary>The colours from −limit to limit.</summary>
    public static string Scale =>
        Of([.. Enumerable.Range(-Steps, 2 * Steps + 1).Select(step => (double)step)], 1, Steps, int.MaxValue);

    /// <summary>Where cells must merge to fit <paramref name="longestSide"/>, the strongest of them shows.</summary>
    public static string Of(double[] cells, int rows, double limit, int longestSide)
    {
        int columns = cells.Length / rows, height = Math.Min(rows, longestSide), width = Math.Min(columns, longestSide);
        var pixels = new double[height * width];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            ref double pixel =
                ref pixels[(long)(cell / columns) * height / rows * width + (long)(cell % columns) * width / columns];
            pixel = Math.MaxMagnitude(pixel, cells[cell]);
        }

        using var packed = new MemoryStream();
        using (var packer = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            // Each row starts with its filter, which is none.
            foreach (double[] row in pixels.Chunk(width))
            {
                packer.Write(
                    [0, .. row.Select(value => (byte)(Steps + Math.Round(Steps * Math.Clamp(value / limit, -1, 1))))]);
            }
        }
        const byte Depth = 8, Indexed = 3;
        byte[] png =
        [
            0x89, .. "PNG\r\n\x1A\n"u8,
            .. Chunk([.. "IHDR"u8, .. BigEndian((uint)width), .. BigEndian((uint)height), Depth, Indexed, 0, 0, 0]),
            .. Chunk([.. "PLTE"u8, .. Palette]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
        return "data:image/png;base64," + Convert.ToBase64String(png);
    }

    private static byte[] Chunk(byte[] typeAndData) =>
        [.. BigEndian((uint)typeAndData.Length - 4), .. typeAndData, .. BigEndian(Crc32.HashToUInt32(typeAndData))];

    private static byte[] BigEndian(uint number)
    {
        var bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, number);
        return bytes;
    }
}

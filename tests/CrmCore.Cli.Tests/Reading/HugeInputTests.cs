using System.IO.Compression;
using System.Text;

namespace CrmCore.Cli.Tests.Reading;

/// <summary>Small files that stand for endless data. The cap on memory is 256 MiB.</summary>
public class HugeInputTests : ReadingTest
{
    private const string Banner = "%%MatrixMarket matrix coordinate integer general";

    [Theory]
    [InlineData($"{Banner}\n40000000 9 1\n1 1 1", "limit")]
    [InlineData($"{Banner}\n9 99999999999 1\n1 1 1", "limit")]
    [InlineData("-1 1:1 4000000000:1\n-1 2:1", "out of range")]
    [InlineData("doc,term,n\na,b,2000000000\na,c,1", "limit")]
    public void A_huge_size_in_text_is_refused(string text, string cause)
    {
        Write("data", text);

        Fit("topics ~/data").Refused(At("data"), cause);
    }

    [Fact]
    public void Deep_json_is_refused()
    {
        Write("data.json", new string('[', 1_000_000));

        Fit("topics ~/data.json").Refused("data.json, line 1", "nested past the limit");
    }

    [Theory]
    [InlineData("matrix market", "of memory")]
    [InlineData("npy", "cut short")]
    [InlineData("hdf5", "limit")]
    [InlineData("gzip", "250 times its size")]
    [InlineData("many rows", "of memory")]
    [InlineData("npz", "limit")]
    [InlineData("xlsx", "limit")]
    [Trait("Category", "Verify")]
    public void Endless_data_is_refused_under_a_memory_cap(string kind, string cause)
    {
        string path = At("data");
        switch (kind)
        {
            case "matrix market":
                Write("data", $"{Banner}\n9 9 2000000000\n1 1 1");
                break;
            case "npy":
                string header = "{'descr': '<i8', 'fortran_order': False, 'shape': (2000000000, 9999), }\n";
                File.WriteAllBytes(path, [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Bytes(header)]);
                break;
            case "hdf5":
                Bring("huge.h5ad.gz");
                break;
            case "gzip":
            case "many rows":
                byte[] member = Gzip(Enumerable.Repeat("1,1", 1 << 20), CompressionLevel.SmallestSize);
                int members = kind == "gzip" ? 1000 : 30;
                File.WriteAllBytes(path, [.. Enumerable.Repeat(member, members).SelectMany(bytes => bytes)]);
                break;
            default:
                WriteZeros(path, kind == "npz" ? ["data.npy"] : ["xl/workbook.xml", "xl/worksheets/sheet1.xml"]);
                break;
        }

        string[] arguments = Split($"{(kind == "many rows" ? "features" : "topics")} ~/data --out ~/run");
        Child.Run([.. Child.Tool, .. arguments], "", ("DOTNET_GCHeapHardLimit", "10000000")).Refused(path, cause);
    }

    private static byte[] Bytes(string text) => Encoding.ASCII.GetBytes(text);

    /// <summary>An archive whose last member is 300 MiB of zeros.</summary>
    private static void WriteZeros(string path, string[] members)
    {
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        Array.ForEach(members[..^1], name => zip.CreateEntry(name));
        using Stream content = zip.CreateEntry(members[^1]).Open();
        var zeros = new byte[1 << 20];
        for (int written = 0; written < 300; written++)
            content.Write(zeros);
    }
}

using System.IO.Compression;
using CrmCore.Testing;

namespace CrmCore.IO.Tests;

/// <summary>Cuts and corrupts, at seeded places, the files that other tools wrote.</summary>
public class DamageTests : ReaderTest
{
    private static readonly string Fixtures = Path.Combine(Repository.Root, "tests", "CrmCore.IO.Tests", "Fixtures");

    public static TheoryData<string> Files =>
    [
        .. Directory.GetDirectories(Fixtures).SelectMany(Directory.GetFiles)
            .Select(path => Path.GetRelativePath(Fixtures, path)),
    ];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_damaged_file_is_read_or_refused_by_name(string name) => Check(name, seed: 1, trials: 12);

    [Theory]
    [MemberData(nameof(Files))]
    [Trait("Category", "Verify")]
    public void A_file_survives_much_damage(string name) => Check(name, seed: 2, trials: 150);

    [Fact]
    public void A_large_gzip_file_is_read_ahead_in_order_and_refused_if_cut()
    {
        var random = new Random(3);
        double[] cells = [.. Enumerable.Range(0, 200_000).Select(_ => random.NextDouble())];
        byte[] packed = Gzip(Utf8("a\n" + string.Join('\n', cells.Select(Show))));
        Assert.True(packed.Length > 3 << 19);

        Table table = TableReader.ReadAll(Save(packed)).Table;

        Assert.Equal(cells, Enumerable.Range(0, table.Rows).Select(row => table[row, 0]));
        AssertRefused(() => TableReader.ReadAll(Save(packed[..^1000])), "near byte", "cut short");
        using TableReader abandoned = TableReader.Open(Save(packed));
        Assert.True(abandoned.Read());
    }

    private static byte[] Unpacked(string name)
    {
        using FileStream file = File.OpenRead(Path.Combine(Fixtures, name));
        using Stream content = name.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(file, CompressionMode.Decompress)
            : file;
        using var bytes = new MemoryStream();
        content.CopyTo(bytes);
        return bytes.ToArray();
    }

    private void Check(string name, int seed, int trials)
    {
        string file = Path.GetFileName(name).Replace(".gz", "", StringComparison.Ordinal);
        string? Read(byte[] content)
        {
            string path = Save(content, file);
            try
            {
                return name.StartsWith("tables", StringComparison.Ordinal)
                    ? Show(TableReader.ReadAll(path))
                    : Show(CorpusReader.ReadAll(path));
            }
            catch (InvalidDataException refusal)
            {
                Assert.StartsWith(path, refusal.Message);
                return null;
            }
        }
        byte[] whole = Unpacked(name);
        string? expected = Read(whole);
        Assert.NotNull(expected);
        bool hasChecksums = Path.GetExtension(file) is ".npz" or ".xlsx";
        bool showsItsEnd = hasChecksums ||
            Path.GetExtension(file) is ".npy" or ".parquet" or ".h5" or ".h5ad" or ".json" or ".mtx" or ".mm" or ".uci";
        int[] filled = [.. Enumerable.Range(40, whole.Length - 50).Where(at => whole[at] != 0)];
        var random = new Random(seed);
        for (int trial = 0; trial < trials; trial++)
        {
            int at = filled[random.Next(filled.Length)];
            byte[] changed = [.. whole];
            changed[at] = (byte)(trial % 3 == 0 ? 255 : random.Next(256));
            (string? cut, string? corrupt) = (Read(whole[..at]), Read(changed));
            Assert.True(!showsItsEnd || cut is null || cut == expected, $"A cut at {at} went unnoticed.");
            Assert.True(!hasChecksums || corrupt is null || corrupt == expected, $"A change at {at} went unnoticed.");
        }
    }
}

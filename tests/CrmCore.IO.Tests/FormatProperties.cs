using System.IO.Compression;
using System.Text.Json;
using FsCheck;
using FsCheck.Xunit;
using Parquet.Serialization;
using PureHDF;

namespace CrmCore.IO.Tests;

/// <summary>Whatever is written in a format comes back as it was.</summary>
[Properties(Replay = "20202,7919", MaxTest = 60, QuietOnSuccess = true)]
public class FormatProperties : ReaderTest
{
    [Property]
    public void Matrix_market_survives(int seed, bool array, bool real, bool turned)
    {
        int[][] counts = Counts(seed), stored = turned ? Turn(counts) : counts;
        string Value(int count) => real ? FormattableString.Invariant($"{count:E3}") : $"{count}";
        string sizes = $"{stored.Length} {stored[0].Length}";
        IEnumerable<string> lines = array
            ? Turn(stored).SelectMany(column => column).Select(Value).Prepend(sizes)
            : Entries(stored).OrderBy(one => Shuffled(one.Row, one.Column, seed))
                .Select(one => $"{one.Row + 1} {one.Column + 1} {Value(one.Count)}")
                .Prepend($"{sizes} {Entries(stored).Length}");
        string banner =
            $"%%MatrixMarket matrix {(array ? "array" : "coordinate")} {(real ? "real" : "integer")} general";

        AssertCounts(counts, Save($"{banner}\n% note\n{string.Join('\n', lines)}\n"), new() { Transpose = turned });
    }

    [Property]
    public void A_symmetric_matrix_is_mirrored(int seed, bool pattern)
    {
        int[][] some = Counts(seed);
        int size = Math.Min(some.Length, some[0].Length);
        int[][] counts = Fill(size, size, (row, column) => some[Math.Max(row, column)][Math.Min(row, column)]);
        string[] lines = [.. Entries(counts).Where(one => one.Row >= one.Column)
            .Select(one => $"{one.Row + 1} {one.Column + 1} {(pattern ? "" : one.Count)}")];
        string banner = $"%%MatrixMarket matrix coordinate {(pattern ? "pattern" : "integer")} symmetric";

        AssertCounts(
            Fill(size, size, (row, column) => pattern ? Math.Sign(counts[row][column]) : counts[row][column]),
            Save($"{banner}\n{size} {size} {lines.Length}\n{string.Join('\n', lines)}"));
    }

    [Property]
    public void Svmlight_survives(int seed, bool fromOne)
    {
        int[][] counts = Counts(seed);
        IEnumerable<string> lines = counts.Select(row => "-1 qid:3 " +
            string.Concat(Entries([row]).Select(one => $"{one.Column + (fromOne ? 1 : 0)}:{one.Count} ")) + "# note");

        AssertCounts(counts, Save(string.Join('\n', lines), "data.svm"));
    }

    [Property]
    public void A_table_of_counts_survives(int seed, bool turned, bool triplets)
    {
        int[][] counts = Counts(seed), stored = turned ? Turn(counts) : counts;
        IEnumerable<string> lines = triplets
            ? stored.SelectMany((row, n) => row.Select((count, k) => $"r{n},c{k},{count}")).Prepend("doc,term,n")
            : stored.Select((row, n) => $"r{n},{string.Join(',', row)}")
                .Prepend(string.Concat(stored[0].Select((_, k) => $",c{k}")));

        AssertCounts(counts, Save(string.Join('\n', lines)), new() { Transpose = turned });
    }

    [Property]
    public void Npz_survives(int seed, bool byColumn)
    {
        int[][] counts = Counts(seed);
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, byte[] array)
            {
                using Stream member = zip.CreateEntry($"{name}.npy").Open();
                member.Write(array);
            }
            foreach ((string name, int[] values) in Compressed(counts, byColumn))
                Add(name, Samples.Npy("<i4", $"{values.Length},", values.SelectMany(BitConverter.GetBytes)));
            Add("format", Samples.Npy("|S3", "", Utf8(byColumn ? "csc" : "csr")));
        }

        AssertCounts(counts, Save(bytes.ToArray()));
    }

    [Property(MaxTest = 20)]
    public void Hdf5_survives(int seed, bool annData, bool byColumn)
    {
        int[][] counts = Counts(seed);
        string[] cells = [.. counts.Select((_, n) => $"cell{n}")], genes = [.. counts[0].Select((_, k) => $"gène{k}")];
        var matrix = new H5Group();
        foreach ((string name, int[] values) in annData ? Compressed(counts, byColumn) : Compressed(Turn(counts), true))
            (name == "shape" && annData ? matrix.Attributes : (IDictionary<string, object>)matrix)[name] = values;
        matrix.Attributes["encoding-type"] = byColumn ? "csc_matrix" : "csr_matrix";
        (matrix["barcodes"], matrix["gene_names"]) = (cells, genes);
        var file = new H5File { ["X"] = matrix };
        if (annData)
            (file["obs"], file["var"]) = (new H5Group { ["_index"] = cells }, new H5Group { ["_index"] = genes });
        file.Write(Folder["data"]);

        CountData data = AssertCounts(counts, Folder["data"]);

        Assert.Equal(cells, data.RowLabels);
        Assert.Equal(genes, data.Counts.ColumnNames);
    }

    [Property]
    public void Records_give_the_words_of_their_texts(NonEmptyArray<UnicodeString> drawn, byte form)
    {
        Note[] notes = [.. drawn.Get.Select((text, row) => new Note { Id = $"n{row}", Text = $"ant NaN {text.Get}" })];
        using var parquet = new MemoryStream();
        ParquetSerializer.SerializeAsync(notes, parquet).GetAwaiter().GetResult();
        string WithNaN(Note note) => JsonSerializer.Serialize(note)[..^1] + ", \"score\": NaN}";
        byte[] content = (form % 3) switch
        {
            0 => parquet.ToArray(),
            1 => JsonSerializer.SerializeToUtf8Bytes(notes),
            _ => Utf8(string.Join('\n', notes.Select(WithNaN))),
        };

        CorpusData data = CorpusReader.ReadAll(Save(content));

        Assert.Equal(notes.Select(note => note.Id), data.Labels);
        Assert.Equal(Show(CorpusReader.FromTexts(notes.Select(note => note.Text))), Show(data with { Labels = null }));
    }

    [Property]
    public void Markup_around_words_leaves_them_whole(NonEmptyArray<byte> picks, bool rich)
    {
        string[] gaps = rich
            ? [@"\par ", @"\tab ", @" {\*\note zip} ", @" {\b }", @"\~", @" {\pict 0af} ", @"\line "]
            : ["<br>", "&nbsp;", " <!-- zip --> ", " <a href='x'></a>", "</p><p>", " http://x.example/zip ", " @zip "];
        string word = rich ? @"caf\'e9\u1078?" : "caf&eacute;&#1078;";
        string text = string.Concat(picks.Get.Select(pick => word + gaps[pick % gaps.Length]));

        CorpusData data = CorpusReader.FromTexts([rich ? $@"{{\rtf1 {text}}}" : text]);

        Assert.Equal(string.Join(' ', picks.Get.Select(_ => "caféж")), Show(data));
    }

    [Property]
    public void Gzip_may_be_split_and_padded_anywhere(int seed, (byte Length, byte Padding)[] members)
    {
        int[][] counts = Counts(seed);
        byte[] rest = Utf8(string.Join('\n', counts.Select(row => string.Join(' ', row))));
        List<byte> packed = [];
        foreach ((byte length, byte padding) in members)
        {
            int taken = Math.Min(1 + length % 20, rest.Length - 1);
            packed.AddRange(taken == 0 ? [] : [.. Gzip(rest[..taken]), .. new byte[padding]]);
            rest = rest[taken..];
        }

        AssertCounts(
            counts, Save([.. packed, .. Gzip(rest)]), new() { Header = false, IdColumn = "none", LongForm = ["none"] });
    }

    [Property]
    public void A_vocabulary_may_list_its_ids_in_any_order(int seed, byte form)
    {
        string[] words = [.. Enumerable.Range(0, 3 + Math.Abs(seed)).Select(id => $"w{Shuffled(id, 0, seed)}x{id}")];
        (int Index, string Item)[] pairs = [.. words.Index().OrderBy(pair => pair.Item, StringComparer.Ordinal)];
        string list = (form % 3) switch
        {
            0 => "9\n" + string.Concat(pairs.Select(pair => $"{pair.Index}\t{pair.Item}\t2\n")),
            1 => "term,id\n" + string.Concat(pairs.Select(pair => $"{pair.Item},{pair.Index + 1}\n")),
            _ => JsonSerializer.Serialize(pairs.ToDictionary(pair => pair.Item, pair => pair.Index)),
        };

        CorpusData data = CorpusReader.ReadAll(Save("1 0:1"), new() { Vocabulary = Save(list, "words") });

        Assert.Equal(words, data.Corpus.Vocabulary);
    }

    /// <summary>
    /// Mostly zeros, but not in the first and last cells, by which open-ended formats show their size.
    /// </summary>
    private static int[][] Counts(int seed)
    {
        var random = new Random(seed);
        int[][] counts = Fill(
            random.Next(2, 30), random.Next(2, 30), (_, _) => random.Next(3) == 0 ? random.Next(1, 2000) : 0);
        counts[0][0] = counts[^1][^1] = 7;
        return counts;
    }

    private static int Shuffled(int row, int column, int seed) => new Random(31 * (97 * seed + row) + column).Next();

    private static int[][] Fill(int rows, int columns, Func<int, int, int> cell) =>
        [.. Enumerable.Range(0, rows).Select(row => Enumerable.Range(0, columns).Select(k => cell(row, k)).ToArray())];

    private static int[][] Turn(int[][] counts) => Fill(counts[0].Length, counts.Length, (k, row) => counts[row][k]);

    private static (int Row, int Column, int Count)[] Entries(int[][] counts) =>
        [.. counts.SelectMany((row, n) => row.Select((count, k) => (n, k, count))).Where(one => one.count > 0)];

    private static Dictionary<string, int[]> Compressed(int[][] counts, bool byColumn)
    {
        int[][] lines = byColumn ? Turn(counts) : counts;
        (int Row, int Column, int Count)[] entries = Entries(lines);
        return new()
        {
            ["indices"] = [.. entries.Select(one => one.Column)],
            ["indptr"] = [.. Enumerable.Range(0, lines.Length + 1).Select(end => entries.Count(one => one.Row < end))],
            ["data"] = [.. entries.Select(one => one.Count)],
            ["shape"] = [counts.Length, counts[0].Length],
        };
    }

    private static CountData AssertCounts(int[][] expected, string path, CorpusReadOptions? options = null)
    {
        CountData data = CountReader.ReadAll(path, options);
        Assert.Equal(expected, Fill(data.Counts.Rows, data.Counts.Columns, (row, column) => data.Counts[row, column]));
        return data;
    }

    public sealed class Note
    {
        public string Id { get; set; } = "";

        public string Text { get; set; } = "";
    }
}

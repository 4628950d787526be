using System.Globalization;
using System.Text;
using CrmCore.IO.Values;
using FsCheck;
using FsCheck.Xunit;

namespace CrmCore.IO.Tests;

[Properties(Replay = "20201,7919", MaxTest = 400, QuietOnSuccess = true)]
public class ParserProperties : ReaderTest
{
    private const string Csv = "Title\nname,größe,b\n\"x, y\",1.5,2\nz,NA,-3e2\nw,\"1,234.5\",4\n";

    private static readonly byte[] Troublemakers = [.. "\"\n\r,;\t :.-#019e'()\0"u8, 0xC3, 0xFF];

    private static readonly byte[][] TextTables =
    [
        Utf8(Csv), Utf8(",0,1\n0,1,2\n1,3,4\n"), Utf8("sep=;\na;b\n1,5;2\n;\n"), Utf8("# a b\n1 2\n3 4\n"),
        Utf8("1\n\n2\n"), Utf8("a\tb\nx\t1\t2\n"), [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(Csv)],
    ];

    private static readonly byte[][] Corpora =
    [
        Utf8("2 0:1 2:3\n0\n1 1:2\n"), Utf8("2\n3\n3\n1 1 2\n1 3 1\n2 2 1\n"),
        Utf8("The café’s ants.\n\nΟΔΟΣ 𝒜b\n"),
        Utf8("id,text\n1,\"ants,\nbees\"\n2,cats\n"), Utf8("text\nants\n\nbees\n"),
    ];

    private static readonly byte[] Workbook = Samples.Workbook([["name", "a"], ["x", 1.5], ["y", true]]);

    [Property(MaxTest = 2000)]
    public void Damaged_text_is_read_or_refused(byte which, (byte, byte, byte)[] edits) =>
        CheckTable(Damage(TextTables[which % TextTables.Length], edits));

    [Property]
    public void Damaged_npy_is_read_or_refused(bool fortran, (byte, byte, byte)[] edits) =>
        CheckTable(Damage(Samples.Npy("<f2", "2, 2", [0, 60, 0, 62, 0, 64, 0, 66], fortran), edits));

    [Property]
    public void Damaged_gzip_or_xlsx_is_unchanged_or_refused(bool workbook, (byte, byte, byte)[] edits)
    {
        byte[] whole = workbook ? Workbook : Gzip(Utf8(Csv));
        string expected = Show(TableReader.ReadAll(Save(whole)));
        // The first bytes are spared, as without them the file is another format's.
        string path = Save([.. whole[..4], .. Damage(whole[4..], edits)]);

        ReadOrRefuse(path, () => Assert.Equal(expected, Show(TableReader.ReadAll(path))));
    }

    [Property(MaxTest = 1000)]
    public void Damaged_corpora_are_read_or_refused(byte which, bool withWords, (byte, byte, byte)[] edits)
    {
        string path = Save(Damage(Corpora[which % Corpora.Length], edits));
        string? words =
            withWords ? Save(Damage(Utf8("ants\nbees\ncats\n"), edits[(edits.Length / 2)..]), "data.words") : null;

        ReadOrRefuse(path, () =>
        {
            Corpus corpus = CorpusReader.ReadAll(path, new() { Vocabulary = words }).Corpus;
            Assert.Equal(-1, corpus.WordIds.IndexOfAnyExceptInRange(0, corpus.VocabularySize - 1));
        });
    }

    [Property]
    public void Numbers_survive_every_separator_and_mark(NonEmptyArray<(NormalFloat, int)> rows, byte form)
    {
        (string separator, char mark) =
            new[] { (",", '.'), (";", ','), ("\t", '.'), ("\t", ','), ("  ", '.') }[form % 5];
        double[][] cells =
            [[0.5, 1], .. rows.Get.Select(row => new[] { Math.Clamp(row.Item1.Get, -1e99, 1e99), row.Item2 })];
        IEnumerable<string> lines = cells.Select(row => string.Join(
            separator, row.Select(cell => cell.ToString("R", CultureInfo.InvariantCulture).Replace('.', mark))));

        TableData data = TableReader.ReadAll(Save($"a{separator}b\n{string.Join('\n', lines)}"));

        Assert.Equal($"a b | {Show(new TableData(cells, null, null, []))}", Show(data));
    }

    [Property(MaxTest = 5000)]
    public void The_fast_number_parser_takes_only_what_the_framework_takes(byte[] letters)
    {
        const string Alphabet = "0123456789012345..,e-+ E\0";
        string text =
            string.Concat(letters.Take(letters.Length % 24).Select(letter => Alphabet[letter % Alphabet.Length]));
        foreach (char? mark in new char?[] { '.', null })
        {
            if (NumberText.TryPlain(text, mark, out double value))
                Assert.Equal(double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture), value);
        }
    }

    /// <summary>Makes up to four edits: overwrites, inserts or deletes a byte, or cuts off the end.</summary>
    private static byte[] Damage(byte[] whole, (byte Place, byte Kind, byte Value)[] edits)
    {
        List<byte> bytes = [.. whole];
        foreach ((byte place, byte kind, byte value) in edits.Take(1 + edits.Length % 4))
        {
            if (bytes.Count == 0)
                break;
            int at = (place * 251 + value) % bytes.Count;
            byte letter = kind % 3 == 0 ? value : Troublemakers[value % Troublemakers.Length];
            if (kind % 8 < 3)
                bytes[at] = letter;
            else if (kind % 8 < 5)
                bytes.Insert(at, letter);
            else
                bytes.RemoveRange(at, kind % 8 == 7 ? bytes.Count - at : 1);
        }
        return [.. bytes];
    }

    private static void ReadOrRefuse(string path, Action read)
    {
        try
        {
            read();
        }
        catch (InvalidDataException refusal)
        {
            Assert.StartsWith(path, refusal.Message);
        }
    }

    private void CheckTable(byte[] content)
    {
        string path = Save(content);
        ReadOrRefuse(path, () =>
        {
            TableData data = TableReader.ReadAll(path);
            Assert.Equal(data.Table.Rows, data.RowLabels?.Count ?? data.Table.Rows);
        });
    }
}

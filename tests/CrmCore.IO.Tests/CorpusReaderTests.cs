namespace CrmCore.IO.Tests;

public class CorpusReaderTests : ReaderTest
{
    private const string Words = "ant\nbee\ncat\n";

    [Theory]
    [InlineData("The Cat's cats don’t 'purr'.", "cat cats purr")]
    [InlineData("well-known o'clock 1999 b12", "known o'clock b12")]
    [InlineData("CAFE\u0301 café ﬁne ＡＢ", "café café fine ab")]
    [InlineData("ΟΔΟΣ οδος İstanbul हिन्दी 猫", "οδος οδος istanbul हिन्दी 猫")]
    [InlineData("hy\u00ADphen\u00A0red\0\e[31mblue\e[0m 👩\u200D💻", "hyphen red blue")]
    public void Text_is_cut_into_folded_words(string text, string expected) =>
        Assert.Equal(expected, Show(CorpusReader.ReadAll(Save(text))));

    [Theory]
    [InlineData("c.txt", "ant bee\n\ncat, cat\r\n\n", CorpusFormat.Lines)]
    [InlineData("c.csv", "n,text\n1,ant bee\n2,\n,\n3,\"cat,\n\"\"cat\"\"\"\n", CorpusFormat.Csv)]
    [InlineData("c.csv", "Title\nText;n\nant, bee;1\n;2\ncat, cat;3\n", CorpusFormat.Csv)]
    [InlineData("c.csv", "text\nant, bee\n\n\"cat\ncat\"\n\n", CorpusFormat.Csv)]
    [InlineData("c", "n\ttext\n1\t\"ant bee\n2\t\n3\tcat cat\n", CorpusFormat.Csv)]
    [InlineData("c", "2 0:1 1:1\n0\n1 2:2.0\n", CorpusFormat.Ldac)]
    [InlineData("c", "3\n3\n3\n1 1 1\n1 2 1\n3 3 2\n", CorpusFormat.Uci)]
    public void Formats_are_told_apart_and_keep_empty_documents(string name, string text, CorpusFormat format)
    {
        var options = new CorpusReadOptions { Vocabulary = Save(Words, "words") };
        foreach (string path in new[] { Save(text, name), Save(Gzip(Utf8(text)), name + ".gz") })
        {
            CorpusData data = CorpusReader.ReadAll(path, options);

            Assert.Equal("ant bee |  | cat cat", Show(data));
            Assert.Equal(format, data.Format);
            AssertWarns("1 empty document", data.Warnings);
        }
    }

    [Fact]
    public void A_folder_is_read_in_order_of_paths()
    {
        Save("Bees\n  and ants.", "in/b.txt");
        Save(Gzip(Utf8("cats")), "in/a/z.txt.gz");
        Save("", "in/c.txt");
        Save("hidden", "in/.git/config");
        Save("%PDF-1.4", "in/d.pdf");

        CorpusData data = CorpusReader.ReadAll(Folder["in"]);

        Assert.Equal("a/z.txt.gz: cats | b.txt: bees ants | c.txt: ", Show(data));
        Assert.Equal(["cats", "Bees and ants.", ""], data.Excerpts!);
        AssertWarns("'d.pdf'", data.Warnings);
    }

    [Fact]
    public void Columns_of_text_and_labels_can_be_named()
    {
        var options = new CorpusReadOptions { TextColumn = "body", IdColumn = "who" };
        string csv = Save("who,body\nx,ants\n", "c.csv");
        string workbook = Save(Samples.Workbook([["who", "body"], ["x", "ants"]]));

        Assert.Equal("x: ants", Show(CorpusReader.ReadAll(csv, options)));
        Assert.Equal("x: ants", Show(CorpusReader.ReadAll(workbook, options)));
        Assert.Equal("body | ants", Show(CorpusReader.ReadAll(csv, new() { Format = CorpusFormat.Lines })));
        AssertRefused(() => CorpusReader.ReadAll(Save("a,b\nx,ants\n", "d.csv")), "--text-column", "'a', 'b'");
    }

    [Fact]
    public void Filters_can_be_set_and_say_when_they_leave_nothing()
    {
        string path = Save("the ant\nthe bee bee\n");

        Assert.Equal("the | the", Show(CorpusReader.ReadAll(path, new() { StopWords = Save("Ant, BEE", "stop") })));
        Assert.Equal(
            ["bee", "the", "ant"], CorpusReader.ReadAll(path, new() { StopWords = "none" }).Corpus.Vocabulary!);
        CorpusData frequent = CorpusReader.ReadAll(path, new() { MinCount = 2 });
        Assert.Equal(" | bee bee", Show(frequent));
        AssertWarns("1 empty document", frequent.Warnings);
        AssertRefused(() => CorpusReader.ReadAll(path, new() { MinCount = 3 }), "--min-count");
        AssertRefused(() => CorpusReader.ReadAll(Save("the of and\n")), "--stop-words");
    }

    [Theory]
    [InlineData("", "no documents")]
    [InlineData("1 0:1\n1 3:1\n", "line 2", "word id 3")]
    [InlineData("1 0:1\n1 -1:1\n", "line 2", "negative")]
    [InlineData("1 0:-2\n", "line 1", "negative")]
    [InlineData("1 0:1.5\n", "line 1", "fractional")]
    [InlineData("1 0:1\n2 0:1\n", "line 2", "declares 2")]
    [InlineData("1 0:1\n2 0:1 x\n", "line 2", "'x'")]
    [InlineData("1 0:99999999999\n", "line 1", "limit")]
    [InlineData("1\n3\n2\n1 1 1\n", "line 3", "declares 2")]
    [InlineData("1\n3\n1\n1 1 1\n1 2 1\n", "line 5", "more entries")]
    [InlineData("1\n3\n1\n2 1 1\n", "line 4", "document id 2")]
    [InlineData("1\n3\n1\n1 0 1\n", "line 4", "word id 0")]
    [InlineData("1\n3\n1\n1 1\n", "line 4")]
    [InlineData("2\n3\n2\n2 1 1\n1 1 1\n", "line 5", "Sort")]
    [InlineData("1\n4\n1\n1 1 1\n", "line 2", "only 3")]
    [InlineData("999999999\n3\n1\n1 1 1\n", "line 1", "limit")]
    [InlineData("id,text\n1,ant, bee\n", "line 2", "quotes")]
    [InlineData("id,text\n1,\"ant\n2,bee\n", "line 2", "not closed")]
    [InlineData("dog\n", "none of the words")]
    public void Bad_corpora_are_refused_with_their_line(string text, params string[] parts) =>
        AssertRefused(() => CorpusReader.ReadAll(Save(text), new() { Vocabulary = Save(Words, "words") }), parts);

    [Fact]
    public void The_vocabulary_file_or_the_header_sets_the_size()
    {
        var options = new CorpusReadOptions { Vocabulary = Save(Words, "words") };
        CorpusData uci = CorpusReader.ReadAll(Save("1\n2\n1\n1 1 1\n"), options);

        Assert.Equal(["ant", "bee"], uci.Corpus.Vocabulary!);
        AssertWarns("'cat'", uci.Warnings);
        Assert.Equal(3, CorpusReader.ReadAll(Save("1 0:1\n"), options).Corpus.VocabularySize);
        Assert.Equal(["0", "1"], CorpusReader.ReadAll(Save("1 1:1\n")).Corpus.Vocabulary!);
        Assert.Equal(["1", "2"], CorpusReader.ReadAll(Save("1\n2\n1\n1 1 1\n")).Corpus.Vocabulary!);
        AssertRefused(
            () => CorpusReader.ReadAll(Save("1 0:1\n"), new() { Vocabulary = Save("a\n\nb\n", "gap") }), "line 2");
    }

    [Theory]
    [InlineData("The ANT, a dog and a cat\n", false, "cat Ant")]
    [InlineData("3 0:1 1:1 2:1\n", true, "cat ant")]
    [InlineData("3 1:1 0:1 5:1\n", false, "0 1")]
    public void New_documents_skip_and_count_unknown_words(string text, bool ownWords, string model)
    {
        var options = new CorpusReadOptions { Vocabulary = ownWords ? Save(Words, "words") : null };
        using var reader = CorpusReader.Open(Save(text), options, model.Split(' '));

        Assert.True(reader.Read());
        Assert.Equal([1, 0], reader.Words.ToArray());
        Assert.False(reader.Read());
        Assert.Equal(1, reader.UnknownWords);
        AssertWarns("1 token", reader.Warnings);
    }

    [Fact]
    public void Shares_have_the_vocabulary_and_warnings_of_the_whole()
    {
        string path = Save("ant bee\nrare\nbee cat\ncat cat ant\n");
        var options = new CorpusReadOptions { MinCount = 2 };
        CorpusData whole = CorpusReader.ReadAll(path, options);

        CorpusData[] shares =
            [.. Enumerable.Range(0, 5).Select(rank => CorpusReader.ReadShare(path, options, rank, 5))];

        Assert.Equal(Show(whole), string.Join(" | ", shares.Where(share => share.Corpus.Documents > 0).Select(Show)));
        Assert.All(shares, share => Assert.Equal(whole.Corpus.Vocabulary, share.Corpus.Vocabulary));
        Assert.All(shares, share => Assert.Equal(whole.Warnings, share.Warnings));
    }

    [Theory]
    [InlineData("")]
    [InlineData("id,text\n1,")]
    public void One_document_may_have_a_million_tokens(string start) => Assert.Equal(
        1_000_000,
        CorpusReader.ReadAll(Save(start + string.Concat(Enumerable.Repeat("ant bee ", 500_000)))).Corpus.Tokens);
}

namespace CrmCore.Cli.Tests.Reading;

/// <summary>Counts and vocabularies as people bring them.</summary>
public class CountCaseTests : ReadingTest
{
    private const string Vocabulary = "--vocab ~/twin.vocab";

    private static readonly string Header = string.Join(',', Terms);

    private static readonly Dictionary<string, (string Flags, bool Labelled, IEnumerable<string> Lines)> Forms = new()
    {
        ["table.csv"] = ("", true, Rows("doc,", row => $"{Labels[row]},")),
        ["table.txt"] = ("", true, Rows("doc,", row => $"{Labels[row]},").Select(line => line.Replace(',', '\t'))),
        ["no-labels.csv"] = ("", false, Rows("", _ => "")),
        ["index-and-labels.csv"] = ("", true, Rows(",doc,", row => $"{row},{Labels[row]},")),
        ["labels-last.csv"] = ("", true, Rows("", _ => "").Zip(Labels.Prepend("doc"), (line, id) => $"{line},{id}")),
        ["remarks.csv"] = ("", false, Rows("", _ => "").Select((line, n) => $"{line},{(n == 0 ? "notes" : "seen")}")),
        ["years.csv"] = ("", false, Rows("year,", row => $"{1990 + row},")),
        ["accessions.csv"] = ("", false, Rows("pubmed,", row => $"{9000 - row * row},")),
        ["repeated-ids.csv"] = ("", false, Rows("user_id,", row => $"{1 + row / 2},")),
        ["triplets.csv"] = ("", true, Entries.Select(one => $"{Labels[one.Row]},{Terms[one.Term]},{one.Count}")
            .Prepend("doc,term,count")),
        ["numbered-triplets.csv"] = (Vocabulary, false, Market(',').Skip(2).Prepend("i,j,v")),
        ["no-banner.txt"] = (Vocabulary, false, Market().Skip(1)),
        ["counts.mtx"] = (Vocabulary, false, Market()),
        ["counts.svmlight"] = (Vocabulary, false, Entries.GroupBy(one => one.Row)
            .Select(row => $"{row.Key % 3 + 1} {string.Join(' ', row.Select(one => $"{one.Term + 1}:{one.Count}"))}")),
        ["feature-counts.txt"] = ("", true,
        [
            "# Program:featureCounts", $"Geneid\tChr\tStart\tEnd\tStrand\tLength\t{string.Join('\t', Labels)}",
            .. Terms.Select((gene, term) => $"{gene}\tchr1\t100\t900\t+\t801\t{Column(term, '\t')}"),
        ]),
    };

    private static readonly Dictionary<string, IEnumerable<string>> Vocabularies = new()
    {
        ["gensim.txt"] = Terms.Select((word, id) => $"{id}\t{word}\t3").Reverse().Prepend("12"),
        ["r.csv"] = Terms.Select((word, id) => $"\"{id + 1}\",\"{word}\"").Prepend("\"\",\"x\""),
        ["titled.csv"] = ["My words,", "id,term", .. Terms.Select((word, id) => $"{id}.0,{word}"), ","],
        ["counted.csv"] = Terms.Select((word, id) => $"{word},{15 - id}").Prepend("word,n"),
        ["headed.txt"] = Terms.Prepend("word"),
        ["oddly-headed.txt"] = Terms.Prepend("woord"),
        ["one-line.csv"] = [Header],
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    public static TheoryData<string> VocabularyNames => [.. Vocabularies.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_form_of_the_counts_gives_their_draws(string name)
    {
        (string flags, bool labelled, IEnumerable<string> lines) = Forms[name];
        Write(name, lines);

        AssertSameTopics($"topics ~/{name} {flags}", CountTwin, labelled ? Labels : null);
    }

    [Theory]
    [MemberData(nameof(VocabularyNames))]
    public void A_vocabulary_gives_each_id_its_word(string name)
    {
        Write(name, Vocabularies[name]);
        foreach (string counts in new[] { "gensim.lda-c", "gensim.uci", "gensim.mm", "gensim.svmlight" })
        {
            Bring($"matrices/{counts}");

            AssertSameTopics($"topics ~/data --vocab ~/{name}", CountTwin);

            Run($"apply ~/run ~/data --vocab ~/{name} --out ~/new --force").Succeeded();
            Run("apply ~/twin ~/twin.ldac --out ~/clean --force").Succeeded();
            Assert.Equal(Text("clean/documents.csv"), Text("new/documents.csv"));
        }
    }

    [Theory]
    [InlineData("matrix.mtx", "features.tsv", "G{0}\t{1}\tGene Expression")]
    [InlineData("matrix.mtx", "genes.tsv", "G{0}\t{1}")]
    [InlineData("matrix.mtx", "genes.tsv", "{1}\tGene Expression")]
    [InlineData("run1_matrix.mtx.gz", "run1_genes.tsv.gz", "{1}")]
    [InlineData("outs/filtered/hg19/matrix.mtx", "outs/filtered/hg19/genes.tsv", "ENSG{0} {1}")]
    public void A_10x_folder_has_a_document_for_each_cell(string matrix, string genes, string gene)
    {
        void Save(string name, IEnumerable<string> lines)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(At($"cells/{name}"))!);
            if (name.EndsWith(".gz", StringComparison.Ordinal))
                File.WriteAllBytes(At($"cells/{name}"), Gzip(lines));
            else
                Write($"cells/{name}", lines);
        }
        Save(matrix, Market(turned: true));
        Save(matrix.Replace("matrix.mtx", "barcodes.tsv", StringComparison.Ordinal), Labels);
        Save(genes, Terms.Select((name, id) => string.Format(null, gene, id, name)));

        AssertSameTopics("topics ~/cells", CountTwin, Labels);
    }

    [Theory]
    [InlineData("MutationType", "{0}[{1}]{3}", '\t')]
    [InlineData("Mutation type,Trinucleotide", "{1},{0}{2}{3}", ',')]
    public void A_catalogue_of_mutations_has_its_samples_in_columns(string heading, string label, char separator)
    {
        string[] Types(string form) =>
        [
            .. from change in "C>A C>G C>T T>A T>C T>G".Split(' ')
               from left in "ACGT"
               from right in "ACGT"
               select string.Format(null, form, left, change, change[0], right),
        ];
        static int Cell(int sample, int type) => (sample + 2) * (type + 1) % 7;
        static int Sum(int sample) => Enumerable.Range(0, 96).Sum(type => Cell(sample, type));
        string[] types = Types(label);
        Write("data", types.Select((name, type) => $"{name},{string.Join(',', Labels.Select((_, n) => Cell(n, type)))}")
            .Append($"Total{(heading.Contains(',') ? "," : "")},{string.Join(',', Labels.Select((_, n) => Sum(n)))}")
            .Prepend($"{heading},{string.Join(',', Labels)}").Select(line => line.Replace(',', separator)));
        Write("types", Types("{0}[{1}]{3}"));
        Write("clean.ldac",
            Labels.Select((_, n) => $"96 {string.Join(' ', types.Select((_, k) => $"{k}:{Cell(n, k)}"))}"));

        AssertSameTopics("topics ~/data", "topics ~/clean.ldac --vocab ~/types", Labels);
    }

    [Fact]
    public void Matrix_market_is_a_table_too()
    {
        Write("counts.mtx", Market());
        Write("counts.csv", Rows("", _ => ""));

        AssertSame("features ~/counts.mtx", "features ~/counts.csv");

        Assert.Equal((12, 15, null), Shape());
    }

    private static IEnumerable<string> Rows(string headings, Func<int, string> labels) =>
        Texts.Select((_, row) => labels(row) + CountsOf(row)).Prepend(headings + Header);

    private static string Column(int term, char separator) =>
        string.Join(separator, Texts.Select((_, row) => Count(row, term)));

    private static string[] Market(char separator = ' ', bool turned = false)
    {
        string Line(int row, int term, int count) =>
            string.Join(separator, turned ? [term, row, count] : new[] { row, term, count });
        return
        [
            "%%MatrixMarket matrix coordinate integer general", Line(Texts.Length, Terms.Length, Entries.Count()),
            .. Entries.Select(one => Line(one.Row + 1, one.Term + 1, one.Count)),
        ];
    }
}

namespace CrmCore.Cli.Tests.Reading;

/// <summary>Files that pandas, pyarrow, SciPy, scikit-learn, gensim, anndata and R wrote.</summary>
public class TwinTests : ReadingTest
{
    public static TheoryData<string> In(string folder, string pattern) =>
        [.. Directory.GetFiles(Path.Combine(Fixtures, folder), pattern).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(In), "counts", "*")]
    public void Named_counts_give_the_draws_of_their_twin(string name)
    {
        Bring($"counts/{name}", name);

        AssertSameTopics($"topics ~/{name}", CountTwin, name == "pandas-floats.tsv" ? null : Labels);
    }

    [Theory]
    [MemberData(nameof(In), "matrices", "*")]
    public void A_bare_matrix_gives_the_draws_of_its_twin(string name)
    {
        Bring($"matrices/{name}");

        AssertSameTopics("topics ~/data --vocab ~/twin.vocab", CountTwin);
    }

    [Theory]
    [MemberData(nameof(In), "", "*.vocab*")]
    public void A_vocabulary_gives_the_words_of_its_twin(string name)
    {
        Bring(name, $"its-{name}");

        AssertSameTopics($"topics ~/twin.ldac --vocab ~/its-{name}", CountTwin);
    }

    [Theory]
    [MemberData(nameof(In), "tables", "*")]
    public void A_table_gives_the_draws_of_its_twin(string name)
    {
        Bring($"tables/{name}");

        AssertSame("features ~/data", TableTwin, Labels);

        Assert.Equal(Text("twin/fitted.csv"), Text("run/fitted.csv"));
    }

    [Theory]
    [MemberData(nameof(In), "texts", "*")]
    public void Texts_give_the_draws_of_their_twin(string name)
    {
        Bring($"texts/{name}", name);

        AssertSameTopics($"topics ~/{name}", TextTwin);
    }
}

namespace CrmCore.Tests.Topics;

public class ThemeTests
{
    private const int Sections = 4, TopicsInSection = 4, WordsInTopic = 10, Documents = 320;

    private static readonly RunOptions Short = new() { Seed = 1, Warmup = 200, Draws = 20, Threads = 1 };

    /// <summary>Document d is of section d mod 4, and mixes two of that section's topics with a stray word.</summary>
    private static readonly Corpus Newspaper = MakeNewspaper();

    private static readonly TopicFit Fit = new TopicModel().Fit(Newspaper, Short);

    [Fact]
    public void The_themes_are_the_sections_and_not_their_topics()
    {
        ThemeSet themes = Fit.Themes!;
        Assert.Equal((Sections, Sections * TopicsInSection), (themes.Count, Fit.Consensus.Count));
        int[] themeOf = [.. Enumerable.Range(0, Sections).Select(section => Largest(themes.Document(section)))];
        Assert.Distinct(themeOf);
        Assert.All(Enumerable.Range(0, Documents), document =>
            Assert.Equal(themeOf[document % Sections], Largest(themes.Document(document))));
        Assert.All(Enumerable.Range(0, Sections), section =>
        {
            Assert.All(themes.TopWords(themeOf[section]), word => Assert.Equal(section, SectionOf(word)));
            Assert.Equal(1, themes.Theme(section).Sum(), 1e-9);
            Assert.Equal(0.25, themes.Shares[section], 0.01);
        });
        Assert.All(Fit.ConsensusThemes.Index(), topic =>
            Assert.Equal(themeOf[SectionOf(Fit.ConsensusTopWords(topic.Index)[0])], topic.Item));
    }

    [Fact]
    public void A_new_document_gets_the_theme_and_the_reliable_topic_of_its_words()
    {
        int[] words = [.. Enumerable.Range(5 * WordsInTopic, WordsInTopic)];
        int topic = Largest(Fit.ApplyConsensus(words));
        Assert.Equal(words, Fit.ConsensusTopWords(topic).Order());
        Assert.Equal(Fit.ConsensusThemes[topic], Largest(Fit.Themes!.Apply(words)));
        Assert.Throws<ArgumentException>(() => Fit.Themes.Apply([Newspaper.VocabularySize]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void A_given_number_of_themes_is_kept_and_changes_no_draw(int count)
    {
        TopicFit fit = new TopicModel { Themes = count }.Fit(Newspaper, Short with { Threads = 2 });
        Assert.Equal(Fit.Draws("log_joint"), fit.Draws("log_joint"));
        Assert.Equal(count, fit.Themes!.Count);
        Assert.Equal(1, fit.Themes.Document(0).Sum(), 1e-12);
    }

    [Fact]
    public void Themes_and_consensus_are_saved_with_the_fit()
    {
        var opened = (TopicFit)ModelFit.FromBytes(Fit.ToBytes());
        Assert.Equal(Fit.Themes!.Theme(2), opened.Themes!.Theme(2));
        Assert.Equal(Fit.Themes.Document(9), opened.Themes.Document(9));
        Assert.Equal(Fit.Consensus, opened.Consensus);
    }

    private static int Largest(double[] values) => Array.IndexOf(values, values.Max());

    private static int SectionOf(int word) => word / (TopicsInSection * WordsInTopic);

    private static Corpus MakeNewspaper()
    {
        const int Words = Sections * TopicsInSection * WordsInTopic;
        var random = new Random(1);
        IEnumerable<int> Passage(int section)
        {
            int first = (section * TopicsInSection + random.Next(TopicsInSection)) * WordsInTopic;
            return Enumerable.Range(0, 20).Select(_ => first + random.Next(WordsInTopic));
        }
        int[] Article(int section) => [.. Passage(section), .. Passage(section), random.Next(Words)];
        return Corpus.From([.. Enumerable.Range(0, Documents).Select(document => Article(document % Sections))], Words);
    }
}

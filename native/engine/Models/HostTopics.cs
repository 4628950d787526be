namespace CrmCore.Native;

internal sealed class HostTopics() : HostModel<TopicFit>("topics", "topic")
{
    public override Sampler Configure(Settings settings)
    {
        var usual = new TopicModel();
        var model = new TopicModel
        {
            Mass = settings.Real("mass") ?? usual.Mass,
            Concentration = settings.Real("concentration") ?? usual.Concentration,
            WordPrior = settings.Real("word_prior"),
            R = settings.Real("r"),
            InitialTopics = settings.Whole("initial_topics"),
            Themes = settings.Whole("themes"),
        };
        return (data, options, progress) => model.Fit(Handles.Corpus(data), options, progress, progress.Token);
    }

    protected override IEnumerable<string> SettingsOf(TopicFit fit) => Settings.Spell(
        ("mass", fit.Model.Mass), ("concentration", fit.Model.Concentration), ("word_prior", fit.Model.WordPrior),
        ("r", fit.Model.R), ("initial_topics", fit.Model.InitialTopics), ("themes", fit.Model.Themes));

    protected override TopicFit Resume(TopicFit fit, ulong data, ResumeOptions options, HostProgress progress) =>
        fit.Resume(Handles.Corpus(data), options, progress, progress.Token);

    protected override Resource Apply(TopicFit fit, ulong data, string? result, Application application)
    {
        Corpus corpus = Handles.Corpus(data);
        int[] ids = ColumnMatch.Ids(fit.VocabularySize, fit.Vocabulary, corpus.VocabularySize, corpus.Vocabulary);
        int[] Words(int document) => [.. corpus[document].ToArray().Select(word => ids[word]).Where(id => id >= 0)];
        Resource Over(int width, Func<int[], double[]> apply) =>
            application.Over(corpus.Documents, document => [apply(Words(document))], (result ?? "documents", width));
        Resource applied = result switch
        {
            null or "documents" => Over(fit.TopicCount, words => fit.Apply(words)),
            "consensus_documents" => Over(fit.Consensus.Count, words => fit.ApplyConsensus(words)),
            "document_themes" => Over(ThemesOf(fit).Count, words => ThemesOf(fit).Apply(words)),
            _ => throw NoSuchResult(result, "documents, consensus_documents, document_themes"),
        };
        long skipped = Enumerable.Range(0, corpus.Documents).Sum(at => (long)corpus[at].Length - Words(at).Length);
        if (skipped > 0)
            applied.Texts["warnings"] = () => [$"Tokens of unknown words were skipped: {skipped}."];
        return applied;
    }

    protected override void Describe(TopicFit fit, Resource fields)
    {
        Dictionary<string, Func<Matrix>> numbers = fields.Numbers;
        (int documents, int words) = (fit.DocumentCount, fit.VocabularySize);
        numbers["active"] = () => Matrix.Of(fit.TopicCount);
        numbers["rows"] = () => Matrix.Of(documents);
        numbers["columns"] = () => Matrix.Of(words);
        numbers["topics"] = () => Matrix.OfRows(fit.TopicCount, words, fit.Topic);
        numbers["documents"] = () => Matrix.OfRows(documents, fit.TopicCount, fit.Document);
        numbers["shares"] = () => Matrix.Of(fit.Shares);
        numbers["word_counts"] = () => Matrix.Of(fit.WordCounts);
        numbers["document_lengths"] = () => Matrix.Of(fit.DocumentLengths);
        numbers["found_by_other_chains"] = () => Matrix.Of(fit.FoundByOtherChains);
        numbers["consensus_topics"] = () => Matrix.OfRows(fit.Consensus.Count, words, fit.ConsensusTopic);
        numbers["consensus_documents"] = () => Matrix.OfRows(documents, fit.Consensus.Count, fit.ConsensusDocument);
        numbers["theme_count"] = () => Matrix.Of(fit.Themes?.Count ?? 0);
        numbers["themes"] = () => Matrix.OfRows(ThemesOf(fit).Count, words, ThemesOf(fit).Theme);
        numbers["document_themes"] = () => Matrix.OfRows(documents, ThemesOf(fit).Count, ThemesOf(fit).Document);
        numbers["theme_shares"] = () => Matrix.Of(ThemesOf(fit).Shares);
        numbers["theme_words"] = () => Matrix.OfRows(
            ThemesOf(fit).Count, words, theme => [.. ThemesOf(fit).TopWords(theme, words).Select(id => (double)id)]);
        fields.Texts["names"] = () => fit.Vocabulary ?? [];
    }

    private static ThemeSet ThemesOf(TopicFit fit) => fit.Themes ?? throw new InvalidOperationException(
        "The run is unfinished or from an earlier release, so it has no themes. Resume it on its corpus.");
}

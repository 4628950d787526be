using System.Text.Json.Nodes;

namespace CrmCore.Report;

internal sealed class TopicView : FitView
{
    private const int FewTopics = 10;

    private readonly TopicFit fit;
    private readonly IReadOnlyList<string> vocabulary;
    private readonly Lazy<(TypicalDocuments Topics, TypicalDocuments Themes)> typical;

    public TopicView(TopicFit fit, ReportOptions options)
        : base(fit, options.CheckedFor(fit.DocumentCount))
    {
        (this.fit, vocabulary, ThemeOfTopic, typical) = (fit, Vocabulary(fit), fit.ConsensusThemes, new(FindTypical));
        if (options.Coherence is { } coherence && coherence.Count != fit.TopicCount)
            throw new ArgumentException($"There are {coherence.Count} coherences for {fit.TopicCount} topics.");
    }

    public override string Noun => "topic";

    public override string Headline =>
        (Themes is null ? "" : $"{Words.Count(Themes.Count, "theme")} and ") + base.Headline;

    public override string Script => "search.js";

    /// <summary>Themes that nobody asked for are shown only if the reliable topics are too many to read.</summary>
    public ThemeSet? Themes =>
        fit.Model.Themes is not null || (fit.Themes?.Count > 1 && Reliable.Count > FewTopics) ? fit.Themes : null;

    public IReadOnlyList<int> ThemeOfTopic { get; }

    public TypicalDocuments OfTopics => typical.Value.Topics;

    public TypicalDocuments OfThemes => typical.Value.Themes;

    public long Tokens => fit.DocumentLengths.Sum(length => (long)length);

    protected override string DataSize => Words.Count(fit.DocumentCount, "document");

    /// <summary>A model that another program fitted may know its words only by id.</summary>
    public static IReadOnlyList<string> Vocabulary(TopicFit fit) =>
        fit.Vocabulary ?? [.. Enumerable.Range(0, fit.VocabularySize).Select(word => $"{word}")];

    public string[] Spelled(int[] words) => Array.ConvertAll(words, word => vocabulary[word]);

    /// <summary>A theme's reliable topics, largest first.</summary>
    public int[] TopicsOf(int theme) =>
        [.. Enumerable.Range(0, ThemeOfTopic.Count).Where(topic => ThemeOfTopic[topic] == theme)];

    public override IEnumerable<string> Remarks() =>
        Options.Perplexity is { } value ? [$"Held-out perplexity is {Words.Figure(value)}."] : [];

    public override Html Answer() => new TopicSection(this, fit).Answer();

    public override Html Details() => new TopicSection(this, fit).BestDraw();

    protected override void AddSettings(JsonObject settings)
    {
        settings["mass"] = fit.Model.Mass;
        settings["concentration"] = fit.Model.Concentration;
        settings["word_prior"] = fit.Model.WordPrior;
        settings["r"] = fit.Model.R;
        settings["initial_topics"] = fit.Model.InitialTopics;
        settings["themes"] = fit.Model.Themes;
    }

    /// <summary>Most documents belong wholly to a theme, so its examples are those richest in its topics.</summary>
    private (TypicalDocuments, TypicalDocuments) FindTypical()
    {
        TypicalDocuments topics =
            new(Reliable.Count, fit.DocumentLengths), themes = new(fit.Themes?.Count ?? 0, fit.DocumentLengths);
        for (int document = 0; document < fit.DocumentCount; document++)
        {
            double[] shares = fit.ConsensusDocument(document);
            topics.Offer(document, shares);
            if (fit.Themes?.Document(document) is not { } memberships)
                continue;
            double[] ranks = Array.ConvertAll(memberships, membership => 0.01 * membership);
            for (int topic = 0; topic < shares.Length; topic++)
                ranks[ThemeOfTopic[topic]] += shares[topic] * memberships[ThemeOfTopic[topic]];
            themes.Offer(document, memberships, ranks);
        }
        return (topics, themes);
    }
}

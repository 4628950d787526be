namespace CrmCore.Report;

/// <summary>The themes as cards, and the topics as lines that can be searched and opened.</summary>
internal sealed class TopicSection(TopicView view, TopicFit fit)
{
    private const int MostLines = 500, MostWithExamples = 48, TopicsOnCard = 5, WordsShown = 10, WordsSearched = 25;

    public Html Answer()
    {
        int lines = Math.Min(view.Reliable.Count, MostLines);
        string rest = lines < view.Reliable.Count ? $" These are the first {lines} of {view.Reliable.Count:N0}." : "";
        string note = lines == 0
            ? "No topic is in most draws of every chain."
            : $"Largest first, with their share of all tokens. Open one for its typical documents.{rest}";
        return $"""
            {(view.Themes is { } themes ? Themes(themes) : Html.Empty)}
            <section id="reliable">
            <div class="heading"><h2>Reliable topics</h2>
            <input type="search" id="search" placeholder="Search by word" aria-label="Search topics by word" hidden>
            </div>
            <p class="note">{note} <b id="found" role="status"></b></p>
            <div class="lines">{Enumerable.Range(0, lines).Select(ReliableLine)}</div>
            </section>
            """;
    }

    public Html BestDraw()
    {
        int lines = Math.Min(fit.TopicCount, MostLines);
        var typical = new TypicalDocuments(Math.Min(lines, MostWithExamples), fit.DocumentLengths);
        for (int document = 0; document < fit.DocumentCount; document++)
            typical.Offer(document, fit.Document(document));
        IReadOnlyList<double>? coherence = view.Options.Coherence;
        Html Tags(int topic) => $"""
            <small>{(coherence is null ? "" : $"NPMI {Words.Fixed(coherence[topic], 2)}")}</small>
            {view.Agreement(fit.FoundByOtherChains[topic])}
            """;
        Html LineAt(int topic) =>
            Line("best", topic, fit.Shares[topic], fit.TopWords(topic, WordsSearched), Tags(topic), typical[topic]);
        return $"""
            <section><details id="best"><summary>The {Words.Count(fit.TopicCount, "topic")} of the best draw</summary>
            <p class="note">One draw, reliable or not{(lines < fit.TopicCount ? $"; these are its first {lines}" : "")}.
            NPMI, from −1 to 1, says how much more often than by chance a topic's top words occur together.</p>
            <div class="lines">{Enumerable.Range(0, lines).Select(LineAt)}</div>
            </details></section>
            """;
    }

    private Html Themes(ThemeSet themes)
    {
        string Title(int topic) => string.Join(' ', view.Spelled(fit.ConsensusTopWords(topic, 4)));
        Html Link(int topic) => $"""<li><a href="#topic-{topic + 1}">{Title(topic)}</a></li>""";
        static Html Word(string word, int rank) => $"""<bdi style="font-size:{1.25 - 0.04 * rank:F2}em">{word}</bdi>""";
        Html Card(int theme)
        {
            int[] topics = view.TopicsOf(theme);
            return $"""
                <article class="card theme">
                <div class="heading"><h3>Theme {theme + 1}</h3>
                <small>{Words.Percent(themes.Shares[theme])} · {Words.Count(topics.Length, "reliable topic")}</small>
                </div>
                {ReportPage.Bar(themes.Shares[theme])}
                <p class="words">{view.Spelled(themes.TopWords(theme, WordsShown)).Select(Word)}</p>
                <ul>{topics.Take(TopicsOnCard).Select(Link)}</ul>
                {view.OfThemes[theme].Select(Quote)}
                </article>
                """;
        }
        return $"""
            <section id="themes"><h2>Themes</h2>
            <p class="note">A summary of the topics, with each theme's share of the documents, its largest topics and
            its most typical documents.</p>
            <div class="topics">{Enumerable.Range(0, themes.Count).Select(Card)}</div>
            </section>
            """;
    }

    private Html ReliableLine(int topic)
    {
        string theme = view.Themes is null ? "" : $"theme {view.ThemeOfTopic[topic] + 1}";
        Html tags = $"<small>{theme}</small>{FitView.Support(view.Reliable[topic])}";
        int[] words = fit.ConsensusTopWords(topic, WordsSearched);
        return Line("topic", topic, view.Reliable[topic].Share, words, tags, view.OfTopics[topic]);
    }

    private Html Line(string list, int topic, double share, int[] ids, Html tags, IReadOnlyList<Example> examples)
    {
        string[] words = view.Spelled(ids);
        return $"""
            <details class="topic" id="{list}-{topic + 1}">
            <summary><b>{topic + 1}</b><small>{Words.Percent(share)}</small>
            <bdi class="terms">{string.Join(' ', words.Take(WordsShown))}</bdi>{tags}</summary>
            <p class="note terms">{string.Join(' ', words.Skip(WordsShown))}</p>{examples.Select(Quote)}</details>
            """;
    }

    private Html Quote(Example example)
    {
        string label =
            Words.Shorten(view.Options.RowLabels?[example.Document] ?? $"Document {example.Document + 1}", 60);
        string excerpt = Words.Shorten(view.Options.Excerpts?[example.Document] ?? "", 110);
        if (excerpt.EndsWith('…') && excerpt.LastIndexOf(' ') is > 80 and int lastGap)
            excerpt = excerpt[..lastGap] + " …";
        return $"""
            <p class="example"><b><bdi>{label}</bdi> · {100 * example.Share:F0}%</b><bdi>{excerpt}</bdi></p>
            """;
    }
}

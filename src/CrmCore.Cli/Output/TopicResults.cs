using System.Text.Json.Nodes;
using CrmCore.Report;

namespace CrmCore.Cli.Output;

internal sealed class TopicResults(TopicFit fit, ReportOptions options, double? holdout)
    : RunResults(new TopicView(fit, options))
{
    private const int WordsListed = 10, WordsPrinted = 8, MostThemesPrinted = 12;

    private TopicView Topics => (TopicView)View;

    /// <summary>A run that has just been finished has them.</summary>
    private ThemeSet Themes => fit.Themes!;

    protected override void WriteTables(CsvFile csv)
    {
        void WritePair(string byWord, string byDocument, string noun, int count, Func<int, double[]> words,
            Func<int, double[]> document)
        {
            csv.Write(byWord, TopicView.Vocabulary(fit), count, null, words);
            csv.Write(byDocument, Words.Numbered(noun, count), fit.DocumentCount, options.RowLabels, document);
        }
        WritePair(FileNames.Topics, FileNames.Documents, "topic", fit.TopicCount, fit.Topic, fit.Document);
        WritePair(
            FileNames.ConsensusTopics, FileNames.ConsensusDocuments, "topic", View.Reliable.Count, fit.ConsensusTopic,
            fit.ConsensusDocument);
        WritePair(FileNames.Themes, FileNames.DocumentThemes, "theme", Themes.Count, Themes.Theme, Themes.Document);
    }

    protected override void Describe(int component, JsonObject entry)
    {
        entry["theme"] = Topics.ThemeOfTopic[component] + 1;
        entry["words"] = Json.Array(Topics.Spelled(fit.ConsensusTopWords(component, WordsListed)));
    }

    protected override void AddToSummary(JsonObject summary)
    {
        static JsonArray FromOne(IEnumerable<int> indices) =>
            Json.Array(indices.Select(index => (JsonNode?)(index + 1)));
        summary["settings"]!["holdout"] = holdout;
        summary["documents"] = fit.DocumentCount;
        summary["empty_documents"] = fit.EmptyDocuments;
        summary["tokens"] = Topics.Tokens;
        summary["vocabulary_size"] = fit.VocabularySize;
        summary["themes"] = Json.Array(Enumerable.Range(0, Themes.Count).Select(theme => new JsonObject
        {
            ["share"] = Json.Number(Themes.Shares[theme]),
            ["words"] = Json.Array(Topics.Spelled(Themes.TopWords(theme, WordsListed))),
            ["topics"] = FromOne(Topics.TopicsOf(theme)),
            ["documents"] = FromOne(Topics.OfThemes[theme].Select(example => example.Document)),
        }));
        summary["topics"] = Json.Array(Enumerable.Range(0, fit.TopicCount).Select(topic => new JsonObject
        {
            ["share"] = Json.Number(fit.Shares[topic]),
            ["npmi"] = Json.Number(options.Coherence?[topic]),
            ["found_by_other_chains"] = fit.FoundByOtherChains[topic],
            ["words"] = Json.Array(Topics.Spelled(fit.TopWords(topic, WordsListed))),
        }));
    }

    /// <summary>Where there are themes they stand in for the topics, unless those are asked for.</summary>
    protected override void PrintAnswer(Terminal terminal, int? top)
    {
        string Joined(int[] words) => string.Join(' ', Topics.Spelled(words));
        bool showsThemes = Topics.Themes is not null;
        if (showsThemes)
        {
            int shown = Math.Min(Themes.Count, Math.Max(top ?? 0, MostThemesPrinted));
            terminal.Result("theme   share   topics  top words");
            for (int theme = 0; theme < shown; theme++)
            {
                terminal.Row($"{theme + 1,5}{Words.Percent(Themes.Shares[theme]),8}{Topics.TopicsOf(theme).Length,9}  "
                    + Joined(Themes.TopWords(theme, WordsPrinted)));
            }
            if (shown < Themes.Count)
                terminal.Result($"and {Themes.Count - shown} more in {FileNames.Themes}");
        }
        PrintReliable(
            terminal, top ?? (showsThemes ? 0 : null), "top words",
            topic => Joined(fit.ConsensusTopWords(topic, WordsPrinted)), FileNames.ConsensusTopics);
    }
}

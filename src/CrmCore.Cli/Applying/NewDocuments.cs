using System.Text.Json.Nodes;
using CrmCore.Cli.Output;
using CrmCore.IO;
using CrmCore.Report;

namespace CrmCore.Cli.Applying;

/// <summary>New documents, in the model's vocabulary.</summary>
internal sealed class NewDocuments : NewData
{
    private readonly TopicFit fit;
    private readonly string name;
    private readonly CorpusReader reader;
    private long documents, empty, tokens;

    public NewDocuments(TopicFit fit, string path, CorpusReadOptions given, CorpusReadOptions? fitted)
    {
        (this.fit, name) = (fit, path == Runs.Inputs.StandardInput ? "standard input" : path);
        if (given.StopWords is null && (fitted?.StopWords == "none" || File.Exists(fitted?.StopWords)))
            given = given with { StopWords = fitted.StopWords };
        given = given with { Rules = fitted?.Rules, Language = given.Language ?? fitted?.Language };
        CorpusReadOptions alike = given with
        {
            Transpose = given.Transpose ?? fitted?.Transpose,
            LongForm = given.LongForm ?? fitted?.LongForm,
            Layer = given.Layer ?? fitted?.Layer,
            FirstId = given.FirstId ?? fitted?.FirstId,
            TextColumn = given.TextColumn ?? fitted?.TextColumn,
            IdColumn = given.IdColumn ?? fitted?.IdColumn,
        };
        CorpusReader Open(CorpusReadOptions options) => CorpusReader.Open(path, options, TopicView.Vocabulary(fit));
        CorpusReader OpenAsFitted()
        {
            CorpusReader detected = Open(alike);
            if (given.Format is not null || given.FirstRules || !IsMistakable(fitted?.Format, detected.Format))
                return detected;
            detected.Dispose();
            return Open(alike with { Format = fitted!.Format });
        }
        reader = OpenAlike(path, OpenAsFitted, _ => true, () => Open(given));
    }

    public override string Noun => "document";

    public override IReadOnlyList<(string, IReadOnlyList<string>)> Outputs =>
    [
        (FileNames.Documents, Words.Numbered("topic", fit.TopicCount)),
        (FileNames.ConsensusDocuments, Words.Numbered("topic", fit.Consensus.Count)),
        .. fit.Themes is { } themes
            ? [(FileNames.DocumentThemes, Words.Numbered("theme", themes.Count))]
            : Array.Empty<(string, IReadOnlyList<string>)>(),
    ];

    public override bool HasLabels => reader.HasLabels;

    public override (string, Reading) Source =>
        (name, reader.Describe(int.CreateSaturating(documents), TopicView.Vocabulary(fit).Count, tokens));

    public override IEnumerable<string> Warnings => empty == 0
        ? reader.Warnings
        : reader.Warnings.Append(
            $"{name}: {empty} of {documents} documents have no known word, and get the prior's shares.");

    public override NewItem? Read()
    {
        if (!reader.Read())
            return documents > 0 ? null : throw Problem.In(name, "there are no documents.");
        int[] words = reader.Words.ToArray();
        documents++;
        tokens += words.Length;
        empty += words.Length == 0 ? 1 : 0;
        return new NewItem(reader.Label, words.Length, () =>
            [fit.Apply(words), fit.ApplyConsensus(words), fit.Themes?.Apply(words) ?? []]);
    }

    public override void AddCounts(JsonObject summary) =>
        (summary["documents"], summary["empty_documents"], summary["unknown_words"]) =
            (documents, empty, reader.UnknownWords);

    public override void Dispose() => reader.Dispose();

    /// <summary>Whether detection can take one format for the other, which is why the fit was told.</summary>
    private static bool IsMistakable(CorpusFormat? told, CorpusFormat detected) =>
        told != detected && (told, detected) is (CorpusFormat.Svmlight, CorpusFormat.Ldac) or
        (CorpusFormat.Lines or CorpusFormat.Paragraphs or CorpusFormat.Mallet,
            CorpusFormat.Lines or CorpusFormat.Paragraphs or CorpusFormat.Mallet);
}

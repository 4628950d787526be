using System.Text.Json;
using System.Text.Json.Serialization;
using CrmCore.Cli.Flags;
using CrmCore.IO;

namespace CrmCore.Cli.Runs;

/// <summary>What a run needs beside the library's settings. It is kept in the model file, for resuming.</summary>
/// <param name="Data">The table or the corpus.</param>
internal sealed record RunPlan(string Data)
{
    private const string MetadataKey = "command-line";

    public TableReadOptions? Table { get; init; }

    public CorpusReadOptions? Corpus { get; init; }

    public string? Test { get; init; }

    /// <summary>The library checks the fitted data on resuming, but it never sees the held-out tokens.</summary>
    public long? HeldOutFingerprint { get; init; }

    public double? Holdout { get; init; }

    /// <summary>A catalogue of signatures, until it is read. The model file then holds it.</summary>
    public string? Known { get; init; }

    public bool? HasCatalogue { get; init; }

    public ImageShape? ImageShape { get; init; }

    public double? CheckpointSeconds { get; init; }

    /// <summary>The plan that a fit was saved with, or null if another program made it.</summary>
    public static RunPlan? Of(ModelFit fit, string folder)
    {
        if (!fit.Options.Metadata.TryGetValue(MetadataKey, out string? json))
            return null;
        try
        {
            return JsonSerializer.Deserialize(json, PlanJson.Default.RunPlan)
                ?.Under(ReadingRules.First).MapFiles((_, path) => Path.Combine(folder, path));
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"The model in '{folder}' has a damaged note of its data.", error);
        }
    }

    public Dictionary<string, string> AddedTo(IReadOnlyDictionary<string, string> metadata) =>
        new(metadata)
        {
            [MetadataKey] = JsonSerializer.Serialize(Under(ReadingRules.Latest), PlanJson.Default.RunPlan),
        };

    /// <summary>
    /// Replaces each input's path, given its role (the name of its flag in <c>resume</c>) and the path.
    /// </summary>
    public RunPlan MapFiles(Func<string, string, string> map) => this with
    {
        Data = map("data", Data),
        Test = Test is null ? null : map("test", Test),
        Known = Known is null ? null : map("known", Known),
        Corpus = Corpus is null ? null : Corpus with
        {
            Vocabulary = Corpus.Vocabulary is null ? null : map("vocab", Corpus.Vocabulary),
            StopWords = Corpus.StopWords is null or "none" ? Corpus.StopWords : map("stop-words", Corpus.StopWords),
        },
    };

    public List<string> Files()
    {
        List<string> files = [];
        MapFiles((_, path) =>
        {
            files.Add(path);
            return path;
        });
        return files;
    }

    /// <summary>Fixes the rules of reading where they are open, as in a run saved under the first.</summary>
    private RunPlan Under(int rules) => this with
    {
        Table = Table is null ? null : Table with { Rules = Table.Rules ?? rules },
        Corpus = Corpus is null ? null : Corpus with { Rules = Corpus.Rules ?? rules },
    };
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RunPlan))]
internal sealed partial class PlanJson : JsonSerializerContext;

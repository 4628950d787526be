using System.Text.Json;

namespace CrmCore.Native;

/// <summary>Keeps the language of fitted texts with the fit, since new texts may be too short to show it.</summary>
internal static class TextLanguage
{
    public const string Field = "language";

    public static RunOptions Noted(RunOptions options, Resource data) =>
        data.Texts.GetValueOrDefault(Field)?.Invoke().FirstOrDefault() is { } language
            ? options with { Metadata = new Dictionary<string, string> { [Field] = language } }
            : options;

    /// <summary>The command line keeps it in a note of its own.</summary>
    public static string? Of(ModelFit fit)
    {
        if (!fit.Options.Metadata.TryGetValue("command-line", out string? note))
            return fit.Options.Metadata.GetValueOrDefault(Field);
        using var plan = JsonDocument.Parse(note);
        return plan.RootElement.TryGetProperty("corpus", out JsonElement corpus)
            && corpus.TryGetProperty(Field, out JsonElement language) ? language.GetString() : null;
    }
}

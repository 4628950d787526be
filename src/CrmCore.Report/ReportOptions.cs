namespace CrmCore.Report;

/// <summary>What a report shows that a fit does not hold. All of it is shown as text, never as markup.</summary>
public sealed record ReportOptions
{
    /// <summary>The name of the data.</summary>
    public string? Source { get; init; }

    /// <summary>A label for each fitted row or document.</summary>
    public IReadOnlyList<string>? RowLabels { get; init; }

    /// <summary>The text of each fitted document, of which the opening is shown.</summary>
    public IReadOnlyList<string>? Excerpts { get; init; }

    /// <summary>Remarks on the data.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Shows each feature as a picture with this many rows and columns of pixels.</summary>
    public (int Height, int Width)? ImageShape { get; init; }

    /// <summary>The result of <see cref="TopicFit.Coherence(Corpus)"/>.</summary>
    public IReadOnlyList<double>? Coherence { get; init; }

    /// <summary>The result of <see cref="TopicFit.Perplexity(Corpus)"/>.</summary>
    public double? Perplexity { get; init; }

    /// <summary>The command that runs the fit for longer.</summary>
    internal string? Extension { get; init; }

    /// <summary>Puts the host's names for settings into a warning.</summary>
    internal Func<string, string> Reword { get; init; } = warning => warning;

    internal ReportOptions CheckedFor(int rows)
    {
        if (new[] { RowLabels, Excerpts }.FirstOrDefault(texts => texts?.Count != rows && texts is not null) is { } odd)
            throw new ArgumentException($"There are {odd.Count} labels or excerpts, but the fit has {rows} rows.");
        return this;
    }
}

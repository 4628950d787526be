namespace CrmCore.IO;

/// <summary>A corpus as read from files.</summary>
/// <param name="Corpus">The documents. It always has a vocabulary: where words are unknown, their ids as text.</param>
/// <param name="Labels">A label for each document, such as its file's name, if there are any.</param>
/// <param name="Excerpts">The opening of each document, if the corpus is raw text.</param>
/// <param name="Format">The format that was given or detected.</param>
/// <param name="UnknownWords">How many tokens were skipped because a given vocabulary lacks them.</param>
/// <param name="Warnings">What the reader assumed or skipped, in words for the user.</param>
public sealed record CorpusData(
    Corpus Corpus,
    IReadOnlyList<string>? Labels,
    IReadOnlyList<string>? Excerpts,
    CorpusFormat Format,
    long UnknownWords,
    IReadOnlyList<string> Warnings)
{
    /// <summary>How the files were read.</summary>
    public Reading Reading { get; init; } = new();
}

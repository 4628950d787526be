namespace CrmCore.IO;

/// <summary>A matrix of counts as read from files.</summary>
/// <param name="Counts">A sample in each row. The columns always have names: where unknown, their ids as text.</param>
/// <param name="RowLabels">A label for each sample, if the file has them.</param>
/// <param name="Reading">How the file was read.</param>
/// <param name="Warnings">What the reader assumed or skipped, in words for the user.</param>
public sealed record CountData(
    CountMatrix Counts, IReadOnlyList<string>? RowLabels, Reading Reading, IReadOnlyList<string> Warnings);

namespace CrmCore.IO;

/// <summary>A table as read from a file.</summary>
/// <param name="Table">The numbers, with the column names if the file has any.</param>
/// <param name="RowLabels">A label for each row, if the file has them.</param>
/// <param name="LabelColumn">The name of the column that holds the labels, if it has one.</param>
/// <param name="Warnings">What the reader assumed or skipped, in words for the user.</param>
public sealed record TableData(
    Table Table, IReadOnlyList<string>? RowLabels, string? LabelColumn, IReadOnlyList<string> Warnings)
{
    /// <summary>How the file was read.</summary>
    public Reading Reading { get; init; } = new();
}

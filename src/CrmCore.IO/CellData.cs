namespace CrmCore.IO;

/// <summary>A table of any column types, with each cell as it was typed.</summary>
/// <param name="Columns">The columns, without that of the labels.</param>
/// <param name="RowLabels">A label for each row, if the file has them.</param>
/// <param name="LabelColumn">The name of the column that holds the labels, if it has one.</param>
/// <param name="Reading">How the file was read.</param>
/// <param name="Warnings">What the reader assumed or skipped, in words for the user.</param>
public sealed record CellData(
    IReadOnlyList<CellColumn> Columns,
    IReadOnlyList<string>? RowLabels,
    string? LabelColumn,
    Reading Reading,
    IReadOnlyList<string> Warnings)
{
    /// <summary>The number of rows.</summary>
    public int Rows => Reading.Rows;

    /// <summary>Whether the file names its columns. If not, they are called "column 1" and so on.</summary>
    public bool HasHeader { get; init; }

    /// <summary>How many of <see cref="Columns"/> stand before the labels in the file.</summary>
    public int LabelPosition { get; init; }
}

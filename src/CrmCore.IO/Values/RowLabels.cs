using System.Globalization;
using CrmCore.IO.Cells;

namespace CrmCore.IO.Values;

/// <summary>Recognises the headings and values of row labels.</summary>
internal static class RowLabels
{
    private static readonly HashSet<string> IdNames = new(StringComparer.OrdinalIgnoreCase)
    {
        "id", "Unnamed: 0", "rownames", "row.names", "doc_id",
    };

    private static readonly HashSet<string> TextNames = new(StringComparer.OrdinalIgnoreCase)
    {
        "name", "label", "sample", "subject", "gene", "country", "index", "doc", "document", "barcode", "variable",
    };

    /// <summary>Whether a first column of this name is labels even if it holds numbers.</summary>
    public static bool IsIdName(string name) => IdNames.Contains(name);

    /// <summary>A quick test, which spares a survey of each column of a wide table.</summary>
    public static bool MayBeId(string name) => name.Contains("id", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a column holds whole numbers, each above the one before, too many for chance.</summary>
    public static bool Rise(ColumnSurvey column) =>
        column is { IsKey: true, HoldsWholeNumbers: true, Filled: { Count: >= 8 } cells } &&
        cells.SequenceEqual(cells.OrderBy(cell => cell.Length).ThenBy(cell => cell, StringComparer.Ordinal));

    public static bool IsLabelName(string name) => IsIdName(name) || TextNames.Contains(name);

    /// <summary>One label from several cells. C>A and ACA become A[C>A]A, as mutation catalogues have it.</summary>
    public static string Join(IReadOnlyList<string> cells) => cells switch
    {
        [string one] => one,
        [[char from, '>', _] change, [char left, char middle, char right]] when from == middle =>
            $"{left}[{change}]{right}",
        [[_, _, _] context, [_, '>', _] change] when context[1] == change[0] => Join([change, context]),
        _ => string.Join(' ', cells),
    };

    /// <summary>Whether a column counts the rows, from 0 or from 1.</summary>
    public static bool IsCounter(SampleRow[] body, int column) => body.Length > 1 && body[0][column] is "0" or "1" &&
        body.Index().All(pair => pair.Item[column] ==
            (pair.Index + body[0][column][0] - '0').ToString(CultureInfo.InvariantCulture));
}

using System.Text.RegularExpressions;

namespace CrmCore.Factors;

/// <summary>Orders the text levels of a column that is said to be ordinal, when their order is not given.</summary>
internal static partial class LevelOrder
{
    private static readonly string[][] Scales =
    [
        ["none", "lowest", "very low", "low", "mild", "med", "medium", "mid", "middle", "moderate", "high", "severe",
            "very high", "highest"],
        ["xs", "tiny", "s", "small", "m", "med", "medium", "l", "large", "big", "xl", "huge", "xxl"],
        ["never", "rarely", "seldom", "occasionally", "sometimes", "often", "usually", "very often", "always"],
        ["strongly disagree", "disagree", "somewhat disagree", "neutral", "neither agree nor disagree",
            "somewhat agree", "agree", "strongly agree"],
        ["very dissatisfied", "dissatisfied", "neutral", "satisfied", "very satisfied"],
        ["very bad", "very poor", "bad", "poor", "fair", "ok", "average", "good", "very good", "great", "excellent"],
    ];

    /// <summary>
    /// By a common English scale if the levels are on one, else by their first numbers, else by their letters.
    /// </summary>
    public static MixedColumn Ordered(MixedColumn column, List<string> notes)
    {
        if (column.Levels is not { } levels || column.IsOrdered)
            return column;
        static string Plain(string level) => level.Trim().ToLowerInvariant().Replace('_', ' ').Replace('-', ' ');
        string[]? scale = Scales.FirstOrDefault(words => levels.All(level => words.Contains(Plain(level))));
        string[] ordered =
        [
            .. levels.OrderBy(level => scale is null ? FirstNumber(level) : Array.IndexOf(scale, Plain(level)))
                .ThenBy(level => !level.StartsWith('<'))
                .ThenBy(level => level, StringComparer.OrdinalIgnoreCase),
        ];
        notes.Add($"The levels of column '{column.Name}' are taken in the order {TypeDetection.List(ordered)}.");
        return Relevelled(column, ordered, isOrdered: true);
    }

    /// <summary>The same cells as indices into other levels, which must include the column's own.</summary>
    public static MixedColumn Relevelled(MixedColumn column, IReadOnlyList<string> levels, bool isOrdered)
    {
        Dictionary<string, int> places = levels.Index().ToDictionary(level => level.Item, level => level.Index);
        return MixedColumn.FromLevels(
            column.Name,
            [.. column.Values.ToArray().Select(value => column.Spell(value) is { } text ? places[text] : -1)],
            levels,
            isOrdered);
    }

    private static double FirstNumber(string level) => Number().Match(level) is { Success: true } match
        ? double.Parse(match.Value, System.Globalization.CultureInfo.InvariantCulture)
        : double.NegativeInfinity;

    [GeneratedRegex(@"(^-)?[0-9]+(\.[0-9]+)?")]
    private static partial Regex Number();
}

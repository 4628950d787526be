using static System.FormattableString;

namespace CrmCore.Factors;

/// <summary>
/// Chooses each column's type, or checks the one that was given, and says what is odd about a column.
/// </summary>
internal static class TypeDetection
{
    private const int MostOrdinalLevels = 10, MostDetectedLevels = 100, MostLevels = 1000;
    private const double SkewedFrom = 0.75, ManyZeros = 0.05, LargeWhole = 100;

    /// <summary>The types given by name or by number from 1, in the table's order.</summary>
    public static ColumnType?[] Resolve(MixedTable table, IReadOnlyDictionary<string, ColumnType> given)
    {
        var types = new ColumnType?[table.Columns.Count];
        foreach ((string key, ColumnType type) in given)
        {
            foreach (int column in Find([.. table.Columns.Select(column => column.Name)], key))
            {
                if (types[column] is { } earlier && earlier != type)
                    throw new ArgumentException($"Column '{table.Columns[column].Name}' is given two different types.");
                types[column] = type;
            }
        }
        return types;
    }

    /// <summary>The columns of this name, or else the one of this number from 1.</summary>
    public static int[] Find(IReadOnlyList<string> names, string key)
    {
        int[] named = [.. Enumerable.Range(0, names.Count).Where(column => names[column] == key)];
        if (named.Length > 0)
            return named;
        return int.TryParse(key, out int number) && number >= 1 && number <= names.Count
            ? [number - 1]
            : throw new ArgumentException(
                $"A type is given for '{key}', which is neither a column's name nor a number from 1 to {names.Count}. "
                + $"The columns are {List(names)}.");
    }

    public static ColumnType Choose(MixedColumn column, ColumnTally tally, ColumnType? given, List<string> notes)
    {
        if (given == ColumnType.Ignored)
            return ColumnType.Ignored;
        if (tally.Values.Length < 2)
        {
            notes.Add(tally.Observed == 0
                ? $"Column '{column.Name}' is empty, so it is left out and stays empty."
                : $"Column '{column.Name}' is constant, so it is left out; any missing cell gets its one value.");
            return ColumnType.Ignored;
        }

        ColumnType type = given ?? (column.Levels is null ? OfNumbers(tally) : OfLevels(column, tally));
        if (Objection(column, tally, type) is { } objection)
            throw new ArgumentException($"Column '{column.Name}' cannot be {Word(type)}: {objection}.");
        if (type == ColumnType.Ignored)
        {
            notes.Add(
                $"Column '{column.Name}' has {tally.Values.Length} different texts in {tally.Observed} cells, so it is "
                + "taken for free text and left out. Give it the type category to model it.");
        }
        else if (type is ColumnType.Category or ColumnType.Binary && tally.Observed >= 10 && tally.Counts.Contains(1))
        {
            string[] once = [.. tally.Values.Where((_, at) => tally.Counts[at] == 1).Select(one => column.Spell(one)!)];
            notes.Add(
                $"Column '{column.Name}' has {(once.Length == 1 ? "a level" : "levels")} seen only once: {List(once)}. "
                + "Such a level is kept, but seldom filled in.");
        }
        if (type != ColumnType.Ignored && column.Levels?.GroupBy(level => level, StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(same => same.Count() > 1) is { } alike)
        {
            notes.Add($"Column '{column.Name}' keeps {List([.. alike])} apart, though only their case differs.");
        }
        return type;
    }

    public static string Word(ColumnType type) => type.ToString().ToLowerInvariant();

    public static string List(IReadOnlyList<string> texts) =>
        string.Join(", ", texts.Take(12).Select(text => $"'{text}'"))
        + (texts.Count > 12 ? $" and {texts.Count - 12} more" : "");

    private static ColumnType OfNumbers(ColumnTally tally)
    {
        int distinct = tally.Values.Length;
        if (distinct == 2 && (tally.Observed > 4 || tally.Values is [0, 1]))
            return ColumnType.Binary;
        if (distinct <= MostOrdinalLevels && tally.Observed >= (tally.IsWhole ? 2 : 5) * distinct)
            return ColumnType.Ordinal;
        if (tally.Values[0] < 0)
            return ColumnType.Real;
        bool hasManyZeros = tally.Values[0] == 0 && tally.Counts[0] > Math.Max(ManyZeros * tally.Observed, 1);
        bool isLopsided = hasManyZeros || tally.Skewness > SkewedFrom;

        // Large whole numbers are usually measurements, such as grams.
        if (tally.IsWhole && (isLopsided || tally.AtRank(tally.Observed / 2) < LargeWhole))
            return ColumnType.Count;
        return isLopsided ? ColumnType.Positive : ColumnType.Real;
    }

    private static ColumnType OfLevels(MixedColumn column, ColumnTally tally)
    {
        int distinct = tally.Values.Length;
        if (distinct == 2)
            return ColumnType.Binary;
        if (column.IsOrdered)
            return ColumnType.Ordinal;
        bool seldomRepeats =
            distinct == tally.Observed || (distinct > MostOrdinalLevels && 2 * distinct > tally.Observed);
        return seldomRepeats || distinct > MostDetectedLevels ? ColumnType.Ignored : ColumnType.Category;
    }

    private static string? Objection(MixedColumn column, ColumnTally tally, ColumnType type) => type switch
    {
        ColumnType.Real or ColumnType.Positive or ColumnType.Count when column.Levels is not null =>
            Culprit(column, value => !double.TryParse(column.Spell(value), out _)) ?? "it holds text",
        ColumnType.Positive => Culprit(column, value => value < 0),
        ColumnType.Count => Culprit(column, value => value < 0 || !double.IsInteger(value)),
        ColumnType.Binary when tally.Values.Length > 2 =>
            $"it has {tally.Values.Length} values, {List([.. tally.Values.Select(value => column.Spell(value)!)])}",
        ColumnType.Category when tally.Values.Length > MostLevels =>
            Invariant($"it has {tally.Values.Length} levels, and the most is {MostLevels}"),
        _ => null,
    };

    private static string? Culprit(MixedColumn column, Func<double, bool> isWrong)
    {
        for (int row = 0; row < column.Count; row++)
        {
            if (!double.IsNaN(column.Values[row]) && isWrong(column.Values[row]))
                return $"row {row + 1} holds '{column.Spell(column.Values[row])}'";
        }
        return null;
    }
}

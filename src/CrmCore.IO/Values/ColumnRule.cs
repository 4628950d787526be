namespace CrmCore.IO.Values;

/// <summary>How the cells of a column become numbers, where they are not plain ones.</summary>
internal abstract class ColumnRule
{
    /// <summary>Reads a cell, with NaN for a missing one; returns null, or why the cell cannot be read.</summary>
    public abstract string? Parse(ReadOnlySpan<char> cell, CellParser parser, out double value);
}

/// <summary>Numbers that all have one unit, which some cells may leave out.</summary>
internal sealed class UnitRule(Unit unit) : ColumnRule
{
    private readonly string key = unit.Key;

    public Unit Unit => unit;

    /// <summary>The rule for cells of which at least half have a unit, or null.</summary>
    public static UnitRule? For(IReadOnlyList<string> filled)
    {
        List<Unit> units = [];
        foreach (string cell in filled)
        {
            if (Unit.TrySplit(cell, out _, out Unit found))
                units.Add(found);
        }
        if (units.Count == 0 || 2 * units.Count < filled.Count)
            return null;
        Unit[] commonest = [.. units.GroupBy(found => found.Key).MaxBy(group => group.Count())!];
        return commonest[0].IsKnown || 10 * commonest.Length >= 9 * filled.Count ? new UnitRule(commonest[0]) : null;
    }

    public override string? Parse(ReadOnlySpan<char> cell, CellParser parser, out double value)
    {
        value = double.NaN;
        if (parser.IsMissingWord(cell))
            return null;
        if (Unit.TrySplit(cell, out string number, out Unit found))
        {
            return found.Key == key
                ? parser.Parse(number, out value)
                : $"{Problem.Quote(cell)} is not in {Problem.Quote(key)}, as the others are. Convert it.";
        }
        // The accounting format writes zero as a dash.
        if (cell is [.. var sign, '-'] && sign.Trim().SequenceEqual(key))
            return parser.Parse("0", out value);
        return parser.Parse(cell, out value) ?? (key == "%" && value != 0 && Math.Abs(value) <= 1
            ? $"{Problem.Quote(cell)} may be a fraction or a percentage, like the others. Write it with %."
            : null);
    }
}

/// <summary>Yes as 1 and no as 0, in several languages.</summary>
internal sealed class YesNoRule : ColumnRule
{
    private static readonly Dictionary<string, int> Answers = "yes y true t ja oui si sí sì sim".Split(' ')
        .Select(word => (word, 1)).Concat("no n false f nein non nee nej não".Split(' ').Select(word => (word, 0)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>A lone letter may be anything, so it counts only beside its opposite or in a known column.</summary>
    public static YesNoRule? For(IReadOnlyList<string> filled, bool isKnown)
    {
        string[] answers = [.. filled.Where(Answers.ContainsKey)];
        string letters = string.Concat(
            answers.Where(word => word.Length == 1).Select(word => char.ToLowerInvariant(word[0])).Distinct().Order());
        bool clear = isKnown || letters is "ny" or "ft" || answers.Any(word => word.Length > 1);
        return clear && answers.Length > 0 && 10 * (answers.Length + filled.Count(cell => cell is "0" or "1")) >=
            9 * filled.Count ? new YesNoRule() : null;
    }

    public override string? Parse(ReadOnlySpan<char> cell, CellParser parser, out double value)
    {
        value = double.NaN;
        if (parser.IsMissingWord(cell))
            return null;
        if (!Answers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out int answer))
            answer = cell is "1" ? 1 : cell is "0" ? 0 : -1;
        value = answer;
        return answer < 0 ? $"{Problem.Quote(cell)} is neither yes nor no." : null;
    }
}

/// <summary>1 where a cell holds one level of a category, and 0 where it holds another.</summary>
internal sealed class LevelRule(string level) : ColumnRule
{
    public override string? Parse(ReadOnlySpan<char> cell, CellParser parser, out double value)
    {
        value = cell.SequenceEqual(level) ? 1 : parser.IsMissingLevel(cell) ? double.NaN : 0;
        return null;
    }
}

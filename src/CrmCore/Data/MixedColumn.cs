namespace CrmCore;

/// <summary>How the cells of a column follow from the factor model's latent normal values.</summary>
public enum ColumnType
{
    /// <summary>The cell is the latent value, after standardising.</summary>
    Real = 0,

    /// <summary>A learned monotone function of it, which is never negative. Many cells may be zero.</summary>
    Positive = 1,

    /// <summary>As <see cref="Positive"/>, in whole numbers.</summary>
    Count = 2,

    /// <summary>The second of two levels where the latent value is above 0.</summary>
    Binary = 3,

    /// <summary>The level between whose learned cut points the latent value lies.</summary>
    Ordinal = 4,

    /// <summary>The level with the largest of one latent value for each level.</summary>
    Category = 5,

    /// <summary>Not modelled: free text, or a column that is empty or constant.</summary>
    Ignored = 6,
}

/// <summary>An immutable column of a <see cref="MixedTable"/>.</summary>
public sealed class MixedColumn
{
    private readonly double[] values;

    /// <summary>Takes over the array, which is not checked.</summary>
    internal MixedColumn(string name, double[] values, IReadOnlyList<string>? levels, bool isOrdered)
    {
        ArgumentNullException.ThrowIfNull(name);
        (Name, this.values, Levels, IsOrdered) = (name, values, levels, isOrdered);
    }

    /// <summary>The column's name.</summary>
    public string Name { get; }

    /// <summary>The number of cells.</summary>
    public int Count => values.Length;

    /// <summary>The texts that <see cref="Values"/> index; null in a column of numbers.</summary>
    public IReadOnlyList<string>? Levels { get; }

    /// <summary>Whether the order of <see cref="Levels"/> is meant.</summary>
    public bool IsOrdered { get; }

    /// <summary>Each cell's number, or the index from 0 of its level. NaN marks a missing cell.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>Copies numbers; NaN marks a missing cell.</summary>
    /// <exception cref="ArgumentException">A cell is infinite.</exception>
    public static MixedColumn FromNumbers(string name, ReadOnlySpan<double> numbers)
    {
        int row = numbers.IndexOfAny(double.PositiveInfinity, double.NegativeInfinity);
        return row < 0
            ? new MixedColumn(name, numbers.ToArray(), null, false)
            : throw new ArgumentException($"The cell in row {row + 1} of column '{name}' is infinite.");
    }

    /// <summary>Makes a level of each distinct text; null or an empty text marks a missing cell.</summary>
    public static MixedColumn FromTexts(string name, IEnumerable<string?> texts)
    {
        string?[] cells = [.. texts];
        string[] levels =
            [.. cells.OfType<string>().Where(text => text != "").Distinct().Order(StringComparer.Ordinal)];
        Dictionary<string, int> indices = levels.Index().ToDictionary(level => level.Item, level => level.Index);
        return FromLevels(name, [.. cells.Select(text => indices.GetValueOrDefault(text ?? "", -1))], levels);
    }

    /// <summary>Copies indices into <paramref name="levels"/>; a negative one marks a missing cell.</summary>
    /// <exception cref="ArgumentException">An index is past the last level, or a level is repeated.</exception>
    public static MixedColumn FromLevels(
        string name, ReadOnlySpan<int> indices, IReadOnlyList<string> levels, bool isOrdered = false)
    {
        ArgumentNullException.ThrowIfNull(levels);
        if (levels.CountBy(level => level).FirstOrDefault(level => level.Value > 1).Key is { } repeated)
            throw new ArgumentException($"Column '{name}' lists the level '{repeated}' twice.");
        var values = new double[indices.Length];
        for (int row = 0; row < values.Length; row++)
        {
            if (indices[row] >= levels.Count)
            {
                throw new ArgumentException(
                    $"Row {row + 1} of column '{name}' has level {indices[row]}, but there are {levels.Count} levels.");
            }
            values[row] = indices[row] < 0 ? double.NaN : indices[row];
        }
        return new MixedColumn(name, values, [.. levels], isOrdered);
    }

    /// <summary>A value as text: its level, or the number. Null for a missing cell.</summary>
    public string? Spell(double value) =>
        double.IsNaN(value) ? null : Levels?[(int)value] ?? FormattableString.Invariant($"{value}");
}

using System.Globalization;

namespace CrmCore.Factors;

/// <summary>Brings a new table's columns and levels in line with those that were fitted.</summary>
internal static class NewRows
{
    /// <summary>Columns are matched by name; by place only if the two tables are as wide and share no name.</summary>
    /// <exception cref="ArgumentException">No column matches, or one has text where numbers were fitted.</exception>
    public static MixedTable Aligned(MixedTable table, FactorSetup setup, List<string> notes)
    {
        IReadOnlyList<MixedColumn> fitted = setup.Data.Columns;
        int[] sources =
            Sources([.. fitted.Select(column => column.Name)], [.. table.Columns.Select(column => column.Name)]);
        IReadOnlyList<ColumnCoding> codings = setup.Design.Codings;
        string[] absent =
            [.. fitted.Where((_, at) => sources[at] < 0 && codings[at].Latents > 0).Select(column => column.Name)];
        if (absent.Length == setup.Design.Modelled)
            throw new ArgumentException($"The table has none of the model's columns: {TypeDetection.List(absent)}.");
        if (absent.Length > 0)
            notes.Add($"The table lacks columns of the model, which are filled in: {TypeDetection.List(absent)}.");
        return new MixedTable(fitted.Select((old, at) => sources[at] >= 0
            ? Aligned(table.Columns[sources[at]], old, codings[at], notes)
            : new MixedColumn(old.Name, [.. Enumerable.Repeat(double.NaN, table.Rows)], old.Levels, old.IsOrdered)));
    }

    /// <summary>
    /// For each fitted column, the new one that it is read from, or −1. Repeated names match in their order.
    /// </summary>
    public static int[] Sources(IReadOnlyList<string> fitted, IReadOnlyList<string> given)
    {
        if (fitted.Count == given.Count && !fitted.Intersect(given).Any())
            return [.. Enumerable.Range(0, fitted.Count)];
        Dictionary<string, Queue<int>> places = given.Index().GroupBy(name => name.Item, name => name.Index)
            .ToDictionary(group => group.Key, group => new Queue<int>(group));
        return [.. fitted.Select(
            name => places.TryGetValue(name, out Queue<int>? left) && left.TryDequeue(out int at) ? at : -1)];
    }

    private static MixedColumn Aligned(MixedColumn column, MixedColumn old, ColumnCoding coding, List<string> notes)
    {
        string?[] texts = old.Levels is null && column.Levels is null
            ? []
            : [.. column.Values.ToArray().Select(column.Spell)];
        if (old.Levels is not null)
        {
            column = LevelOrder.Relevelled(column, [.. old.Levels.Union(texts.OfType<string>())], old.IsOrdered);
        }
        else if (column.Levels is not null && coding.Latents + coding.Values.Length > 0)
        {
            column = MixedColumn.FromNumbers(column.Name, [.. texts.Select((text, row) =>
                text is null ? double.NaN
                : double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? number
                : throw new ArgumentException(
                    $"Row {row + 1} of column '{old.Name}' holds '{text}', "
                    + "but the model was fitted to numbers there."))]);
        }

        string[] unseen =
        [
            .. column.Values.ToArray().Distinct()
                .Where(value => coding.Latents > 0 && !double.IsNaN(value) && float.IsNaN(coding.Encode(value, column)))
                .Select(value => column.Spell(value)!),
        ];
        if (unseen.Length > 0)
        {
            notes.Add(
                $"Column '{old.Name}' has levels that the fit never saw: {TypeDetection.List(unseen)}. "
                + "Those cells are kept, but tell the model nothing.");
        }
        return column;
    }
}

namespace CrmCore.Signatures;

/// <summary>
/// Pairs a matrix's columns with those of a catalogue or a fit: by name, or without names by position.
/// </summary>
/// <param name="Targets">For each of the matrix's columns, the other's, or −1.</param>
/// <param name="TargetColumns">The other's number of columns.</param>
/// <param name="IsByPosition">Whether one side has no names, or only numbers that the other lacks.</param>
/// <param name="Names">The matrix's names.</param>
/// <param name="TargetNames">The other's.</param>
internal sealed record ColumnMatch(
    int[] Targets, int TargetColumns, bool IsByPosition, IReadOnlyList<string>? Names,
    IReadOnlyList<string>? TargetNames)
{
    public int Matched { get; } = Targets.Count(target => target >= 0);

    public static ColumnMatch Of(
        IReadOnlyList<string>? names, int columns, IReadOnlyList<string>? targetNames, int targetColumns)
    {
        if (names is null || targetNames is null
            || (columns == targetColumns && (AreSerial(names) || AreSerial(targetNames))
                && !names.ToHashSet().SetEquals(targetNames)))
        {
            int[] same = [.. Enumerable.Range(0, columns).Select(column => columns == targetColumns ? column : -1)];
            return new ColumnMatch(same, targetColumns, IsByPosition: true, names, targetNames);
        }

        // Gene symbols repeat, so the second of a name goes with the second.
        (IReadOnlyList<string> keys, IReadOnlyList<string> targetKeys) =
            Substitutions.Recognize(names) is { } types && Substitutions.Recognize(targetNames) is { } targetTypes
                ? (types, targetTypes)
                : (names, targetNames);
        Dictionary<string, Queue<int>> places = targetKeys.Index().GroupBy(key => key.Item, key => key.Index)
            .ToDictionary(group => group.Key, group => new Queue<int>(group));
        int[] targets =
            [.. keys.Select(key => places.GetValueOrDefault(key)?.TryDequeue(out int at) == true ? at : -1)];
        return new ColumnMatch(targets, targetColumns, IsByPosition: false, names, targetNames);
    }

    /// <summary>How the two sides differ, as the end of a sentence.</summary>
    public string Describe(string side, string otherSide)
    {
        if (IsByPosition)
            return $"there are {Targets.Length} columns in {side} and {TargetColumns} in {otherSide}.";
        string[] only = [.. Names!.Where((_, column) => Targets[column] < 0)];
        string[] otherOnly =
            [.. Enumerable.Range(0, TargetColumns).Except(Targets).Select(column => TargetNames![column])];
        static string[] Clause(string[] names, string where) =>
            names.Length == 0 ? [] : [$"{names.Length} only in {where}, such as '{names[0]}'"];
        return string.Join("; ", [$"{Matched} in both", .. Clause(only, side), .. Clause(otherOnly, otherSide)]) + ".";
    }

    /// <summary>The counts in the other's columns.</summary>
    public CountMatrix Rearranged(CountMatrix counts) => CountMatrix.From(
        TargetColumns, counts.Starts, Array.ConvertAll(counts.ColumnIds, column => Math.Max(Targets[column], 0)),
        [.. counts.Counts.Select((count, cell) => Targets[counts.ColumnIds[cell]] < 0 ? 0 : count)]);

    /// <summary>Readers number the columns that have no names, from 0 or 1.</summary>
    private static bool AreSerial(IReadOnlyList<string> names) =>
        names[0] is "0" or "1" && names.Index().All(name => name.Item == $"{name.Index + (names[0][0] - '0')}");
}

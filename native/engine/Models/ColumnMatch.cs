namespace CrmCore.Native;

/// <summary>Pairs new data's columns with a fit's: by name where both have names, and else by position.</summary>
internal static class ColumnMatch
{
    /// <summary>For each column of the fit, that of the data. The data may have others too.</summary>
    public static int[] Places(int fitCount, IReadOnlyList<string>? fitNames, int count, IReadOnlyList<string>? names)
    {
        if (fitNames is null || names is null || names.SequenceEqual(fitNames))
            return InOrder(fitCount, count, "columns");
        int[] places = Find(fitNames, names);
        return Array.IndexOf(places, -1) is >= 0 and int absent
            ? throw new ArgumentException($"The new data lacks the fit's column '{fitNames[absent]}'.")
            : places;
    }

    /// <summary>For each word of the data, its id in the fit, or −1.</summary>
    public static int[] Ids(int fitCount, IReadOnlyList<string>? fitWords, int count, IReadOnlyList<string>? words) =>
        fitWords is null || words is null || words.SequenceEqual(fitWords)
            ? InOrder(fitCount, count, "words")
            : Find(words, fitWords);

    private static int[] InOrder(int fitCount, int count, string noun) => count == fitCount
        ? [.. Enumerable.Range(0, count)]
        : throw new ArgumentException($"The new data has {count} {noun}, but the fit has {fitCount}.");

    private static int[] Find(IReadOnlyList<string> wanted, IReadOnlyList<string> among)
    {
        ILookup<string, int> places = among.Index().ToLookup(name => name.Item, name => name.Index);
        HashSet<string> seen = [];
        return [.. wanted.Select(name => !places.Contains(name) ? -1
            : seen.Add(name) && places[name].Count() == 1 ? places[name].First()
            : throw new ArgumentException($"Columns cannot be matched by name, since '{name}' is repeated."))];
    }
}

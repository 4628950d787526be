namespace CrmCore.Signatures;

/// <summary>The 96 single base substitutions with their neighbours, which each tool spells in its own way.</summary>
internal static class Substitutions
{
    /// <summary>
    /// Where a spelling's bases, with all else removed, hold the one before, the old, the new and the one after.
    /// </summary>
    private static readonly (int Length, bool IsBare, int[] Places)[] Spellings =
    [
        (4, true, [0, 1, 3, 2]), // ACGT
        (4, false, [0, 1, 2, 3]), // A[C>T]G and A.C.T.G
        (4, false, [0, 1, 3, 2]), // ACG>T
        (4, false, [2, 0, 1, 3]), // CT A.G
        (5, false, [2, 0, 1, 4]), // C>T:ACG
        (5, false, [0, 1, 4, 2]), // ACG C>T
        (6, false, [0, 1, 4, 2]), // ACG>ATG
    ];

    /// <summary>In the order in which they are plotted.</summary>
    public static IReadOnlyList<string> All { get; } =
    [
        .. from change in new[] { "C>A", "C>G", "C>T", "T>A", "T>C", "T>G" }
           from before in "ACGT"
           from after in "ACGT"
           select $"{before}[{change}]{after}",
    ];

    /// <summary>Each name in the form A[C>T]G, if one spelling makes them the 96 types; otherwise null.</summary>
    public static string[]? Recognize(IReadOnlyList<string>? names)
    {
        if (names?.Count != All.Count)
            return null;
        string[] bases = [.. names.Select(name => string.Concat(name.ToUpperInvariant().Where(char.IsLetter)))];
        bool isBare = names.All(name => name.All(char.IsLetter));
        return (from spelling in Spellings
                where spelling.IsBare == isBare && bases.All(each => each.Length == spelling.Length)
                let at = spelling.Places
                select Array.ConvertAll(bases, each => $"{each[at[0]]}[{each[at[1]]}>{each[at[2]]}]{each[at[3]]}"))
            .FirstOrDefault(types => types.ToHashSet().SetEquals(All));
    }
}

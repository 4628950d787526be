namespace CrmCore.IO;

/// <summary>The editions of the rules of reading. A saved run keeps the one that it was fitted under.</summary>
internal static class ReadingRules
{
    /// <summary>Knows only English, takes markup and links for words, and splits at underscores.</summary>
    public const int First = 1;

    public const int Latest = 2;

    public static void Check(int? rules)
    {
        if (rules is < First or > Latest)
            throw new ArgumentException($"The rules of reading are numbered {First} to {Latest}, not {rules}.");
    }
}

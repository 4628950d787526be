namespace CrmCore.IO;

/// <summary>Gives every refusal the same shape: file, place, cause.</summary>
internal static class Problem
{
    public const int LongestList = 12;
    private const int LongestQuote = 40;

    public static InvalidDataException In(string place, string cause, Exception? inner = null) =>
        new($"{place}: {cause}", inner);

    public static InvalidDataException At(string file, long line, string cause) => In($"{file}, line {line}", cause);

    /// <summary>The libraries that read binary formats answer damage with exceptions of every type.</summary>
    public static T Guard<T>(string file, string kind, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (!error.Message.StartsWith(file, StringComparison.Ordinal) ||
            error is not InvalidDataException)
        {
            string detail = Shorten(error.Message.Split(". ")[0].TrimEnd('.'), 160);
            string cause = error is OutOfMemoryException ? "declares more data than memory holds, so it may be damaged"
                : error is NotSupportedException || detail.Contains("filter", StringComparison.Ordinal)
                    ? $"is damaged, or uses a type or a compression that cannot be read ({detail})"
                : $"is damaged or cut short ({detail})";
            throw In(file, $"the {kind} {cause}.", error);
        }
    }

    /// <summary>A user's text, cut short and without characters that would upset a terminal.</summary>
    public static string Quote(ReadOnlySpan<char> text) => $"'{Shorten(text, LongestQuote)}'";

    public static string List(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(LongestList).Select(name => Quote(name))) +
        (names.Count > LongestList ? $" and {names.Count - LongestList} more" : "");

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string Shorten(ReadOnlySpan<char> text, int length)
    {
        if (text.Length > length)
            text = string.Concat(text[..(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length)], "…");
        char[] shown = text.ToArray();
        for (int i = 0; i < shown.Length; i++)
        {
            if (char.IsControl(shown[i]))
                shown[i] = ' ';
        }
        return new string(shown);
    }
}

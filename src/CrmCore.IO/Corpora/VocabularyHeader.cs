using System.Text.RegularExpressions;

namespace CrmCore.IO.Corpora;

/// <summary>Finds the header of a bare list of words, which would shift every word by one.</summary>
internal static partial class VocabularyHeader
{
    /// <summary>What pandas, R and people call a column of words.</summary>
    public static bool IsHeading(string cell) => Heading().IsMatch(cell);

    /// <summary>Whether a list has one line too many, and its first is a heading or alone out of order.</summary>
    public static bool Tops(string[] words, int used) => words.Length == used + 1 &&
        (IsHeading(words[0]) || (used >= 8 && IsSorted(words[1..]) && !IsSorted(words)));

    /// <summary>The words without their header, if counts that use so many of them show that there is one.</summary>
    public static string[] Strip(string[] words, int used, string file, ReadLog log)
    {
        if (Tops(words, used))
        {
            log.Drop(
                file, $"took the vocabulary's first line, {Problem.Quote(words[0])}, for its header",
                "The counts use one word fewer than it has lines.");
            return words[1..];
        }
        if (words.Length == used + 1 && !IsSorted(words[..^1]))
        {
            log.Warnings.Add(
                $"{file}: the vocabulary has one word more than the counts use. If its first line, " +
                $"{Problem.Quote(words[0])}, is a header, remove that line.");
        }
        return words;
    }

    private static bool IsSorted(string[] words) =>
        words.SequenceEqual(words.Order(StringComparer.Ordinal)) ||
        words.SequenceEqual(words.Order(StringComparer.OrdinalIgnoreCase));

    [GeneratedRegex(
        """
        ^(x|0|v1|(word|term|token|lemma|keyword|ngram|feature|gene|name)s?|vocab|vocabulary|wort|mot|palabra|parola
        |(feature|gene)[_\ .]?(names?|symbol))$
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Heading();
}

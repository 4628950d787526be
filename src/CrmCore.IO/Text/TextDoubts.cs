namespace CrmCore.IO.Text;

/// <summary>Signs that what was read as running text is something else, or was cut into the wrong words.</summary>
internal static class TextDoubts
{
    /// <summary>Few words of Chinese or Japanese are longer; Thai and its neighbours spell with more letters.</summary>
    private const int LongestIdeographs = 5;

    private const double MeanIdeographs = 2.75;
    private const int LongestThai = 15;
    private const int FewestTokens = 10;

    /// <param name="words">Every word that was met, with its count.</param>
    /// <param name="tokenizer">The tokenizer that cut them.</param>
    /// <param name="hasLanguage">Whether a stop list was given, or one suits the text.</param>
    public static IEnumerable<string> Find(
        IReadOnlyList<(string Word, long Count)> words, Tokenizer tokenizer, bool hasLanguage)
    {
        long tokens = 0, letters = 0, unbroken = 0, foreign = 0, once = 0, ideographic = 0, ideographs = 0;
        foreach ((string word, long count) in words)
        {
            tokens += count;
            letters += count * word.Length;
            unbroken += IsClause(word) ? count * word.Length : 0;
            foreign += System.Text.Ascii.IsValid(word) ? 0 : count;
            ideographic += IsIdeograph(word[0]) ? count : 0;
            ideographs += IsIdeograph(word[0]) ? count * word.Length : 0;
            once += count == 1 ? 1 : 0;
        }

        if (5 * unbroken > letters || (2 * ideographic > tokens && ideographs > MeanIdeographs * ideographic))
        {
            string clause =
                words.Select(one => one.Word).MaxBy(word => word.Count(IsIdeograph) + word.Count(IsLikeThai))!;
            yield return "the text is in a script without spaces, so whole clauses such as " +
                $"{Problem.Quote(clause)} were taken for words. It must be " +
                "segmented first: put spaces between its words, with a tool such as jieba, MeCab or PyThaiNLP.";
        }
        else if (!hasLanguage && tokens >= FewestTokens && 3 * foreign > tokens)
        {
            yield return "there is no stop list for the text's language. Give one with --stop-words FILE.";
        }
        if (tokenizer.Numbers > tokens && tokens + tokenizer.Numbers >= FewestTokens)
        {
            yield return $"the text is mostly numbers, and all {tokenizer.Numbers} were dropped. " +
                "If it is a table of counts, give its file with --format table.";
        }
        if (tokens >= FewestTokens && 10 * once >= 9 * tokens)
        {
            yield return $"nearly every word occurs only once ({once} of {tokens} tokens), so topics have nothing " +
                "to go by. If these are names or ids, check --text-column and --format.";
        }
    }

    /// <summary>What is odd about the sizes of the documents, or null.</summary>
    public static string? OfSizes(long documents, long tokens) =>
        documents == 1 && tokens >= 10 * FewestTokens
            ? "all the text was read as one document, and topics need many. Check --format and --text-column."
        : tokens >= FewestTokens && 10 * tokens <= 11 * documents
            ? "nearly every document is one word. Check --text-column; if each line is a word of a longer document, " +
                "count them, and give lines of document, word and count."
        : null;

    /// <summary>Hiragana count too, but not katakana, which spell long foreign words.</summary>
    private static bool IsIdeograph(char letter) =>
        letter is (>= '\u3041' and <= '\u309F') or (>= '\u3400' and <= '\u9FFF');

    private static bool IsLikeThai(char letter) =>
        letter is (>= '\u0E00' and <= '\u109F') or (>= '\u1780' and <= '\u17FF');

    private static bool IsClause(string word) => word.Length > LongestIdeographs && !System.Text.Ascii.IsValid(word) &&
        (word.Count(IsIdeograph) > LongestIdeographs || word.Count(IsLikeThai) > LongestThai);
}

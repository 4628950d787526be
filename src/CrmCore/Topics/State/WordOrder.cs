namespace CrmCore.Topics;

/// <summary>
/// A chain keeps each document's tokens in order of their words. Repeats of a word then find its row in the cache, and
/// the tokens of a range of words can be counted without looking at the others.
/// </summary>
internal static class WordOrder
{
    /// <summary>The corpus itself if it is in order already.</summary>
    public static Corpus Sorted(Corpus corpus)
    {
        int[]? words = null;
        for (int document = 0; document < corpus.Documents; document++)
        {
            if (IsSorted(corpus[document]))
                continue;
            words ??= [.. corpus.WordIds];
            words.AsSpan(corpus.Starts[document]..corpus.Starts[document + 1]).Sort();
        }
        return words is null
            ? corpus
            : new Corpus(words, corpus.Starts, corpus.VocabularySize, corpus.Vocabulary, corpus.Share);
    }

    /// <summary>For each token in order of the words, its place in the document as given.</summary>
    public static int[] Places(ReadOnlySpan<int> words)
    {
        var keys = new long[words.Length];
        for (int place = 0; place < keys.Length; place++)
            keys[place] = (long)words[place] << 32 | (uint)place;
        Array.Sort(keys);
        return Array.ConvertAll(keys, key => (int)key);
    }

    private static bool IsSorted(ReadOnlySpan<int> words)
    {
        for (int token = 1; token < words.Length; token++)
        {
            if (words[token] < words[token - 1])
                return false;
        }
        return true;
    }
}

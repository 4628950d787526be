using CrmCore.Numerics;

namespace CrmCore;

/// <summary>An immutable collection of documents, each a list of word ids from 0. A document may be empty.</summary>
public sealed class Corpus
{
    /// <summary>Takes the arrays as they are; the caller has checked the ids.</summary>
    internal Corpus(
        int[] wordIds, int[] starts, int vocabularySize, IReadOnlyList<string>? vocabulary, Share? share = null)
    {
        WordIds = wordIds;
        Starts = starts;
        VocabularySize = vocabularySize;
        Vocabulary = vocabulary;
        Share = share ?? Share.Whole(starts.Length - 1);
    }

    /// <summary>The number of documents.</summary>
    public int Documents => Share.Count;

    /// <summary>The number of tokens in all documents.</summary>
    public int Tokens => Starts[^1];

    /// <summary>The number of distinct word ids, used or not.</summary>
    public int VocabularySize { get; }

    /// <summary>The word for each id, if the words are known.</summary>
    public IReadOnlyList<string>? Vocabulary { get; }

    /// <summary>Every token, document after document.</summary>
    internal int[] WordIds { get; }

    /// <summary>Where each document starts in <see cref="WordIds"/>, then where the last ends.</summary>
    internal int[] Starts { get; }

    internal Share Share { get; }

    /// <summary>The word ids of one document.</summary>
    public ReadOnlySpan<int> this[int document] => WordIds.AsSpan(Starts[document]..Starts[document + 1]);

    /// <summary>Copies documents whose words are known only by id.</summary>
    /// <exception cref="ArgumentException">An id is outside the vocabulary, or there is no document.</exception>
    public static Corpus From(IReadOnlyList<int[]> documents, int vocabularySize) =>
        From(documents, vocabularySize, null);

    /// <summary>Copies documents whose ids point into <paramref name="vocabulary"/>.</summary>
    /// <exception cref="ArgumentException">An id is outside the vocabulary, or there is no document.</exception>
    public static Corpus From(IReadOnlyList<int[]> documents, IReadOnlyList<string> vocabulary)
    {
        ArgumentNullException.ThrowIfNull(vocabulary);
        return From(documents, vocabulary.Count, vocabulary.ToArray());
    }

    private static Corpus From(IReadOnlyList<int[]> documents, int vocabularySize, string[]? vocabulary)
    {
        ArgumentNullException.ThrowIfNull(documents);
        if (documents.Count == 0)
            throw new ArgumentException("The corpus has no documents.");
        if (vocabularySize < 1)
            throw new ArgumentException("The vocabulary has no words.");

        var starts = new int[documents.Count + 1];
        for (int document = 0; document < documents.Count; document++)
        {
            int[] ids = documents[document] ?? throw new ArgumentException($"Document {document + 1} is null.");
            int bad = ids.AsSpan().IndexOfAnyExceptInRange(0, vocabularySize - 1);
            if (bad >= 0)
            {
                throw new ArgumentException(
                    $"Document {document + 1} has word id {ids[bad]}, but ids run from 0 to {vocabularySize - 1}.");
            }
            if (ids.Length > Array.MaxLength - starts[document])
                throw new ArgumentException($"The corpus has more than {Array.MaxLength} tokens.");
            starts[document + 1] = starts[document] + ids.Length;
        }

        var wordIds = new int[starts[^1]];
        for (int document = 0; document < documents.Count; document++)
            documents[document].CopyTo(wordIds, starts[document]);
        return new Corpus(wordIds, starts, vocabularySize, vocabulary);
    }
}

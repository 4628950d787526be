using System.Runtime.InteropServices;

namespace CrmCore.IO.Corpora;

/// <summary>What the formats of word counts share: ids to check and translate.</summary>
internal abstract class CountedDocuments(string name, CorpusFormat format, IReadOnlyList<string>? modelWords)
    : DocumentSource(name, format)
{
    private string[]? fileWords;
    private int[]? modelIds;
    private int firstId;
    private int idLimit;
    private string limitSource = "";
    private int size;

    /// <summary>
    /// If set, it takes each word and count in place of the document, and says what is wrong with them.
    /// </summary>
    public Func<int, long, string?>? Sink { get; set; }

    /// <summary>The number of words that the file declares, or else that its ids so far call for.</summary>
    protected int Size => size;

    public override FinalVocabulary FinishVocabulary() =>
        new(modelWords ?? (IReadOnlyList<string>?)fileWords ?? new NumberedWords(firstId, size));

    /// <summary>Says what the file's ids stand for.</summary>
    /// <param name="first">The id of the first word.</param>
    /// <param name="words">The file's own vocabulary, if it was given.</param>
    /// <param name="declared">The number of words, if the file states it.</param>
    protected void SetWords(int first, string[]? words, int? declared)
    {
        (firstId, fileWords, size) = (first, words, declared ?? 0);
        // A model that knows its words only by id never saw the later ones, so they are unknown rather than wrong.
        bool modelHasWords = modelWords is not null && !NumberedWords.Match(modelWords);
        (idLimit, limitSource) =
            declared is { } count ? (count, "the header allows")
            : words is not null ? (words.Length, "the vocabulary has")
            : modelHasWords ? (modelWords!.Count, "the model's vocabulary has")
            : (Limits.Vocabulary, "the limit on the vocabulary allows");
        bool byName =
            modelHasWords || (modelWords is not null && words?.All(word => word.All(char.IsAsciiDigit)) == true);
        if (words is not null && byName && !words.SequenceEqual(modelWords!))
        {
            Dictionary<string, int> ids = WordLists.Index(modelWords!);
            modelIds = Array.ConvertAll(words, word => ids.GetValueOrDefault(word, -1));
        }
    }

    protected void Append(List<int> document, long id, long count)
    {
        if (id < firstId || id - firstId >= idLimit)
            throw Refuse($"word id {id} is out of range: {limitSource} ids {firstId} to {firstId + idLimit - 1}.");
        if (Sink is null && count > Limits.DocumentTokens - document.Count)
            throw Refuse($"the document has more tokens than the limit of {Limits.DocumentTokens}.");
        int word = (int)id - firstId;
        size = Math.Max(size, word + 1);
        word = modelIds?[word] ?? word;
        if (word < 0 || word >= modelWords?.Count)
        {
            UnknownWords += count;
            return;
        }
        if (Sink is not null)
        {
            if (Sink(word, count) is { } cause)
                throw Refuse(cause);
            return;
        }
        CollectionsMarshal.SetCount(document, document.Count + (int)count);
        CollectionsMarshal.AsSpan(document)[^(int)count..].Fill(word);
    }

    protected abstract InvalidDataException Refuse(string cause);
}

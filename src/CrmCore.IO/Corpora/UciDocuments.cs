using CrmCore.IO.Files;

namespace CrmCore.IO.Corpora;

/// <summary>UCI bag of words: the numbers of documents, words and entries, then "document word count" lines.</summary>
internal sealed class UciDocuments : CountedDocuments
{
    private readonly TextInput input;
    private readonly long documents;
    private readonly long declaredEntries;
    private readonly long entriesLine;
    private (long Document, long Word, long Count) ahead;
    private long entries;
    private long current;

    public UciDocuments(
        TextInput input, string[]? fileWords, IReadOnlyList<string>? modelWords, CorpusReadOptions options, ReadLog log)
        : base(input.Name, CorpusFormat.Uci, modelWords)
    {
        this.input = input;
        documents = ReadSize("number of documents", Limits.Documents);
        int size = (int)ReadSize("number of words", Limits.Vocabulary);
        if (fileWords?.Length < size)
            throw Refuse($"the header declares {size} words, but the vocabulary has only {fileWords.Length}.");
        if (fileWords is not null && !options.FirstRules)
            fileWords = VocabularyHeader.Strip(fileWords, size, Name, log);
        if (fileWords?.Length > size)
        {
            log.Warnings.Add(
                $"{Name}, line {input.Line}: the header declares {size} words, but the vocabulary has " +
                $"{fileWords.Length}. The rest were ignored, from {Problem.Quote(fileWords[size])}.");
        }
        SetWords(1, fileWords?[..size], size);
        declaredEntries = ReadSize("number of entries", documents * size);
        entriesLine = input.Line;
        ReadEntry();
    }

    public override bool Read(List<int> words)
    {
        if (++current > documents)
            return false;
        for (; ahead.Document == current; ReadEntry())
            Append(words, ahead.Word, ahead.Count);
        return true;
    }

    protected override InvalidDataException Refuse(string cause) => input.Refuse(cause);

    private long ReadSize(string what, long limit)
    {
        ReadOnlySpan<char> line = input.NextFilledLine();
        if (line.IsEmpty)
            throw Problem.In(Name, $"the header ends before the {what}.");
        long size = input.Whole(line, what);
        return size <= limit ? size : throw Refuse($"the header's {what} is {size}, and the limit is {limit}.");
    }

    private void ReadEntry()
    {
        ReadOnlySpan<char> line = input.NextFilledLine(), whole = line;
        if (line.IsEmpty)
        {
            if (entries != declaredEntries)
            {
                throw Problem.At(
                    Name, entriesLine, $"the header declares {declaredEntries} entries, but there are {entries}.");
            }
            ahead = default;
            return;
        }

        ReadOnlySpan<char> first = Fields.Next(ref line), second = Fields.Next(ref line), third = Fields.Next(ref line);
        if (third.IsEmpty || !line.IsEmpty)
            throw Refuse($"{Problem.Quote(whole)} is not 'document word count'. If this is not UCI, pass --format.");
        long document = input.Whole(first, "document id");
        if (document < 1 || document > documents)
            throw Refuse($"document id {document} is out of range: the header allows ids 1 to {documents}.");
        if (document < ahead.Document)
            throw Refuse($"document {document} comes after document {ahead.Document}. Sort the entries by document.");
        if (++entries > declaredEntries)
            throw Refuse($"there are more entries than the {declaredEntries} that the header declares.");
        ahead = (document, input.Whole(second, "word id"), input.Whole(third, "count"));
    }
}

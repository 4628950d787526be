using CrmCore.IO.Documents;
using CrmCore.IO.Files;

namespace CrmCore.IO.Corpora;

/// <summary>LDA-C: on each line the number of distinct words, then id:count pairs.</summary>
internal sealed class LdacDocuments : CountedDocuments
{
    private readonly TextInput input;
    private readonly DocumentLines lines;
    private readonly ReadLog log;
    private readonly string[]? unconfirmed;

    public LdacDocuments(
        TextInput input, string[]? fileWords, IReadOnlyList<string>? modelWords, CorpusReadOptions options, ReadLog log)
        : base(input.Name, CorpusFormat.Ldac, modelWords)
    {
        (this.input, this.log) = (input, log);
        lines = new DocumentLines(input);
        SetWords(options.FirstId ?? 0, fileWords, null);
        unconfirmed = modelWords is null && !options.FirstRules ? fileWords : null;
        if (modelWords is not null && fileWords is not null && fileWords[0] != modelWords[0])
            WarnIfHeading(fileWords[0]);
    }

    /// <summary>LDA-C does not say how many words there are, so a header shows only after the last id.</summary>
    public override FinalVocabulary FinishVocabulary()
    {
        if (unconfirmed is not { } words)
            return base.FinishVocabulary();
        if (words.Length > Size + 1)
            WarnIfHeading(words[0]);
        return new FinalVocabulary(VocabularyHeader.Strip(words, Size, Name, log));
    }

    public override bool Read(List<int> words)
    {
        if (!lines.Next())
            return false;
        ReadOnlySpan<char> line = lines.Current.Trim();
        if (line.IsEmpty)
            return true;

        long declared = input.Whole(Fields.Next(ref line), "number of pairs"), pairs = 0;
        for (; Fields.Next(ref line) is { IsEmpty: false } pair; pairs++)
        {
            int colon = pair.IndexOf(':');
            if (colon < 0)
                throw Refuse($"{Problem.Quote(pair)} is not an id:count pair. If this is not LDA-C, pass --format.");
            Append(words, input.Whole(pair[..colon], "word id"), input.Whole(pair[(colon + 1)..], "count"));
        }
        return pairs == declared
            ? true
            : throw Refuse(
                $"the line declares {Problem.Count(declared, "id:count pair")}, but has {pairs}. " +
                "If its first number is a class, pass --format svmlight.");
    }

    protected override InvalidDataException Refuse(string cause) => input.Refuse(cause);

    private void WarnIfHeading(string first)
    {
        if (VocabularyHeader.IsHeading(first))
        {
            log.Warnings.Add(
                $"{Name}: took the vocabulary's first line, {Problem.Quote(first)}, for a word. " +
                "If it is a header, remove it.");
        }
    }
}

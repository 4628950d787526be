using System.IO.Hashing;
using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>A topic model's settings, with what its results must remember of the corpus.</summary>
internal sealed record TopicRunModel(
    ITopicSettings Settings, int Documents, int EmptyDocuments, int Words, IReadOnlyList<string>? Vocabulary)
        : IRunModel
{
    public const string Name = "topics";

    public string Kind => Name;

    public string AtomsName => "topics";

    public string SharedOut => "the tokens";

    public IReadOnlyList<string> Variables { get; } =
        Settings.WordPrior is null ? [.. DrawColumns.Leading, "word_prior"] : DrawColumns.Leading;

    public int SpacedDraws => 10;

    public static TopicRunModel Of(ITopicSettings settings, Corpus corpus, Ranks ranks)
    {
        long empty = ranks.Sum(Enumerable.Range(0, corpus.Documents).Count(document => corpus[document].IsEmpty));
        return new TopicRunModel(settings, corpus.Share.Total, (int)empty, corpus.VocabularySize, corpus.Vocabulary);
    }

    /// <summary>
    /// A wrapping sum of the documents' hashes, each seeded by its place, so ranks can add theirs up.
    /// </summary>
    public static long Fingerprint(Corpus corpus, Ranks ranks)
    {
        long sum = 0;
        for (int document = 0; document < corpus.Documents; document++)
        {
            long place = (long)corpus.VocabularySize << 32 | (uint)(corpus.Share.First + document);
            sum += (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(corpus[document]), place);
        }
        return ranks.Sum(sum);
    }

    /// <summary>Reads what follows the model's settings.</summary>
    public static TopicRunModel Read(StateReader reader, ITopicSettings settings)
    {
        int documents = reader.ReadInt32(1, int.MaxValue, "number of documents");
        int empty = reader.ReadInt32(0, documents, "number of empty documents");
        int words = reader.ReadInt32(1, int.MaxValue, "number of words");
        string[]? vocabulary = reader.ReadTexts();
        StateReader.Check(vocabulary is null || vocabulary.Length == words, "vocabulary");
        return new TopicRunModel(settings, documents, empty, words, vocabulary);
    }

    public ISnapshot ReadSnapshot(StateReader reader) => TopicSnapshot.Read(reader, Words, Documents);

    public void Write(StateWriter writer)
    {
        Settings.Write(writer);
        writer.Write(Documents);
        writer.Write(EmptyDocuments);
        writer.Write(Words);
        writer.WriteTexts(Vocabulary);
    }

    public TopicDraw Unpack(ISnapshot snapshot) => new((TopicSnapshot)snapshot, Settings.Prior, Words, Documents);
}

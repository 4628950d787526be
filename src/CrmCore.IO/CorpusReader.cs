using System.Runtime.InteropServices;
using CrmCore.IO.Corpora;
using CrmCore.IO.Documents;
using CrmCore.IO.Files;
using CrmCore.Numerics;

namespace CrmCore.IO;

/// <summary>Reads raw text or word counts, gzipped or not, whole or a document at a time.</summary>
/// <remarks>
/// The path <c>-</c> is standard input. A bad or ambiguous file gets an <see cref="InvalidDataException"/> with the
/// place and the cause, and a bad option an <see cref="ArgumentException"/>.
/// </remarks>
public sealed class CorpusReader : IDisposable
{
    private readonly ReadLog log;
    private readonly List<int> words = [];
    private readonly Source? file;
    private readonly DocumentSource source;
    private bool ended;

    private CorpusReader(DocumentSource source, Source? file, ReadLog log) =>
        (this.source, this.file, this.log) = (source, file, log);

    /// <summary>The format that was given or detected.</summary>
    public CorpusFormat Format => source.Format;

    /// <summary>Whether the documents have labels.</summary>
    public bool HasLabels => source.HasLabels;

    /// <summary>The word ids of the current document; valid until the next <see cref="Read"/>.</summary>
    public ReadOnlySpan<int> Words => CollectionsMarshal.AsSpan(words);

    /// <summary>The current document's label, if the documents have labels.</summary>
    public string? Label => source.Label;

    /// <summary>The opening of the current document, if the corpus is raw text.</summary>
    public string? Excerpt => source.Excerpt;

    /// <summary>The tokens skipped so far because the vocabulary lacks them. Stop words do not count.</summary>
    public long UnknownWords => source.UnknownWords;

    /// <summary>What the reader assumed or skipped; complete once <see cref="Read"/> has returned false.</summary>
    public IReadOnlyList<string> Warnings => log.Warnings;

    /// <summary>Opens a corpus to read it a document at a time, as ids into a fitted model's vocabulary.</summary>
    public static CorpusReader Open(string path, CorpusReadOptions? options, IReadOnlyList<string> vocabulary)
    {
        ArgumentNullException.ThrowIfNull(vocabulary);
        return Start(path, options, vocabulary);
    }

    /// <summary>Reads a whole corpus, which must have a word in it.</summary>
    /// <param name="path">A file, a folder, or <c>-</c>.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="vocabulary">For held-out documents, the vocabulary of the training corpus.</param>
    public static CorpusData ReadAll(
        string path, CorpusReadOptions? options = null, IReadOnlyList<string>? vocabulary = null)
    {
        return Limits.WithinMemory(path, () =>
        {
            using var reader = Start(path, options, vocabulary);
            return reader.ReadToEnd();
        });
    }

    /// <summary>
    /// Cuts texts into words as those of a file are cut. No reader of a file format is reached from here.
    /// </summary>
    /// <param name="texts">The documents; a null one is empty.</param>
    /// <param name="options">Its language, stop words, minimum count and rules apply.</param>
    /// <param name="vocabulary">The words to keep, such as those of a fitted model.</param>
    public static CorpusData FromTexts(
        IEnumerable<string?> texts, CorpusReadOptions? options = null, IReadOnlyList<string>? vocabulary = null)
    {
        ArgumentNullException.ThrowIfNull(texts);
        var log = new ReadLog { Format = "texts" };
        var documents = new TextDocuments(
            "The texts", CorpusFormat.Lines, new ListedTexts(texts), Checked(options, vocabulary), vocabulary, log);
        using var reader = new CorpusReader(documents, null, log);
        return reader.ReadToEnd();
    }

    /// <summary>Moves to the next document; returns false after the last.</summary>
    public bool Read()
    {
        if (ended)
            return false;
        words.Clear();
        ended = !source.Read(words);
        if (ended && UnknownWords > 0)
            log.Warnings.Add($"{source.Name}: skipped {Problem.Count(UnknownWords, "token")} of unknown words.");
        return !ended;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        source.Dispose();
        file?.Dispose();
    }

    /// <summary>How the documents so far were read, given what the caller has counted.</summary>
    internal Reading Describe(int documents, int vocabulary, long tokens) =>
        log.OfCorpus(documents, vocabulary, tokens);

    /// <summary>Reads one rank's documents. Each rank counts all words first, so all get one vocabulary.</summary>
    internal static CorpusData ReadShare(
        string path, CorpusReadOptions? options, int rank, int ranks, IReadOnlyList<string>? vocabulary = null)
    {
        InputFile.CheckRereadable(path);
        using var whole = Start(path, options, vocabulary);
        var counted = new DocumentStore(whole.source, Share.Whole(0));
        whole.Collect(counted, null);
        FinalVocabulary final = whole.source.FinishVocabulary();

        Share share = Share.Of(counted.Seen, rank, ranks);
        using var reader = Start(path, options, vocabulary);
        var documents = new DocumentStore(reader.source, share);
        reader.Collect(documents, final.NewIds);
        if (documents.Seen != share.Total)
            throw Problem.In(path, "the corpus changed while it was read.");
        return whole.Result(documents, final, share);
    }

    private static CorpusReadOptions Checked(CorpusReadOptions? options, IReadOnlyList<string>? vocabulary)
    {
        options?.Check();
        if (vocabulary is { Count: 0 })
            throw new ArgumentException("The vocabulary has no words.");
        return options ?? new();
    }

    private static CorpusReader Start(string path, CorpusReadOptions? options, IReadOnlyList<string>? vocabulary)
    {
        options = Checked(options, vocabulary);
        var log = new ReadLog();
        var file = new Source(path, options.Encoding, options.SkipLines, log.Warnings);
        try
        {
            return new CorpusReader(new CorpusOpener(file, options, vocabulary, log).Open(), file, log);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private CorpusData ReadToEnd()
    {
        var documents = new DocumentStore(source, Share.Whole(Limits.Documents));
        Collect(documents, null);
        FinalVocabulary final = source.FinishVocabulary();
        documents.Renumber(final.NewIds);
        return Result(documents, final, null);
    }

    private void Collect(DocumentStore documents, int[]? newIds)
    {
        while (Read())
        {
            Span<int> ids = CollectionsMarshal.AsSpan(words);
            documents.Add(newIds is null ? ids : ids[..DocumentStore.Renumber(ids, ids, newIds)]);
        }
        if (documents.Seen == 0)
            throw Problem.In(source.Name, "there are no documents.");
    }

    private CorpusData Result(DocumentStore documents, FinalVocabulary vocabulary, Share? share)
    {
        if (documents.Empty == documents.Seen)
        {
            throw Problem.In(source.Name, UnknownWords > 0
                ? "none of the words is in the vocabulary, so every document is empty."
                : "every document is empty.");
        }
        if (documents.Empty > 0)
        {
            log.Warnings.Add(
                $"{source.Name}: kept {Problem.Count(documents.Empty, "empty document")} of {documents.Seen}, " +
                $"the first being number {documents.FirstEmpty + 1}." +
                (Format == CorpusFormat.Lines && file is not null && 5L * documents.Empty > documents.Seen
                    ? " If blank lines stand between the documents, pass --format paragraphs."
                    : ""));
        }
        return new CorpusData(
            documents.Build(vocabulary.Words, share), documents.Labels, documents.Excerpts, Format, UnknownWords,
            log.Warnings)
        {
            Reading = log.OfCorpus(documents.Seen, vocabulary.Words.Count, documents.Tokens),
        };
    }
}

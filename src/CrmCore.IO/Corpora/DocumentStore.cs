using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.IO.Corpora;

/// <summary>Keeps the documents of one share, and counts all that go by.</summary>
internal sealed class DocumentStore(DocumentSource source, Share kept)
{
    /// <summary>A growing list, and the array that is made from it, hold each id up to three times.</summary>
    private const int PeakBytesPerId = 3 * sizeof(int);

    private readonly List<int> ids = [];
    private readonly List<int> starts = [0];

    public int Seen { get; private set; }

    /// <summary>The tokens of all documents, kept or not.</summary>
    public long Tokens { get; private set; }

    public int Empty { get; private set; }

    public int FirstEmpty { get; private set; }

    public PackedStrings? Labels { get; } = source.HasLabels ? new() : null;

    public PackedStrings? Excerpts { get; } = source is TextDocuments ? new() : null;

    /// <summary>Copies ids under their new numbers, without the dropped ones; returns how many are left.</summary>
    public static int Renumber(ReadOnlySpan<int> from, Span<int> to, int[] newIds)
    {
        int count = 0;
        foreach (int id in from)
        {
            if (id < newIds.Length && newIds[id] >= 0)
                to[count++] = newIds[id];
        }
        return count;
    }

    public void Add(ReadOnlySpan<int> document)
    {
        if (Seen == Limits.Documents)
            throw Problem.In(source.Name, $"there are more documents than the limit of {Limits.Documents}.");
        CountIfEmpty(Seen, document.Length);
        Tokens += document.Length;
        if (!kept.Contains(Seen++))
            return;

        long tokens = (long)ids.Count + document.Length;
        if (tokens > Array.MaxLength)
            throw Problem.In(source.Name, $"there are more tokens than the limit of {Array.MaxLength}.");
        Limits.CheckMemory(source.Name, (tokens + starts.Count) * PeakBytesPerId);
        ids.AddRange(document);
        starts.Add(ids.Count);
        Labels?.Add(source.Label);
        Excerpts?.Add(source.Excerpt);
    }

    /// <summary>Renumbers a whole corpus in place, which may leave more of its documents empty.</summary>
    public void Renumber(int[]? newIds)
    {
        if (newIds is null)
            return;
        Span<int> all = CollectionsMarshal.AsSpan(ids);
        Empty = 0;
        for (int document = 0, from = 0; document < Seen; document++)
        {
            int end = starts[document + 1];
            int length = Renumber(all[from..end], all[starts[document]..], newIds);
            starts[document + 1] = starts[document] + length;
            CountIfEmpty(document, length);
            from = end;
        }
        CollectionsMarshal.SetCount(ids, starts[^1]);
        Tokens = ids.Count;
    }

    public Corpus Build(IReadOnlyList<string> vocabulary, Share? share) =>
        new([.. ids], [.. starts], vocabulary.Count, vocabulary, share);

    private void CountIfEmpty(int document, int length)
    {
        if (length == 0 && Empty++ == 0)
            FirstEmpty = document;
    }
}

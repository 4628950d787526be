using System.Runtime.CompilerServices;

namespace CrmCore.Topics;

/// <summary>
/// The order in which the token step takes the documents, cut into parts that are worth handing to a thread. A vector
/// of documents costs its greatest length times its most topics. So each window of the corpus is sorted by length, and
/// each run of about equal lengths by topics. No draw depends on the order.
/// </summary>
internal sealed class DocumentOrder
{
    private const int Window = 4096, MostLanes = 16, LeastTokens = 2048, MostKey = 1023;

    /// <summary>A run's documents are at least this fraction as long as its first.</summary>
    private const double Likeness = 0.9;

    private readonly int[] documents, starts, runs, sorted;
    private readonly ushort[] keys;

    public DocumentOrder(Corpus corpus)
    {
        documents = [.. Enumerable.Range(0, corpus.Documents).Where(document => !corpus[document].IsEmpty)];
        int[] shortness = Array.ConvertAll(documents, document => -corpus[document].Length);
        for (int start = 0; start < documents.Length; start += Window)
            Array.Sort(shortness, documents, start, Math.Min(Window, documents.Length - start));

        List<int> cuts = [0], firsts = [0];
        for (int end = 1, tokens = 0; end <= documents.Length; end++)
        {
            tokens -= shortness[end - 1];
            if (end == documents.Length || (end % MostLanes == 0 && tokens >= LeastTokens))
            {
                cuts.Add(end);
                tokens = 0;
            }
            if (end == documents.Length || (end % MostLanes == 0 && (end % Window == 0
                || shortness[Math.Min(end + MostLanes, documents.Length) - 1] > Likeness * shortness[firsts[^1]])))
            {
                firsts.Add(end);
            }
        }
        (starts, runs) = ([.. cuts], [.. firsts]);
        (keys, sorted) = (new ushort[corpus.Documents], new int[Math.Min(Window, documents.Length)]);
    }

    public int Parts => starts.Length - 1;

    public ReadOnlySpan<int> this[int part] => documents.AsSpan(starts[part]..starts[part + 1]);

    /// <summary>Notes how many topics a document has.</summary>
    public void Note(int document, int topics) => keys[document] = (ushort)Math.Min(topics, MostKey);

    /// <summary>Adds the atoms that its slice reaches.</summary>
    public void NoteMore(int document, int atoms) => Note(document, keys[document] + atoms);

    /// <summary>A counting sort of each run by what was noted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort()
    {
        Span<int> places = stackalloc int[MostKey + 2];
        places.Clear();
        for (int run = 1; run < runs.Length; run++)
        {
            Span<int> alike = documents.AsSpan(runs[run - 1]..runs[run]);
            int most = 0;
            foreach (int document in alike)
            {
                places[keys[document] + 1]++;
                most = Math.Max(most, keys[document]);
            }
            for (int key = 1; key <= most; key++)
                places[key] += places[key - 1];
            foreach (int document in alike)
                sorted[places[keys[document]]++] = document;
            sorted.AsSpan(0, alike.Length).CopyTo(alike);
            places[..(most + 2)].Clear();
        }
    }
}

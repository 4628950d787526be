namespace CrmCore.Report;

/// <summary>A document, and how much of it belongs to a topic or theme.</summary>
internal readonly record struct Example(int Document, double Share, double Score);

/// <summary>For each of several topics or themes, the few documents that show it best.</summary>
internal sealed class TypicalDocuments(int count, IReadOnlyList<int> lengths)
{
    private const int Kept = 3;

    /// <summary>A document of this many tokens counts half, since a very short one is pure by chance.</summary>
    private const double ShortDocument = 10;

    private readonly Example[][] best = [.. Enumerable.Repeat(Array.Empty<Example>(), count)];

    public IReadOnlyList<Example> this[int index] => index < count ? best[index] : [];

    /// <summary>Offers a document with its shares, and a rank for each if that is not the share itself.</summary>
    public void Offer(int document, double[] shares, double[]? ranks = null)
    {
        int length = lengths[document];
        for (int index = 0; index < count; index++)
        {
            // A document without a token of the topic is no example of it.
            double score = (ranks ?? shares)[index] * length / (length + ShortDocument);
            if (shares[index] * length < 0.5 || (best[index].Length == Kept && score <= best[index][^1].Score))
                continue;
            best[index] = [.. best[index].Append(new Example(document, shares[index], score))
                .OrderByDescending(each => each.Score).Take(Kept)];
        }
    }
}

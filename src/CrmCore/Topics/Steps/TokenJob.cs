using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One pass over the tokens, which hands out its documents to the workers.</summary>
internal sealed class TokenJob(
    TopicTable table, ushort[] topics, DocumentOrder order, int workers = 1, KeptCounts? kept = null)
{
    private readonly Portions portions = new(workers);

    public TopicTable Table => table;

    public ushort[] Topics => topics;

    public DocumentOrder Order => order;

    public KeptCounts? Kept => kept;

    public Corpus Corpus { get; private set; } = null!;

    public TopicPrior Prior { get; private set; }

    /// <summary>Each document draws its tokens from the stream of its index in the whole corpus.</summary>
    public StreamKey Key { get; private set; }

    public StreamKey SliceKey { get; private set; }

    public void Begin(Corpus corpus, TopicPrior prior, StreamKey key, StreamKey sliceKey, int takers = 1)
    {
        (Corpus, Prior, Key, SliceKey) = (corpus, prior, key, sliceKey);
        portions.Deal(order.Parts, takers);
    }

    /// <summary>
    /// The overshoot of a document's slice. It is drawn again wherever it is needed, rather than kept.
    /// </summary>
    public int Overshoot(int document)
    {
        RandomSource random = SliceKey.Stream(Corpus.Share.First + document);
        return table.Schedule.DrawOvershoot(ref random);
    }

    /// <summary>Some documents that no worker has had yet; none when the pass is over.</summary>
    public ReadOnlySpan<int> Claim(int worker) => portions.TryClaim(worker, out int part) ? order[part] : [];
}

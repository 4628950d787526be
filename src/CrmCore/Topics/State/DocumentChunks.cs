namespace CrmCore.Topics;

/// <summary>
/// Runs of consecutive documents that are worth handing to a thread. No draw depends on where they are cut.
/// </summary>
internal sealed class DocumentChunks
{
    private readonly int[] starts;

    public DocumentChunks(Corpus corpus, int leastTokens)
    {
        var cuts = new List<int> { 0 };
        for (int end = 1; end <= corpus.Documents; end++)
        {
            if (end == corpus.Documents || corpus.Starts[end] - corpus.Starts[cuts[^1]] >= leastTokens)
                cuts.Add(end);
        }
        starts = [.. cuts];
    }

    public int Count => starts.Length - 1;

    public (int First, int End) this[int chunk] => (starts[chunk], starts[chunk + 1]);
}

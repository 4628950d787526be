namespace CrmCore.Numerics;

/// <summary>
/// Names a family of random streams. Keys branch from the seed by chain, sweep and step, and a stream belongs to an
/// item such as a row: never to a thread, a vector lane or a machine, which therefore cannot change a draw.
/// </summary>
internal readonly record struct StreamKey(ulong Value)
{
    /// <summary>No stream gets this far, so branches never overlap a stream's own numbers.</summary>
    private const ulong BranchPosition = ulong.MaxValue;

    public StreamKey Branch(long index) => new(Philox.Block(Value, (ulong)index, BranchPosition).First);

    public RandomSource Stream(long item = 0) => new(Value, (ulong)item);
}

using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One worker's share of the token step; <see cref="ReferenceTokenStep"/> states what it draws.</summary>
internal abstract class TokenKernel
{
    /// <summary>A table of more cells than this is taken to outgrow the cache. No draw depends on it.</summary>
    public long CachedCells { get; set; } = 2_000_000;

    /// <summary>Redraws every token of the documents that it can claim.</summary>
    public abstract void Run(TokenJob job, int worker = 0);
}

/// <inheritdoc/>
internal sealed class TokenKernel<T> : TokenKernel
    where T : struct, ISingles<T>
{
    private readonly DocumentLanes<T> lanes = new();

    public override void Run(TokenJob job, int worker = 0)
    {
        lanes.Prepare(job.Table, prefetches: (long)job.Table.Words * job.Table.Width > CachedCells);
        for (ReadOnlySpan<int> part; !(part = job.Claim(worker)).IsEmpty;)
        {
            for (int first = 0; first < part.Length; first += T.Count)
                lanes.Run(job, part[first..Math.Min(first + T.Count, part.Length)]);
        }
    }
}

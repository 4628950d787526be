using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>One worker's share of the token step; <see cref="ReferenceTokenStep"/> states what it draws.</summary>
internal abstract class TokenKernel
{
    /// <summary>A table of more cells than this is taken to outgrow the cache. No draw depends on it.</summary>
    public long CachedCells { get; set; } = 8_000_000;

    /// <summary>Redraws every token of the documents that it can claim.</summary>
    public abstract void Run(TokenJob job, int worker = 0);
}

/// <summary>
/// Documents keep their tokens in order of the words. So where the table is large, thousands of them are admitted at
/// once and take turns, a few tokens each: all then read the same part of the table, which stays in the cache.
/// </summary>
internal sealed class TokenKernel<T> : TokenKernel
    where T : struct, ISingles<T>
{
    private const int MostDocuments = 8192, TokensInATurn = 12, MostTurns = 64;

    private readonly DocumentLanes<T>.Room room = new();
    private readonly List<DocumentLanes<T>> vectors = [];

    public override void Run(TokenJob job, int worker = 0)
    {
        room.Prepare(job.Table);
        int turns = Math.Min(job.Corpus.Tokens / Math.Max(job.Corpus.Documents, 1) / TokensInATurn, MostTurns);

        // Early in warm-up, documents have so many topics that their lists would outgrow the cache themselves.
        bool takeTurns = turns > 1 && (long)job.Table.Words * job.Table.Width > CachedCells && !job.Table.HoldsMeans;
        int admitted = 0, parts = 0;
        for (ReadOnlySpan<int> part; !(part = job.Claim(worker)).IsEmpty;)
        {
            for (int first = 0; first < part.Length; first += T.Count)
            {
                if (vectors.Count == admitted)
                    vectors.Add(new DocumentLanes<T>(room));
                vectors[admitted++].Admit(job, part[first..Math.Min(first + T.Count, part.Length)]);
                if (!takeTurns)
                    Finish(job, ref admitted, 1);
            }

            // A worker that claimed more than its share before it began would leave the others idle.
            if (++parts >= job.PartsEach || admitted * T.Count >= MostDocuments)
                Finish(job, ref admitted, turns);
        }
        Finish(job, ref admitted, turns);
    }

    private void Finish(TokenJob job, ref int admitted, int turns)
    {
        for (long turn = 0; turn < turns; turn++)
        {
            for (int index = 0; index < admitted; index++)
            {
                DocumentLanes<T> lanes = vectors[index];
                lanes.Run(job, (int)(lanes.Longest * turn / turns), (int)(lanes.Longest * (turn + 1) / turns));
            }
        }
        admitted = 0;
    }
}

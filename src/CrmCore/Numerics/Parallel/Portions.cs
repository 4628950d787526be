namespace CrmCore.Numerics;

/// <summary>
/// Hands out the items of a loop with no lock. Each worker has a stretch of its own, the same in every loop of that
/// length, so it finds its data in its own cache; one that runs out takes from the far end of another's.
/// </summary>
internal sealed class Portions(int workers)
{
    /// <summary>Keeps each stretch on its own pair of cache lines.</summary>
    private const int Spacing = 16;

    /// <summary>Each stretch's end in the high half, and its next item in the low.</summary>
    private readonly long[] stretches = new long[(workers + 2) * Spacing];

    /// <summary>Divides the items among the first <paramref name="takers"/> workers.</summary>
    public void Deal(int items, int takers)
    {
        long Start(int worker) => (long)items * Math.Min(worker, takers) / takers;
        for (int worker = 0; worker < workers; worker++)
            Volatile.Write(ref Stretch(worker), Start(worker + 1) << 32 | Start(worker));
    }

    public bool TryClaim(int worker, out int item)
    {
        for (int step = 0, owner = worker; step < workers; step++, owner = owner + 1 == workers ? 0 : owner + 1)
        {
            ref long stretch = ref Stretch(owner);
            for (long seen; (int)(seen = Volatile.Read(ref stretch)) < (int)(seen >> 32);)
            {
                item = step == 0 ? (int)seen : (int)(seen >> 32) - 1;
                if (Interlocked.CompareExchange(ref stretch, step == 0 ? seen + 1 : seen - (1L << 32), seen) == seen)
                    return true;
            }
        }
        item = 0;
        return false;
    }

    private ref long Stretch(int worker) => ref stretches[(worker + 1) * Spacing];
}

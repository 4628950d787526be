using System.Runtime.ExceptionServices;

namespace CrmCore.Numerics;

/// <summary>
/// A parallel loop that takes no lock and allocates nothing. The caller works too, and waits only for items that were
/// started, so a busy thread pool slows a loop but never stalls it.
/// </summary>
internal sealed class Workers
{
    /// <summary>Loops come in bursts, and waking a sleeping thread costs more than a small one takes.</summary>
    private const int LingerSpins = 1000;

    private readonly Assistant[] assistants;
    private readonly Portions portions;
    private Action<int, int>? body;
    private int loops;
    private int unfinished;
    private Failure? failure;

    public Workers(int count)
    {
        assistants = [.. Enumerable.Range(1, count - 1).Select(index => new Assistant(this, index))];
        (portions, Allowed) = (new Portions(count), count);
    }

    /// <summary>Worker indices are below this.</summary>
    public int Count => assistants.Length + 1;

    /// <summary>How many workers may run now; fewer than <see cref="Count"/> while chains share the cores.</summary>
    public int Allowed { get; set; }

    /// <summary>
    /// Calls <paramref name="action"/> with each item and the index of the worker that runs it. Keep the delegate in
    /// a field, or each call allocates one. If items throw, the first of them decides the exception.
    /// </summary>
    public void For(int count, Action<int, int> action)
    {
        int helping = Math.Min(Allowed, count) - 1;
        if (helping <= 0)
        {
            for (int item = 0; item < count; item++)
                action(item, 0);
            return;
        }

        (body, unfinished, failure) = (action, count, null);
        portions.Deal(count, helping + 1);
        Interlocked.Increment(ref loops);
        for (int index = 0; index < helping; index++)
            assistants[index].Summon();
        Drain(0);

        var wait = default(SpinWait);
        while (Volatile.Read(ref unfinished) > 0)
            wait.SpinOnce(sleep1Threshold: -1);
        failure?.Error.Throw();
    }

    private void Drain(int worker)
    {
        // The loop's fields are read after a claim: they cannot change until the claimed item is done.
        int done = 0;
        for (; portions.TryClaim(worker, out int item); done++)
        {
            try
            {
                if (Volatile.Read(ref failure) is not { } earlier || item < earlier.Item)
                    body!(item, worker);
            }
            catch (Exception error)
            {
                Report(new Failure(item, ExceptionDispatchInfo.Capture(error)));
            }
        }
        if (done > 0)
            Interlocked.Add(ref unfinished, -done);
    }

    private void Report(Failure mine)
    {
        Failure? seen;
        do
        {
            seen = Volatile.Read(ref failure);
        }
        while ((seen is null || mine.Item < seen.Item)
            && !ReferenceEquals(Interlocked.CompareExchange(ref failure, mine, seen), seen));
    }

    private sealed record Failure(int Item, ExceptionDispatchInfo Error);

    private sealed class Assistant(Workers owner, int index) : IThreadPoolWorkItem
    {
        private int summoned, lastLoop;

        public void Summon()
        {
            if (Interlocked.Exchange(ref summoned, 1) == 0)
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        public void Execute()
        {
            for (int spin = 0; spin < LingerSpins; spin++)
            {
                if (Volatile.Read(ref owner.loops) is var loop && loop != lastLoop)
                {
                    lastLoop = loop;
                    owner.Drain(index);
                    spin = 0;
                }
                Thread.SpinWait(4);
            }
            int served = lastLoop;
            Interlocked.Exchange(ref summoned, 0);
            if (Volatile.Read(ref owner.loops) != served)
                Summon();
        }
    }
}

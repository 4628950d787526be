using System.Collections.Concurrent;

namespace CrmCore.Numerics;

/// <summary>
/// Holds a library to one thread for one call, so that it neither fights our threads nor changes a draw. The host may
/// use the same library, and gets its own setting back.
/// </summary>
internal unsafe class BlasThreads(string? vendor)
{
    private const int OpenMpBuild = 2;

    // One for each loaded OpenBLAS, whatever name it was opened by.
    private static readonly ConcurrentDictionary<nint, WholeProcess> Shared = new();

    public string? Vendor => vendor;

    public static BlasThreads Of(BlasSymbols symbols)
    {
        if (symbols.Plain("MKL_Set_Num_Threads_Local") is not 0 and var swap)
            return new Mkl((delegate* unmanaged<int, int>)swap);

        if ((symbols.Own("openblas_get_num_threads"), symbols.Own("openblas_set_num_threads"))
            is (not 0 and var get, not 0 and var set))
        {
            // An OpenMP build asks the calling thread's runtime at each call, and overrules its own setting.
            var build = (delegate* unmanaged<int>)symbols.Own("openblas_get_parallel");
            return (build is not null && build() == OpenMpBuild
                    ? ThisThread.TryBind("OpenBLAS", symbols, "omp_get_max_threads", "omp_set_num_threads")
                    : null)
                ?? (BlasThreads)Shared.GetOrAdd(set, _ => new WholeProcess(get, set));
        }

        // For Accelerate, from macOS 15 on, 1 is BLAS_THREADING_SINGLE_THREADED.
        return ThisThread.TryBind("Accelerate", symbols, "BLASGetThreading", "BLASSetThreading")
            ?? new BlasThreads(null);
    }

    /// <summary>
    /// A fork waits for the turn to end, so that no child inherits our setting or the library's locks.
    /// </summary>
    public Turn UseOne()
    {
        ForkGate.Passage passage = ForkGate.Enter();
        return new Turn(this, Take(), passage);
    }

    /// <summary>Returns what <see cref="GiveBack"/> needs.</summary>
    protected virtual int Take() => 0;

    protected virtual void GiveBack(int setting)
    {
    }

    public readonly struct Turn(BlasThreads threads, int hostSetting, ForkGate.Passage passage) : IDisposable
    {
        public void Dispose()
        {
            threads.GiveBack(hostSetting);
            passage.Dispose();
        }
    }

    private sealed class Mkl(delegate* unmanaged<int, int> swap) : BlasThreads("MKL")
    {
        protected override int Take() => swap(1);

        protected override void GiveBack(int setting) => swap(setting);
    }

    private sealed class ThisThread(string vendor, nint get, nint set) : BlasThreads(vendor)
    {
        public static ThisThread? TryBind(string vendor, BlasSymbols symbols, string getter, string setter) =>
            (symbols.Plain(getter), symbols.Plain(setter)) is (not 0 and var get, not 0 and var set)
                ? new ThisThread(vendor, get, set)
                : null;

        protected override int Take()
        {
            int setting = ((delegate* unmanaged<int>)get)();
            GiveBack(1);
            return setting;
        }

        protected override void GiveBack(int setting) => ((delegate* unmanaged<int, void>)set)(setting);
    }

    /// <summary>
    /// A pthreads OpenBLAS has one count for all threads, so the last of our calls to end restores it.
    /// </summary>
    private sealed class WholeProcess(nint get, nint set) : BlasThreads("OpenBLAS")
    {
        private readonly Lock gate = new();
        private int calls, hostThreads;

        protected override int Take()
        {
            lock (gate)
            {
                if (calls++ == 0 && (hostThreads = ((delegate* unmanaged<int>)get)()) > 1)
                    ((delegate* unmanaged<int, void>)set)(1);
            }
            return 0;
        }

        protected override void GiveBack(int setting)
        {
            lock (gate)
            {
                if (--calls == 0 && hostThreads > 1)
                    ((delegate* unmanaged<int, void>)set)(hostThreads);
            }
        }
    }
}

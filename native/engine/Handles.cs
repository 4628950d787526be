using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace CrmCore.Native;

/// <summary>The live handles. Each is a serial number in the engine's generation, so a stale one is caught.</summary>
internal static class Handles
{
    private const int SerialBits = 48;
    private const long SlackBytes = 64 << 20;

    private static readonly ConcurrentDictionary<ulong, Resource> Live = new();
    private static ulong latest;
    private static long bytesAfterCollection;

    public static void Begin(uint generation) => latest = (ulong)generation << SerialBits;

    public static ulong Add(Resource resource)
    {
        ulong handle = Interlocked.Increment(ref latest);
        Live[handle] = resource;
        return handle;
    }

    /// <summary>The resource behind a handle. Errors say that <paramref name="wanted"/> was needed.</summary>
    public static T Get<T>(ulong handle, string wanted)
        where T : Resource
    {
        if (!Live.TryGetValue(handle, out Resource? resource))
            throw Unknown(handle);
        return resource as T
            ?? throw new StatusException(Status.BadHandle, $"The handle is {resource.Kind}, but {wanted} is needed.");
    }

    public static Resource Any(ulong handle) => Get<Resource>(handle, "a handle");

    public static Table Table(ulong handle) => Get<Resource<Table>>(handle, "a table").Value;

    public static MixedTable MixedTable(ulong handle) => Any(handle) is Resource<Table> numbers
        ? CrmCore.MixedTable.From(numbers.Value)
        : Get<Resource<MixedTable>>(handle, "a table").Value;

    public static CountMatrix Counts(ulong handle) => Get<Resource<CountMatrix>>(handle, "a matrix of counts").Value;

    public static Corpus Corpus(ulong handle) => Get<Resource<Corpus>>(handle, "a corpus").Value;

    public static ModelFit Fit(ulong handle) => Get<Resource<ModelFit>>(handle, "a fit").Value;

    public static TopicFit TopicFit(ulong handle) => Fit(handle) as TopicFit
        ?? throw new StatusException(Status.BadHandle, $"The handle is {Any(handle).Kind}, but a topic fit is needed.");

    public static Chain Chain(ulong handle) => Get<Chain>(handle, "a chain");

    /// <summary>A call that is still using the resource keeps it alive until it returns.</summary>
    public static void Free(ulong handle)
    {
        Remove(handle);

        // The collector runs only when the engine allocates, which may be never again: the host would keep the garbage.
        if (GC.GetTotalMemory(forceFullCollection: false) > 2 * bytesAfterCollection + SlackBytes
            || (Live.IsEmpty && bytesAfterCollection > SlackBytes))
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            bytesAfterCollection = GC.GetTotalMemory(forceFullCollection: false);
        }
    }

    /// <summary>Apart from <see cref="Free"/>, so that no reference stays on its stack.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Remove(ulong handle)
    {
        if (!Live.TryRemove(handle, out _))
            throw Unknown(handle);
    }

    private static StatusException Unknown(ulong handle) => new(Status.BadHandle, handle switch
    {
        0 => "The handle is null.",
        _ when handle > latest || handle >> SerialBits == 0 => "The handle is not one that CrmCore made.",
        _ when handle >> SerialBits < latest >> SerialBits =>
            "The handle was made before fork(), and belongs to the parent process. Make it again in this one.",
        _ => "The handle was freed.",
    });
}

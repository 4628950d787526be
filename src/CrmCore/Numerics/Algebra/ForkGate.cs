namespace CrmCore.Numerics;

/// <summary>
/// Keeps the host from forking while a thread is inside the BLAS, whose locks the child would inherit. The C library
/// supplies the gate. Elsewhere there is none, since a .NET process does not live on in a forked child.
/// </summary>
internal static unsafe class ForkGate
{
    private static delegate* unmanaged<void> enter, leave;

    public static void Install(delegate* unmanaged<void> enterGate, delegate* unmanaged<void> leaveGate)
    {
        enter = enterGate;
        leave = leaveGate;
    }

    /// <summary>Passages must not nest: a waiting fork would block the inner one.</summary>
    public static Passage Enter()
    {
        if (enter != null)
            enter();
        return default;
    }

    public readonly struct Passage : IDisposable
    {
        public void Dispose()
        {
            if (leave != null)
                leave();
        }
    }
}

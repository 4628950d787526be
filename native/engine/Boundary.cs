using System.Runtime.InteropServices;
using System.Text.Unicode;
using CrmCore.Numerics;

namespace CrmCore.Native;

/// <summary>Turns exceptions into a status and a message, since one that left an export would end the host.</summary>
internal static unsafe class Boundary
{
    private static delegate* unmanaged<byte*, void> report;

    /// <summary>The loader's first call. It keeps each thread's last error, and counts and gates the forks.</summary>
    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_connect")]
    public static void Connect(
        delegate* unmanaged<byte*, void> reportError, uint generation,
        delegate* unmanaged<void> enterBlas, delegate* unmanaged<void> leaveBlas, byte* hostFolders)
    {
        report = reportError;
        Handles.Begin(generation);
        ForkGate.Install(enterBlas, leaveBlas);
        string[] folders = Pointers.OptionalText(hostFolders)!.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        LapackSearch.Here = LapackSearch.Here with { HostFolders = folders };
        try
        {
            // Loaded now, its fork handler is registered before the loader's.
            _ = LinearAlgebra.Default;
        }
        catch (Exception)
        {
            // Each call that needs the back end reports this.
        }
    }

    /// <summary>Passing the arguments as <paramref name="state"/> spares a hot call its closure.</summary>
    public static Status Run<TState>(TState state, Action<TState> call)
    {
        try
        {
            call(state);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    public static Status Run(Action call) => Run(call, static action => action());

    /// <summary>The loader has checked <paramref name="handle"/>.</summary>
    public static Status Make(ulong* handle, Func<Resource> create) => Run(() => *handle = Handles.Add(create()));

    private static Status Fail(Exception error)
    {
        Status status = error switch
        {
            StatusException known => known.Status,
            ArgumentException => Status.BadArgument,
            InvalidDataException => Status.BadFile,
            IOException or UnauthorizedAccessException => Status.IOError,
            OperationCanceledException => Status.Cancelled,
            SamplingException => Status.SamplingFailed,
            InvalidOperationException => Status.BadState,
            OutOfMemoryException => Status.OutOfMemory,
            _ => Status.InternalError,
        };

        // On the stack, since the heap may be what ran out. A longer message is cut between characters.
        Span<byte> text = stackalloc byte[2000];
        string message = status == Status.Cancelled ? "The progress callback cancelled the call." : error.Message;
        Utf8.FromUtf16(message, text[..^1], out _, out int written);
        text[written] = 0;
        fixed (byte* start = text)
            report(start);
        return status;
    }
}

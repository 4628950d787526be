using System.Diagnostics;
using System.Runtime.InteropServices;

namespace CrmCore.Cli;

/// <summary>
/// Turns Ctrl-C, a request to end and the loss of the terminal into a cancellation, which saves the run.
/// </summary>
internal sealed class Signals : IDisposable
{
    /// <summary>Launchers often pass one signal on twice; only a later one means that the user will not wait.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource stop = new();
    private readonly TaskCompletionSource finished = new();
    private readonly Stopwatch sinceSignal = new();
    private readonly PosixSignalRegistration[] registrations;

    /// <summary>A signal that the process was told to ignore, as by <c>nohup</c>, stays ignored.</summary>
    public Signals() => registrations =
    [
        .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }
            .Select(signal => PosixSignalRegistration.Create(signal, Receive)),
    ];

    public CancellationToken Stop => stop.Token;

    /// <summary>Whether something other than Ctrl-C stopped the run.</summary>
    public bool Terminated { get; private set; }

    public void Dispose()
    {
        finished.SetResult();
        Array.ForEach(registrations, registration => registration.Dispose());
    }

    private void Receive(PosixSignalContext context)
    {
        context.Cancel = context.Signal == PosixSignal.SIGHUP || sinceSignal.Elapsed < Echo;
        Terminated |= context.Signal != PosixSignal.SIGINT;
        sinceSignal.Start();
        stop.Cancel();

        // When its console closes, Windows ends a process as soon as this returns.
        if (OperatingSystem.IsWindows() && context.Signal != PosixSignal.SIGINT)
            finished.Task.Wait();
    }
}

using System.Text;

namespace CrmCore.Cli;

/// <summary>Connects the tool to the process: its console and its signals.</summary>
internal static class Program
{
    private static int Main(string[] arguments)
    {
        Icu.DoWithoutIfAbsent();

        // Otherwise .NET writes escape codes to the pseudo-terminal that mpirun gives each rank, and so into logs.
        if (Console.IsErrorRedirected)
            Environment.SetEnvironmentVariable("TERM", null);
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        Console.SetError(new LossyWriter(Console.Error));
        using var signals = new Signals();
        var terminal = new Terminal(Console.Out, Console.Error) { IsInteractive = !Console.IsErrorRedirected };
        int code = Tool.Run(arguments, terminal, signals.Stop);
        return code == ExitCode.Interrupted && signals.Terminated ? ExitCode.Failed : code;
    }
}

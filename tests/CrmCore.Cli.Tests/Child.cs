using System.Diagnostics;

namespace CrmCore.Cli.Tests;

/// <summary>A process that a test starts, and that ends with the test.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process process;
    private readonly Task<string> output, error;

    public Child(string[] command, string input = "", params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        process = Process.Start(start)!;
        (output, error) = (ReadAll(process.StandardOutput), ReadAll(process.StandardError));
        process.StandardInput.Write(input);
        process.StandardInput.Close();
    }

    /// <summary>The tool beside these tests, or the download that <c>CRMCORE_TEST_TOOL</c> names.</summary>
    public static string[] Tool { get; } =
        Environment.GetEnvironmentVariable("CRMCORE_TEST_TOOL") is { } tool ? [tool] :
    [
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        Path.Combine(AppContext.BaseDirectory, "CrmCore.Cli.dll"),
    ];

    public int Id => process.Id;

    public static bool IsInstalled(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, program)));

    public static Outcome Run(string[] command, string input = "", params (string Name, string Value)[] environment)
    {
        using var child = new Child(command, input, environment);
        return child.Wait();
    }

    public static void Signal(int id, string signal) => Run(["sh", "-c", $"kill -{signal} {id}"]).Succeeded();

    public void WaitUntil(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
        {
            if (process.HasExited)
                Assert.Fail($"The process ended early: {Wait()}");
            Assert.True(clock.Elapsed < Patience, "The process is making no progress.");
        }
    }

    public Outcome Wait()
    {
        Assert.True(process.WaitForExit(Patience), "The process hangs.");
        return new Outcome(process.ExitCode, output.Result, error.Result);
    }

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        if (!process.HasExited)
            process.Kill(entireProcessTree: true);
        process.Dispose();
    }

    private static Task<string> ReadAll(StreamReader reader) =>
        Task.Factory.StartNew(
            reader.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace CrmCore.Benchmarks;

/// <summary>Runs a script of <c>bench/peers</c> that prints its result as JSON.</summary>
internal static class PythonPeer
{
    private const int NotInstalled = 3;

    private static readonly JsonSerializerOptions Json =
        new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    /// <summary>Null, after saying so, if the Python that <c>CRMCORE_PYTHON</c> names lacks the package.</summary>
    public static T? Run<T>(string name, string package, params string[] arguments)
        where T : class
    {
        string python = Environment.GetEnvironmentVariable("CRMCORE_PYTHON") ?? "python3";
        string script = Path.Combine(SourceFolder(), "..", "peers", name);
        try
        {
            using Process process =
                Process.Start(new ProcessStartInfo(python, [script, .. arguments]) { RedirectStandardOutput = true })!;
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode == 0)
                return JsonSerializer.Deserialize<T>(output, Json);
            if (process.ExitCode != NotInstalled)
                throw new InvalidOperationException($"{script} failed with exit code {process.ExitCode}.");
            Console.WriteLine($"Skipped the peer: {python} cannot import {package} and numpy.");
        }
        catch (Win32Exception)
        {
            Console.WriteLine($"Skipped the peer: {python} cannot be started.");
        }
        return null;
    }

    private static string SourceFolder([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;
}

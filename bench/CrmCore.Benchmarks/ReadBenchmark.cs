using System.Diagnostics;
using CrmCore.IO;

namespace CrmCore.Benchmarks;

internal static class ReadBenchmark
{
    [Command("read", "Reads a file, for peers/readers.py: counts|texts|table PATH REPEATS [SMALL FILE FOR THE JIT]")]
    public static void Run(string[] arguments)
    {
        Func<string, object> read = arguments[0] switch
        {
            "counts" => path => CountReader.ReadAll(path),
            "texts" => path => CorpusReader.ReadAll(path),
            _ => path => TableReader.ReadAll(path),
        };
        Array.ForEach(arguments[3..], path => read(path));
        long before = Environment.WorkingSet;
        for (int repeats = int.Parse(arguments[2], null); repeats > 0; repeats--)
        {
            GC.Collect();
            (TimeSpan start, var clock) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
            read(arguments[1]);
            (TimeSpan wall, TimeSpan cpu) = (clock.Elapsed, Environment.CpuUsage.TotalTime - start);
            using var process = Process.GetCurrentProcess();
            Console.WriteLine($"{wall.TotalSeconds} {cpu.TotalSeconds} {(process.PeakWorkingSet64 - before) / 1e6}");
        }
    }
}

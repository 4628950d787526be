using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Benchmarks.Features;

internal static class SweepBenchmark
{
    [Command("sweep", "A whole default feature sweep against one dgemm, and on two threads: [rows columns mass]")]
    public static void Run(string[] arguments)
    {
        (int Rows, int Columns, double Mass)[] settings = arguments.Length == 3
            ? [(int.Parse(arguments[0], null), int.Parse(arguments[1], null), double.Parse(arguments[2], null))]
            : [(20_000, 20, 1), (1_000_000, 20, 1), (20_000, 256, 5)];
        Console.WriteLine(
            $"{Platform.VectorBits}-bit vectors; traits by {Platform.Backend}; dgemm kernels for {Dgemm.Core}");
        foreach ((int rows, int columns, double mass) in settings)
            Measure(rows, columns, mass);
    }

    /// <summary>A chain with every hyperparameter learned, after warm-up on data from the model.</summary>
    public static GaussianChain WarmChain(
        int rows, int columns, double mass, int threads, FeatureMachinery? machinery = null) =>
        WarmChain(new FeatureModel { Mass = mass }.Simulate(rows, columns, seed: 1).Table, threads, machinery);

    public static GaussianChain WarmChain(Table table, int threads, FeatureMachinery? machinery = null)
    {
        var context = ChainContext.Single(new ChainOptions { Seed = 1, Threads = threads });
        var chain = new GaussianChain(
            FeatureSetup.For(new FeatureModel(), table, Ranks.Alone), table, context, machinery ?? new());
        while (!chain.IsWarm)
            chain.Advance();
        return chain;
    }

    private static void Measure(int rows, int columns, double mass)
    {
        GaussianChain chain = WarmChain(rows, columns, mass, threads: 2);
        Console.WriteLine($"N = {rows}, D = {columns}: K+ = {chain.ActiveCount}, head = {chain.Schedule.Head}, "
            + $"after {chain.Sweeps} sweeps of warm-up");
        var dgemm = new Dgemm(rows, columns, chain.Schedule.Head);
        void Sweep(int threads)
        {
            chain.State.Grid.Workers.Allowed = threads;
            chain.Advance();
        }

        double[] seconds = Timing.Interleaved(4, () => Sweep(1), () => Sweep(2), dgemm.RowMajor, dgemm.ColumnMajor);
        double limit = Math.Min(seconds[2], seconds[3]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int sweep = 0; sweep < 50; sweep++)
            Sweep(1);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Console.WriteLine($"  sweep {seconds[0] / rows * 1e9:F1} ns a row, dgemm {limit / rows * 1e9:F1}: "
            + $"ratio {seconds[0] / limit:F2}");
        Console.WriteLine(
            $"  two threads are {seconds[0] / seconds[1]:F2} times as fast; 50 sweeps allocated {allocated} bytes");
    }
}

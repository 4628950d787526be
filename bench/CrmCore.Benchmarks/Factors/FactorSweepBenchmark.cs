using CrmCore.Benchmarks.Features;
using CrmCore.Factors;
using CrmCore.Sampling;

namespace CrmCore.Benchmarks.Factors;

internal static class FactorSweepBenchmark
{
    private const int Columns = 20;

    [Command("factor-sweep", "A default factor sweep of 20 real columns against one dgemm: [rows factors]")]
    public static void Run(string[] arguments)
    {
        (int Rows, int Factors)[] settings = arguments.Length == 2
            ? [(int.Parse(arguments[0], null), int.Parse(arguments[1], null))]
            : [(20_000, 3), (20_000, 5), (20_000, 10), (100_000, 5), (1_000_000, 5)];
        Console.WriteLine($"One thread; dgemm kernels for {Dgemm.Core}, with a row of ψ for each atom of the head");
        foreach ((int rows, int factors) in settings)
            Measure(rows, factors);
    }

    private static void Measure(int rows, int factors)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        FactorSetup setup = new FactorModel().SetUp(FactorModel.Simulate(rows, Columns, factors, 1, false).Data);
        var chain = new FactorChain(
            setup.Design, setup.Coded, ChainContext.Single(new ChainOptions { Seed = 1, Threads = 1 }));
        while (!chain.IsWarm)
            chain.Advance();
        double bytes = GC.GetTotalMemory(forceFullCollection: true) - before;

        // Costly steps run in only some sweeps, so a turn must hold enough of them for a fair mean.
        const int Turn = 32;
        var dgemm = new Dgemm(rows, Columns, chain.Schedule.Head);
        void Sweeps()
        {
            for (int sweep = 0; sweep < Turn; sweep++)
                chain.Advance();
        }
        double[] seconds = Timing.OnOneThread(3, Sweeps, dgemm.RowMajor, dgemm.ColumnMajor);
        (double sweep, double limit) = (seconds[0] / Turn, Math.Min(seconds[1], seconds[2]));
        Console.WriteLine(
            $"N = {rows}, {factors} factors: K+ = {chain.ActiveCount}, head = {chain.Schedule.Head}; "
            + $"sweep {sweep / rows * 1e9:F1} ns a row, dgemm {limit / rows * 1e9:F1}: ratio {sweep / limit:F2}; "
            + $"{bytes / rows:F0} bytes a row with the table");
    }
}

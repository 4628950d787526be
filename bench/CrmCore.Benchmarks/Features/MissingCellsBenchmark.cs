using CrmCore.Features;

namespace CrmCore.Benchmarks.Features;

internal static class MissingCellsBenchmark
{
    [Command("missing", "A feature sweep with one cell missing, and with a tenth, against none: [rows columns mass]")]
    public static void Run(string[] arguments)
    {
        (int rows, int columns, double mass) = arguments.Length == 3
            ? (int.Parse(arguments[0], null), int.Parse(arguments[1], null), double.Parse(arguments[2], null))
            : (20_000, 20, 1);
        Table table = new FeatureModel { Mass = mass }.Simulate(rows, columns, seed: 1).Table;
        var random = new Random(1);
        (string Name, Func<int, bool> IsHidden)[] cases =
            [("none", _ => false), ("one cell", cell => cell == 1234), ("a tenth", _ => random.Next(10) == 0)];
        GaussianChain[] chains = [.. cases.Select(each => SweepBenchmark.WarmChain(
            Table.From(
                [.. Enumerable.Range(0, rows * columns)
                    .Select(cell => each.IsHidden(cell) ? double.NaN : table[cell / columns, cell % columns])],
                columns),
            threads: 1))];
        double[] seconds = Timing.OnOneThread(4, [.. chains.Select(chain => (Action)chain.Advance)]);
        for (int index = 0; index < cases.Length; index++)
        {
            Console.WriteLine($"Missing {cases[index].Name,-9} K+ = {chains[index].ActiveCount}, "
                + $"{seconds[index] / rows * 1e9:F1} ns a row: ratio {seconds[index] / seconds[0]:F2}");
        }
    }
}

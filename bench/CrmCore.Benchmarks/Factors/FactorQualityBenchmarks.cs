using System.Diagnostics;
using CrmCore.IO;

namespace CrmCore.Benchmarks.Factors;

/// <summary>Default fits, timed in CPU seconds.</summary>
internal static class FactorQualityBenchmarks
{
    private const ulong Seed = 7;

    private static readonly RunOptions OneThread = new() { Seed = Seed, Threads = 1 };

    [Command("factor-imputation", "Error and coverage on hidden cells, against chained forests: [tables]")]
    public static void Imputation(string[] arguments)
    {
        foreach (string name in arguments.DefaultIfEmpty("biopsies wine-quality adult").SelectMany(Words))
        {
            if (SharedData.Find($"tables/{name}.csv") is not { } path)
                continue;
            var table = new MaskedTable(path[..^4]);
            (FactorFit fit, double seconds) = Fit(new FactorModel { Types = table.Types }, table.Visible());
            var cells = fit.Rows.Filled.ToDictionary(cell => (cell.Row, cell.Column));
            Console.WriteLine(
                $"{name}: error {table.Error(table.Hidden.Select(cell => cells[cell].Value)):F4} in {seconds:F0} s; "
                + $"coverage {table.Coverage(cells.Values):P1}; {fit.FactorCount} reliable, {fit.Verdict.Kind}");
            if (PythonPeer.Run<Forests>("chained_forests.py", "scikit-learn", path[..^4]) is { } peer)
                Console.WriteLine($"  chained forests: error {table.Error(peer.Values):F4} in {peer.Seconds:F0} s");
        }
    }

    [Command("factor-digits", "Root mean square error on a tenth of the pixels of the digits")]
    public static void Digits(string[] _)
    {
        if (SharedData.Find("digits.csv") is not { } path)
            return;
        Table truth = TableReader.ReadAll(path).Table;
        var table = new MixedTable(Enumerable.Range(0, truth.Columns).Select(column => MixedColumn.FromNumbers(
            $"{column + 1}",
            [
                .. Enumerable.Range(0, truth.Rows)
                    .Select(row => (7 * row + 3 * column) % 10 == 0 ? double.NaN : truth[row, column]),
            ])));
        (FactorFit fit, double seconds) = Fit(new FactorModel(), table);
        double squares = fit.Rows.Filled.Average(cell => Math.Pow(cell.Value - truth[cell.Row, cell.Column], 2));
        Console.WriteLine(
            $"digits: error {Math.Sqrt(squares):F3} in {seconds:F0} s; {fit.FactorCount} reliable, {fit.Verdict.Kind}");
    }

    [Command("factor-convergence", "R-hat and ESS on three small tables, on all cores: [tables]")]
    public static void Convergence(string[] arguments)
    {
        foreach (string name in arguments.DefaultIfEmpty("iris wine penguins").SelectMany(Words))
        {
            if (SharedData.Find($"tables/{name}.csv") is not { } path)
                continue;
            var table = new MixedTable(TableReader.ReadCells(path).Columns.Select(column =>
                column.Numbers.Any(double.IsFinite)
                    ? MixedColumn.FromNumbers(column.Name, [.. column.Numbers])
                    : MixedColumn.FromTexts(
                        column.Name, column.Cells.Select((cell, row) => column.IsMissing(row) ? null : cell))));
            var clock = Stopwatch.StartNew();
            (FactorFit fit, double seconds) = Fit(new FactorModel(), table, new RunOptions { Seed = 8 });
            string Figures(string variable) => $"{fit.Summary(variable).Rhat:F3} ({fit.Summary(variable).EssBulk:F0})";
            Console.WriteLine(
                $"{name}: K+ {Figures("active")}, log_joint {Figures("log_joint")} in "
                + $"{clock.Elapsed.TotalSeconds:F0} s ({seconds:F0} CPU s); "
                + $"{fit.FactorCount} reliable, {fit.Verdict.Kind}");
        }
    }

    [Command("factor-recovery", "Reliable against true factors in simulated tables of mixed types: [first-seed count]")]
    public static void Recovery(string[] arguments)
    {
        (int first, int count) =
            arguments.Length == 2 ? (int.Parse(arguments[0], null), int.Parse(arguments[1], null)) : (1, 20);
        int right = 0;
        foreach (int seed in Enumerable.Range(first, count))
        {
            (int rows, int factors) = (seed % 2 == 0 ? 500 : 1000, 2 + seed % 5);
            MixedTable table = FactorModel.Simulate(rows, 18, factors, (ulong)seed, missing: 0.1).Data;
            (FactorFit fit, double seconds) = Fit(new FactorModel(), table);
            right += fit.FactorCount == factors ? 1 : 0;
            Console.WriteLine(
                $"seed {seed}, {rows} rows: {fit.FactorCount} of {factors} in {seconds:F0} s, {fit.Verdict.Kind}");
        }
        Console.WriteLine($"The number is right in {right} of {count}.");
    }

    private static string[] Words(string text) => text.Split(' ');

    /// <summary>The time includes the results that a fit works out only when it is asked.</summary>
    private static (FactorFit Fit, double Seconds) Fit(FactorModel model, MixedTable table, RunOptions? options = null)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        FactorFit fit = model.Fit(table, options ?? OneThread);
        _ = (fit.Rows.Filled, fit.Rows.Scores());
        return (fit, (Environment.CpuUsage.TotalTime - start).TotalSeconds);
    }

    private sealed record Forests(double Seconds, double[] Values);
}

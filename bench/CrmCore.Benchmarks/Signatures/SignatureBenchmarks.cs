using System.Diagnostics;
using CrmCore.IO;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Signatures;

namespace CrmCore.Benchmarks.Signatures;

/// <summary>The figures of the signature model. Every fit has the default settings.</summary>
internal static class SignatureBenchmarks
{
    [Command("signatures-recovery", "Precision and recall of the true signatures: pancreas|set1 SEED...")]
    public static void Recovery(string[] arguments)
    {
        if (TruthSet.Find(arguments.FirstOrDefault("set1")) is not { } truth)
            return;
        foreach (string seed in arguments.Skip(1).DefaultIfEmpty("1"))
        {
            double[][] found = TruthSet.Profiles(Fit(new SignatureModel(), truth.Counts, seed));
            List<(int Found, int True)> matches = TruthSet.Match(found, truth.Signatures);
            Console.WriteLine(
                $"  precision {matches.Count / (double)found.Length:F2}, "
                + $"recall {matches.Count / (double)truth.Names.Count:F2}; "
                + $"missed: {string.Join(' ', truth.Names.Except(matches.Select(match => truth.Names[match.True])))}");
        }
    }

    [Command("signatures-repeat", "How many signatures of 21 breast cancers the next seed finds again: SEED SEED...")]
    public static void Repeat(string[] arguments)
    {
        if (SharedData.Find("counts/breast21/counts.txt") is not { } path)
            return;
        CountMatrix counts = CountReader.ReadAll(path).Counts;
        double[][][] fits =
            [.. (arguments.Length > 1 ? arguments : ["1", "2"])
                .Select(seed => TruthSet.Profiles(Fit(new(), counts, seed)))];
        foreach ((double[][] first, double[][] second) in fits.Zip(fits.Skip(1)))
        {
            Console.WriteLine(
                $"{TruthSet.Match(first, second).Count} of {first.Length} are among the next {second.Length}");
        }
    }

    [Command("signatures-known", "Presence in set1 given its catalogue, against least squares: SEED [LEFT-OUT...]")]
    public static void Known(string[] arguments)
    {
        if (TruthSet.Find("set1") is not { } truth)
            return;
        int[] kept =
            [.. Enumerable.Range(0, truth.Names.Count).Where(index => !arguments.Contains(truth.Names[index]))];
        var catalogue = new SignatureCatalogue(
            [.. kept.Select(index => truth.Names[index])], [.. kept.Select(index => truth.Signatures[index])],
            truth.Counts.ColumnNames);
        SignatureFit fit = Fit(new SignatureModel { Known = catalogue }, truth.Counts, arguments.FirstOrDefault("1"));
        Dictionary<int, int> found =
            TruthSet.Match(truth.Signatures, TruthSet.Profiles(fit))
                .ToDictionary(match => match.First, match => match.Second);
        Attribution[] rows = [.. Enumerable.Range(0, fit.RowCount).Select(fit.Row)];
        double own =
            truth.F1((row, signature) => found.TryGetValue(signature, out int at) && rows[row].Presence[at] > 0.5);

        double[][] fitted = [.. Enumerable.Range(0, fit.RowCount).Select(row => LeastSquares(truth, row))];
        double best = Enumerable.Range(0, 100).Select(step => Math.Pow(10, -0.04 * step)).Max(share => Math.Max(
            truth.F1((row, signature) => fitted[row][signature] > share * rows[row].Total),
            truth.F1((row, signature) => fitted[row][signature] > share * 10_000)));
        Console.WriteLine($"  F1 {own:F3}; least squares with all signatures, at its best threshold, {best:F3}");
        Console.WriteLine(
            "  new: "
            + string.Join(' ', found.Where(pair => !fit.IsKnown(pair.Value)).Select(pair => truth.Names[pair.Key])));
    }

    [Command("signatures-cells", "Accuracy of nearest neighbours on the exposures of blood cells: [SEED|FILE]")]
    public static void Cells(string[] arguments)
    {
        const int Folds = 5, Neighbours = 15;
        if (SharedData.Find("counts/pbmc") is not { } path)
            return;
        string source = arguments.FirstOrDefault("1");
        SignatureFit fit = File.Exists(source)
            ? (SignatureFit)ModelFit.Load(source)
            : Fit(new SignatureModel(), CountReader.ReadAll(path).Counts, source);
        string[] labels = File.ReadAllLines(path + ".labels");
        double[][] points = [.. Enumerable.Range(0, fit.RowCount).Select(row => fit.Row(row).Exposures)
            .Select(exposures => Array.ConvertAll(exposures, each => Math.Sqrt(each / (exposures.Sum() + 1e-300))))];

        // The points have unit length, so the nearest have the largest products.
        string Vote(int row) => Enumerable.Range(0, points.Length).Where(other => other % Folds != row % Folds)
            .OrderByDescending(other => VectorMath.Dot(points[row], points[other]))
            .Take(Neighbours).CountBy(other => labels[other]).MaxBy(votes => votes.Value).Key;
        double accuracy = Enumerable.Range(0, points.Length).Average(row => labels[row] == Vote(row) ? 1 : 0);
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"  accuracy {accuracy:F3}; this process took {process.PeakWorkingSet64 >> 20} MB");
    }

    /// <summary>
    /// Multiplied counts are noisier than the model allows, so their number of signatures must be held.
    /// </summary>
    [Command("signatures-cost", "The time of a sweep when the counts are a hundred times as large")]
    public static void Cost(string[] _)
    {
        const int Signatures = 8;
        static CountMatrix Draw(int rows, int columns, double total) =>
            SignatureModel.Simulate(rows, columns, Signatures, total, 0.02, seed: 1).Counts;
        static CountMatrix Multiplied(CountMatrix counts) =>
            new(counts.Columns, counts.Starts, counts.ColumnIds, Array.ConvertAll(counts.Counts, count => 100 * count),
                null);
        static void Compare(string name, CountMatrix counts, CountMatrix larger, int? truncate)
        {
            SignatureSampler plain = Warmed(counts, truncate), large = Warmed(larger, truncate);
            double[] seconds = Timing.OnOneThread(4, plain.Advance, large.Advance);
            Console.WriteLine(
                $"{counts.Rows} × {counts.Columns}, {counts.Counts.Length} cells above zero, "
                + $"{name}: {1000 * seconds[0]:F1} ms with {plain.ActiveCount} signatures, then "
                + $"{1000 * seconds[1]:F1} ms with {large.ActiveCount}; ratio {seconds[1] / seconds[0]:F2}");
        }
        CountMatrix full = Draw(400, 96, 5000), sparse = Draw(200, 1000, 200);
        Compare("drawn with larger means", full, Draw(400, 96, 500_000), null);
        Compare("multiplied", full, Multiplied(full), Signatures);
        Compare("multiplied", sparse, Multiplied(sparse), Signatures);
    }

    private static SignatureSampler Warmed(CountMatrix counts, int? truncate)
    {
        var layout = new CountLayout(counts);
        var chain = new SignatureSampler(
            new SignatureModel().SetupFor(counts), layout, new(() => new Sketch(layout)),
            ChainContext.Single(new ChainOptions { Seed = 1, Threads = 1, Warmup = 40, Truncate = truncate }));
        while (!chain.IsWarm)
            chain.Advance();
        return chain;
    }

    private static SignatureFit Fit(SignatureModel model, CountMatrix counts, string seed)
    {
        (Stopwatch clock, TimeSpan cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        SignatureFit fit = model.Fit(counts, new RunOptions { Seed = ulong.Parse(seed, null) });
        Console.WriteLine(
            $"Seed {seed}: {fit.Consensus.Count} reliable, {fit.Verdict.Kind}, worst R-hat "
            + $"{fit.Variables.Max(variable => fit.Summary(variable).Rhat):F2}; {clock.Elapsed.TotalSeconds:F0} s, "
            + $"{(Environment.CpuUsage.TotalTime - cpu).TotalSeconds:F0} s of CPU");
        return fit;
    }

    /// <summary>Non-negative, by coordinate descent until nothing moves.</summary>
    private static double[] LeastSquares(TruthSet truth, int row)
    {
        double[] residuals =
            [.. Enumerable.Range(0, truth.Counts.Columns).Select(column => (double)truth.Counts[row, column])];
        double[] weights = new double[truth.Signatures.Length];
        double[] squares = Array.ConvertAll(truth.Signatures, profile => VectorMath.Dot(profile, profile));
        for (double moved = 1; moved > 1e-3;)
        {
            moved = 0;
            foreach ((int signature, double[] profile) in truth.Signatures.Index())
            {
                double change = Math.Max(VectorMath.Dot(profile, residuals) / squares[signature], -weights[signature]);
                (weights[signature], moved) = (weights[signature] + change, moved + Math.Abs(change));
                VectorMath.AddScaled(residuals, -change, profile);
            }
        }
        return weights;
    }
}

using System.Numerics.Tensors;
using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Benchmarks.Traits;

internal static class EngineCost
{
    private const int Columns = 20;

    [Command("general", "A sweep of the general engine beside the fast Gaussian path, on one thread: [rows]")]
    public static void Run(string[] arguments)
    {
        int rows = arguments.Length > 0 ? int.Parse(arguments[0], null) : 5000;
        var model = new FeatureModel { Mass = 1, NoiseSd = 0.2, FeatureSd = 0.5, Offset = false };
        Table table = model.Simulate(rows, Columns, seed: 1).Table;
        var setup = FeatureSetup.For(model, table, Ranks.Alone);
        var options = new ChainOptions { Seed = 1, Threads = 1, Warmup = 40 };
        IFeatureChain[] chains =
        [
            setup.CreateChain(table, ChainContext.Single(options with { Warmup = null })),
            new TableChain(setup, table, ChainContext.Single(options)),
            new TableChain(setup, table, ChainContext.Single(options), usesConjugacy: false),
        ];
        foreach (IFeatureChain chain in chains)
        {
            while (!chain.IsWarm)
                chain.Advance();
        }
        double[] cells = [.. Enumerable.Range(0, rows * Columns).Select(cell => table[cell / Columns, cell % Columns])];
        SliceSampler[] own = [Warm(new PlainGaussian(cells), options), Warm(new AdditiveGaussian(cells), options)];

        double[] seconds = Timing.OnOneThread(
            9, [.. chains.Select(chain => (Action)chain.Advance), .. own.Select(sampler => (Action)sampler.Step)]);
        string[] names =
        [
            "fast path", "general engine, Gibbs traits", "general engine, Metropolis traits",
            "a user's ILikelihood", "a user's IAdditiveLikelihood",
        ];
        int[] active = [.. chains.Select(chain => chain.ActiveCount), .. own.Select(sampler => sampler.ActiveCount)];
        Console.WriteLine($"{rows} × {Columns}\n{"",-36}{"features",9}{"ms a sweep",12}{"× fast path",13}");
        for (int index = 0; index < names.Length; index++)
        {
            Console.WriteLine(
                $"{names[index],-36}{active[index],9}{1e3 * seconds[index],12:F3}{seconds[index] / seconds[0],13:F1}");
        }
    }

    private static SliceSampler Warm<TLikelihood>(TLikelihood likelihood, ChainOptions options)
        where TLikelihood : ILikelihood
    {
        var sampler =
            SliceSampler.Create(new BetaProcess(1), new BernoulliCounts(), likelihood, options with { Warmup = 8 });
        sampler.WarmUp();
        return sampler;
    }

    /// <summary>The same model for blocks of rows, through the framework's vector routines.</summary>
    private readonly struct AdditiveGaussian(double[] cells) : IAdditiveLikelihood
    {
        public int Rows => cells.Length / Columns;

        public int TraitSize => Columns;

        public bool HasGaussianPrior => true;

        public void DrawTrait(Span<double> trait, ref RandomSource random) =>
            default(PlainGaussian).DrawTrait(trait, ref random);

        public void LogDensities(ReadOnlySpan<int> rows, ReadOnlySpan<double> sums, Span<double> logDensities)
        {
            for (int index = 0; index < rows.Length; index++)
            {
                double distance = TensorPrimitives.Distance(
                    cells.AsSpan(rows[index] * Columns, Columns), sums.Slice(index * Columns, Columns));
                logDensities[index] = -distance * distance / (2 * 0.2 * 0.2);
            }
        }
    }

    /// <summary>The same model in plain loops, with no conjugacy.</summary>
    private readonly struct PlainGaussian(double[] cells) : ILikelihood
    {
        public int Rows => cells.Length / Columns;

        public int TraitSize => Columns;

        public bool HasGaussianPrior => true;

        public void DrawTrait(Span<double> trait, ref RandomSource random)
        {
            foreach (ref double value in trait)
                value = 0.5 * random.NextNormal();
        }

        public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits)
        {
            double squares = 0;
            for (int column = 0; column < Columns; column++)
            {
                double residual = cells[row * Columns + column];
                for (int atom = 0; atom < counts.Length; atom++)
                    residual -= traits[atom * Columns + column];
                squares += residual * residual;
            }
            return -squares / (2 * 0.2 * 0.2);
        }
    }
}

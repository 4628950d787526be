using CrmCore.Factors;
using CrmCore.Numerics;

namespace CrmCore;

/// <summary>A table drawn from known factors.</summary>
public sealed class FactorSimulation
{
    private static readonly ColumnType[] Cycle =
    [
        ColumnType.Real, ColumnType.Positive, ColumnType.Count, ColumnType.Binary, ColumnType.Ordinal,
        ColumnType.Category,
    ];

    private static readonly string[] Answers = ["no", "yes"], Colours = ["blue", "green", "red"];

    private readonly double[,] scores;
    private readonly List<double[]> loadings = [];
    private readonly List<string> loadingNames = [];

    internal FactorSimulation(int rows, int columns, int factors, StreamKey key, bool mixed, double missing)
    {
        RandomSource random = key.Stream();
        scores = new double[rows, factors];
        for (int factor = 0; factor < factors; factor++)
        {
            double rate = 0.25 + 0.5 * random.NextUniform();
            for (int row = 0; row < rows; row++)
                scores[row, factor] = random.NextBernoulli(rate) ? random.NextNormal() : 0;
        }

        Types =
            [.. Enumerable.Range(0, columns).Select(column => mixed ? Cycle[column % Cycle.Length] : ColumnType.Real)];
        Complete = new MixedTable(Types.Select((type, column) =>
            DrawColumn($"{TypeDetection.Word(type)}{column + 1}", type, key.Branch(column))));
        Data = missing == 0 ? Complete : new MixedTable(Complete.Columns.Select(column => new MixedColumn(
            column.Name,
            [.. column.Values.ToArray().Select(value => random.NextBernoulli(missing) ? double.NaN : value)],
            column.Levels,
            column.IsOrdered)));
    }

    /// <summary>The table, with its missing cells.</summary>
    public MixedTable Data { get; }

    /// <summary>The table before any cell was hidden.</summary>
    public MixedTable Complete { get; }

    /// <summary>Each column's type.</summary>
    public IReadOnlyList<ColumnType> Types { get; }

    /// <summary>
    /// The columns of <see cref="Loadings"/>: each column's name, and <c>name=level</c> in a category.
    /// </summary>
    public IReadOnlyList<string> LoadingNames => loadingNames.AsReadOnly();

    /// <summary>Factors × <see cref="LoadingNames"/>, in the units of a fit's loadings.</summary>
    public double[,] Loadings()
    {
        var all = new double[scores.GetLength(1), loadings.Count];
        for (int latent = 0; latent < loadings.Count; latent++)
        {
            for (int factor = 0; factor < scores.GetLength(1); factor++)
                all[factor, latent] = loadings[latent][factor];
        }
        return all;
    }

    /// <summary>Rows × factors; 0 where a row does not have a factor.</summary>
    public double[,] Scores() => (double[,])scores.Clone();

    private MixedColumn DrawColumn(string name, ColumnType type, StreamKey key)
    {
        double[][] latents = DrawLatents(type == ColumnType.Category ? Colours.Length : 1, key);
        loadingNames.AddRange(type == ColumnType.Category ? Colours.Select(level => $"{name}={level}") : [name]);
        double[] values =
        [
            .. latents[0].Select((latent, row) => type switch
            {
                ColumnType.Real => Math.Round(latent, 4) + 0.0,
                ColumnType.Positive => Math.Round(Math.Exp(latent), 4),
                ColumnType.Count => Math.Floor(6 * Math.Exp(0.7 * latent)),
                ColumnType.Binary => latent > 0.2 ? 1 : 0,
                ColumnType.Ordinal => Math.Clamp(Math.Round(3 + 1.3 * latent), 1, 5),
                _ => Enumerable.Range(0, latents.Length).MaxBy(level => latents[level][row]),
            }),
        ];
        return new MixedColumn(name, values,
            type switch { ColumnType.Binary => Answers, ColumnType.Category => Colours, _ => null }, false);
    }

    /// <summary>
    /// Latent columns with a mean square of 1, and loadings that sum to 0 over the levels of a category.
    /// </summary>
    private double[][] DrawLatents(int levels, StreamKey key)
    {
        RandomSource random = key.Stream();
        (int rows, int factors) = (scores.GetLength(0), scores.GetLength(1));
        double noise = 0.4 + 0.4 * random.NextUniform();
        double[][] own = [.. Enumerable.Range(0, levels)
            .Select(_ => Enumerable.Range(0, factors).Select(_ => random.NextNormal()).ToArray())];
        for (int factor = 0; factor < factors && levels > 1; factor++)
        {
            double common = own.Average(level => level[factor]);
            Array.ForEach(own, level => level[factor] -= common);
        }

        double[][] latents = [.. own.Select(_ => new double[rows])];
        for (int level = 0; level < levels; level++)
        {
            for (int row = 0; row < rows; row++)
            {
                latents[level][row] = noise * random.NextNormal();
                for (int factor = 0; factor < factors; factor++)
                    latents[level][row] += scores[row, factor] * own[level][factor];
            }
        }
        double sd = Math.Sqrt(latents.Average(level => level.Average(value => value * value)));
        loadings.AddRange(own.Select(level => level.Select(loading => loading / sd).ToArray()));
        return [.. latents.Select(level => level.Select(value => value / sd).ToArray())];
    }
}

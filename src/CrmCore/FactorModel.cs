using System.Collections.ObjectModel;
using CrmCore.Factors;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// Beta process factor analysis of a table of any column types. It learns how many factors there are, gives each row
/// its own strength of those that it has and each column its own noise, and fills in missing cells.
/// </summary>
public sealed record FactorModel : IFactorModel
{
    private const int DefaultChains = 4, DefaultDraws = 1000, FewestDefaultDraws = 250;

    private static readonly SavedSettings<FactorModel> Saved = new SavedSettings<FactorModel>()
        .Optional("mass", model => model.Mass, (model, value) => model with { Mass = value })
        .Value("concentration", model => model.Concentration, (model, value) => model with { Concentration = value })
        .Optional("noise-sd", model => model.NoiseSd, (model, value) => model with { NoiseSd = value })
        .Optional("feature-sd", model => model.FeatureSd, (model, value) => model with { FeatureSd = value })
        .Switch("offset", model => model.Offset, (model, value) => model with { Offset = value })
        .Switch("standardize", model => model.Standardize, (model, value) => model with { Standardize = value })
        .Value("imputations", model => model.Imputations, (model, value) => model with { Imputations = value })
        .Part(
            "types",
            (model, writer) => model.WriteTypes(writer),
            (model, reader) => model with { Types = ReadTypes(reader) });

    /// <summary>The beta process's mass α, the prior mean number of factors in a row; null learns it.</summary>
    public double? Mass { get; init; }

    /// <summary>The beta process's concentration λ, at least 1. With a larger one, rows share fewer factors.</summary>
    public double Concentration { get; init; } = 1;

    /// <summary>One noise sd for all real columns, after any standardising; null learns one for each.</summary>
    public double? NoiseSd { get; init; }

    /// <summary>The prior sd σ₀ of a loading, after any standardising; null learns it.</summary>
    public double? FeatureSd { get; init; }

    /// <summary>Whether each column has a mean of its own, apart from the factors.</summary>
    public bool Offset { get; init; } = true;

    /// <summary>Whether real columns are divided by their sds, and cells that are very far out are pulled in.</summary>
    public bool Standardize { get; init; } = true;

    /// <summary>The types of columns, by name or by number from 1. Those of the others are detected.</summary>
    public IReadOnlyDictionary<string, ColumnType> Types { get; init; } = ReadOnlyDictionary<string, ColumnType>.Empty;

    /// <summary>
    /// The fit holds at least this many draws of the missing cells. It holds 25 or more a chain anyway.
    /// </summary>
    public int Imputations { get; init; }

    FactorSettings IFactorModel.Settings => new(Mass, Concentration, NoiseSd, FeatureSd, Offset, Standardize);

    /// <summary>
    /// Draws a table from known factors, each of which between a quarter and three quarters of the rows have.
    /// </summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="factors">The number of factors.</param>
    /// <param name="seed">Decides the table.</param>
    /// <param name="mixed">Whether the columns take the six types in turn, or are all real.</param>
    /// <param name="missing">The probability that a cell is hidden.</param>
    /// <exception cref="ArgumentException">A size or the probability is out of range.</exception>
    public static FactorSimulation Simulate(
        int rows, int columns, int factors, ulong seed, bool mixed = true, double missing = 0)
    {
        Require.AtLeast(rows, 1, "number of rows");
        Require.AtLeast(columns, 1, "number of columns");
        Require.AtLeast(factors, 0, "number of factors");
        Require.That(missing is >= 0 and < 1, "share of missing cells", "at least 0 and below 1", missing);
        Require.Memory(
            8.0 * ((double)rows + columns) * (2.0 * columns + factors), "The table", "Ask for a smaller one.");
        return new FactorSimulation(rows, columns, factors, new StreamKey(seed).Branch(-1), mixed, missing);
    }

    /// <summary>The type that a fit would give each column.</summary>
    /// <exception cref="ArgumentException">
    /// A given type does not fit its column, or no column can be modelled.
    /// </exception>
    public IReadOnlyList<ColumnType> DetectTypes(MixedTable table) =>
        [.. SetUp(table).Design.Codings.Select(coding => coding.Type)];

    /// <summary>
    /// Samples the posterior. By default there are four chains of 1,000 draws, or fewer for a large table.
    /// </summary>
    /// <exception cref="ArgumentException">A setting is out of range or does not fit the table.</exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    /// <exception cref="SamplingException">A chain outgrew its atom budget.</exception>
    public FactorFit Fit(
        MixedTable table, RunOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default) => Fit(SetUp(table), options, progress, cancellation);

    void IFactorModel.Write(StateWriter writer) => Saved.Write(writer, this);

    internal static FactorModel Read(StateReader reader) => Saved.Read(reader, new FactorModel()).Checked();

    internal static FactorFit Fit(
        FactorSetup setup, RunOptions? options, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        int draws = (int)Math.Clamp(Math.Round(setup.Budget.KeptSweeps / 50) * 50, FewestDefaultDraws, DefaultDraws);
        RunRecord run = RunRecord.Begin(
            setup, fingerprint: 0, options, DefaultChains, Math.Max(draws, setup.Model.Imputations),
            setup.Budget.KeptSweeps);
        Require.That(
            setup.Model.Imputations <= (long)run.Draws * run.Chains.Length,
            "number of imputations", "at most the number of draws of all chains", setup.Model.Imputations);
        return Complete(run, progress, cancellation);
    }

    internal static FactorFit Complete(RunRecord run, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        var setup = (FactorSetup)run.Model;
        Require.Memory(
            run.Chains.Length * (4.0 * setup.Data.Rows * (setup.Design.Width + 16)
                + 4.0 * setup.SpacedDraws * setup.Coded.MissingCount),
            "The chains",
            "Run fewer of them.");
        RunLoop.Complete(run, context => new FactorChain(setup.Design, setup.Coded, context), progress, cancellation);
        return new FactorFit(run);
    }

    internal FactorSetup SetUp(MixedTable table)
    {
        ArgumentNullException.ThrowIfNull(table);
        return FactorSetup.Of(Checked(), table);
    }

    internal FactorModel Checked()
    {
        Require.Between(Mass, 1e-6, 1e4, "mass");
        Require.Between(Concentration, 1, 1e6, "concentration of a factor model");
        Require.Positive(NoiseSd, "noise sd");
        Require.Positive(FeatureSd, "feature sd");
        Require.Between(Imputations, 0, 10_000, "number of imputations");
        ArgumentNullException.ThrowIfNull(Types);
        foreach (ColumnType type in Types.Values)
            Require.Defined(type, "column type");
        return this with { Types = new Dictionary<string, ColumnType>(Types) };
    }

    private static Dictionary<string, ColumnType> ReadTypes(StateReader reader)
    {
        Dictionary<string, ColumnType> types = [];
        for (int left = reader.ReadCount("number of column types"); left > 0; left--)
            types[reader.ReadText()] = reader.Read<ColumnType>();
        return types;
    }

    private void WriteTypes(StateWriter writer)
    {
        writer.Write(Types.Count);
        foreach ((string column, ColumnType type) in Types.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            writer.WriteText(column);
            writer.Write(type);
        }
    }
}

using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// Explains each row of a table as an offset plus some of an unknown number of features. A hyperparameter that is
/// null is learned; one that is given stays fixed.
/// </summary>
public sealed record FeatureModel : IFeatureSettings
{
    private const int DefaultChains = 4;
    private const int DefaultDraws = 1000;

    private static readonly SavedSettings<FeatureModel> Saved = new SavedSettings<FeatureModel>()
        .Optional("mass", model => model.Mass, (model, value) => model with { Mass = value })
        .Optional("noise-sd", model => model.NoiseSd, (model, value) => model with { NoiseSd = value })
        .Optional("feature-sd", model => model.FeatureSd, (model, value) => model with { FeatureSd = value })
        .Value("mass-shape", model => model.MassPriorShape, (model, value) => model with { MassPriorShape = value })
        .Value("mass-rate", model => model.MassPriorRate, (model, value) => model with { MassPriorRate = value })
        .Value("concentration", model => model.Concentration, (model, value) => model with { Concentration = value })
        .Value("discount", model => model.Discount, (model, value) => model with { Discount = value })
        .Optional("r", model => model.R, (model, value) => model with { R = value })
        .Switch("offset", model => model.Offset, (model, value) => model with { Offset = value })
        .Switch("standardize", model => model.Standardize, (model, value) => model with { Standardize = value })
        .Value("prior", model => model.Prior, (model, value) => model with { Prior = value })
        .Optional("counts", model => model.Counts, (model, value) => model with { Counts = value })
        .Value("likelihood", model => model.Likelihood, (model, value) => model with { Likelihood = value })
        .Optional("series", model => model.Representation, (model, value) => model with { Representation = value })
        .EndOfVersion1();

    /// <summary>α: the prior mean number of features in a row.</summary>
    public double? Mass { get; init; }

    /// <summary>The shape of the gamma prior on a learned mass.</summary>
    public double MassPriorShape { get; init; } = 1;

    /// <summary>The rate of the gamma prior on a learned mass.</summary>
    public double MassPriorRate { get; init; } = 1;

    /// <summary>σ, for the Gaussian likelihood.</summary>
    public double? NoiseSd { get; init; }

    /// <summary>σ₀: the prior sd of each entry of a feature.</summary>
    public double? FeatureSd { get; init; }

    /// <summary>λ: the larger it is, the fewer features rows share.</summary>
    public double Concentration { get; init; } = 1;

    /// <summary>d: above 0, the number of features grows as a power of the number of rows.</summary>
    public double Discount { get; init; }

    /// <summary>Whether every row has an offset, sampled like a feature under a wide prior.</summary>
    public bool Offset { get; init; } = true;

    /// <summary>
    /// Whether to give each column mean 0 and sd 1 first. The two sds are then in those units; features and fitted
    /// values are always in the table's.
    /// </summary>
    public bool Standardize { get; init; }

    /// <summary>The prior's family.</summary>
    public PriorKind Prior { get; init; }

    /// <summary>The count law; null is Bernoulli under a beta prior and Poisson under a gamma prior.</summary>
    public CountKind? Counts { get; init; }

    /// <summary>The r of negative binomial counts; null is 1.</summary>
    public double? R { get; init; }

    /// <summary>The likelihood of a cell.</summary>
    public TableLikelihood Likelihood { get; init; }

    /// <summary>The series; null picks the fastest that the prior has.</summary>
    public Representation? Representation { get; init; }

    internal CountKind CountLaw => Counts ?? (Prior == PriorKind.Beta ? CountKind.Bernoulli : CountKind.Poisson);

    CountKind IFeatureSettings.CountLaw => CountLaw;

    bool IFeatureSettings.HasFastPath => HasFastPath;

    internal bool HasFastPath =>
        this is { Likelihood: TableLikelihood.Gaussian, Prior: PriorKind.Beta, CountLaw: CountKind.Bernoulli }
        && this is { Discount: 0, Concentration: >= 1 }
        && Representation is null or CrmCore.Representation.Bondesson;

    /// <summary>Runs the chains to the end: by default four, of 1,000 draws each.</summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the table does not suit the model.</exception>
    /// <exception cref="OperationCanceledException">
    /// The run was cancelled; its checkpoint, if any, is up to date.
    /// </exception>
    public FeatureFit Fit(
        Table table, RunOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        Ranks ranks = options?.Ranks ?? Ranks.Alone;
        var setup = FeatureSetup.For(this, table, ranks);
        var run = RunRecord.Begin(
            setup, ColumnMoments.Fingerprint(table, ranks), options, DefaultChains, DefaultDraws,
            setup.AffordableSweeps);
        return FeatureFit.Complete(run, table, progress, cancellation);
    }

    /// <summary>
    /// Starts a chain to step by hand. It draws what the first chain of a run with these options would.
    /// </summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the table does not suit the model.</exception>
    public FeatureChain Start(Table table, ChainOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return new FeatureChain(FeatureSetup.For(this, table, Ranks.Alone), table, ChainContext.Single(options));
    }

    /// <inheritdoc cref="Start(Table, ChainOptions)"/>
    public FeatureChain Start(Table table, ulong seed) => Start(table, new ChainOptions { Seed = seed });

    /// <summary>
    /// Draws a table from the model, without an offset. Hyperparameters that are not given take the paper's values:
    /// mass 1, noise sd 0.2 and feature sd 0.5; the feature sd is 3 for logistic cells and 1 for Poisson ones.
    /// </summary>
    public FeatureSimulation Simulate(int rows, int columns, ulong seed)
    {
        Check();
        Require.AtLeast(rows, 1, "number of rows");
        Require.AtLeast(columns, 1, "number of columns");
        return HasFastPath
            ? FeatureSimulator.Draw(this, rows, columns, seed)
            : TableSimulator.Draw(this, rows, columns, seed);
    }

    void IFeatureSettings.Check() => Check();

    void IFeatureSettings.Write(StateWriter writer) => Saved.Write(writer, this);

    internal static FeatureModel Read(StateReader reader) => Saved.Read(reader, new FeatureModel());

    internal void Check()
    {
        Hyperparameters.Check(Mass, NoiseSd, FeatureSd);
        Require.Positive(MassPriorShape, "shape of the mass's prior");
        Require.Positive(MassPriorRate, "rate of the mass's prior");
        Require.Positive(Concentration, "concentration");
        Require.Between(Concentration, 1e-6, 1e6, "concentration");
        Require.Positive(R, "negative binomial's r");
        Require.Defined(Prior, "prior");
        Require.Defined(CountLaw, "count law");
        Require.Defined(Likelihood, "likelihood");
        Require.Defined(Representation ?? default, "representation");
        if (R is not null && CountLaw != CountKind.NegativeBinomial)
            throw new ArgumentException("r is given, but it applies only to negative binomial counts.");
        if (Likelihood != TableLikelihood.Gaussian && (NoiseSd is not null || Standardize))
            throw new ArgumentException("A noise sd and standardising apply only to the Gaussian likelihood.");

        // The general engine checks the discount, and that prior, counts and representation fit together.
        if (!HasFastPath)
            TablePrior.Of(this, rows: 1, mass: 1);
    }
}

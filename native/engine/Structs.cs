using System.Runtime.InteropServices;
using static CrmCore.Native.Setting;

namespace CrmCore.Native;

/// <summary><c>crmcore_options</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct OptionsStruct
{
    private readonly nuint size;
    private readonly ulong seed;
    private readonly int chains, draws, thin, warmup, threads, truncate, atomBudget;
    private readonly byte* sampler, checkpoint;
    private readonly double checkpointSeconds;
    private readonly delegate* unmanaged<ProgressStruct*, void*, int> progress;
    private readonly void* context;

    public static RunOptions ForRun(OptionsStruct* options) => options is null ? new() : Checked(options).ForRun();

    public static ResumeOptions ForResume(OptionsStruct* options)
    {
        RunOptions run = ForRun(options);
        int? budget = options is null ? null : Given(options->atomBudget);
        return new() { Draws = run.Draws, Threads = run.Threads, AtomBudget = budget, Checkpoints = run.Checkpoints };
    }

    public static HostProgress Progress(OptionsStruct* options) =>
        options is null ? new(null, null) : new(Checked(options).progress, options->context);

    private static OptionsStruct Checked(OptionsStruct* options) => Pointers.Versioned(options, "options");

    private RunOptions ForRun()
    {
        var usual = new RunOptions();
        Checkpoints? checkpoints = Pointers.OptionalText(checkpoint) is { } path ? new(path) : null;
        var options = new RunOptions
        {
            Seed = seed == ulong.MaxValue ? null : seed,
            Chains = Given(chains),
            Draws = Given(draws),
            Warmup = Given(warmup),
            Threads = Given(threads),
            Truncate = Given(truncate),
            AtomBudget = Given(atomBudget) ?? usual.AtomBudget,
            Sampler = Choice<SamplerKind>(sampler, "sampler") ?? usual.Sampler,
            Checkpoints = checkpoints is null
                ? null
                : checkpoints with { Seconds = Given(checkpointSeconds) ?? checkpoints.Seconds },
        };

        // Thinning is automatic only while it is not set.
        return Given(thin) is { } sweeps ? options with { Thin = sweeps } : options;
    }
}

/// <summary><c>crmcore_feature_model</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct FeatureModelStruct
{
    private readonly nuint size;
    private readonly double mass, noiseSd, featureSd, concentration, discount, r, massPriorShape, massPriorRate;
    private readonly int offset, standardize;
    private readonly byte* prior, counts, representation, likelihood;

    public static FeatureModel Read(FeatureModelStruct* model) =>
        model is null ? new() : Pointers.Versioned(model, "feature model").Over(new FeatureModel());

    private FeatureModel Over(FeatureModel usual) => new()
    {
        Mass = Given(mass),
        NoiseSd = Given(noiseSd),
        FeatureSd = Given(featureSd),
        Concentration = Given(concentration) ?? usual.Concentration,
        Discount = Given(discount) ?? usual.Discount,
        R = Given(r),
        MassPriorShape = Given(massPriorShape) ?? usual.MassPriorShape,
        MassPriorRate = Given(massPriorRate) ?? usual.MassPriorRate,
        Offset = Flag(offset) ?? usual.Offset,
        Standardize = Flag(standardize) ?? usual.Standardize,
        Prior = Choice<PriorKind>(prior, "prior") ?? usual.Prior,
        Counts = Choice<CountKind>(counts, "count law"),
        Representation = Choice<Representation>(representation, "representation"),
        Likelihood = Choice<TableLikelihood>(likelihood, "likelihood") ?? usual.Likelihood,
    };
}

/// <summary><c>crmcore_topic_model</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct TopicModelStruct
{
    private readonly nuint size;
    private readonly double mass, concentration, wordPrior, r;
    private readonly int initialTopics;

    public static TopicModel Read(TopicModelStruct* model) =>
        model is null ? new() : Pointers.Versioned(model, "topic model").Over(new TopicModel());

    private TopicModel Over(TopicModel usual) => new()
    {
        Mass = Given(mass) ?? usual.Mass,
        Concentration = Given(concentration) ?? usual.Concentration,
        WordPrior = Given(wordPrior),
        R = Given(r),
        InitialTopics = Given(initialTopics),
    };
}

/// <summary><c>crmcore_prior</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct PriorStruct
{
    private readonly nuint size;
    private readonly double mass, concentration, discount, r;
    private readonly byte* family, counts, representation;

    /// <summary>Boxed, so that the engine is compiled once for all pairs. The host's callbacks cost far more.</summary>
    public static (ISeriesRepresentation Series, ICountLaw Counts) Read(PriorStruct* prior) =>
        prior is null ? (new BetaProcess(1), new BernoulliCounts()) : Pointers.Versioned(prior, "prior").Build();

    private (ISeriesRepresentation, ICountLaw) Build()
    {
        bool beta = Choice<PriorKind>(family, "prior's family") is null or PriorKind.Beta;
        Representation? series = Choice<Representation>(representation, "representation");
        CountKind kind = Choice<CountKind>(counts, "count law") ?? (beta ? CountKind.Bernoulli : CountKind.Poisson);
        ICountLaw law = (kind, Given(r)) switch
        {
            (CountKind.Bernoulli, null) => new BernoulliCounts(),
            (CountKind.Poisson, null) => new PoissonCounts(),
            (CountKind.NegativeBinomial, var given) => new NegativeBinomialCounts(given ?? 1),
            _ => throw new ArgumentException("r is given, but it applies only to negative binomial counts."),
        };
        (double alpha, double lambda, double d) = (Given(mass) ?? 1, Given(concentration) ?? 1, Given(discount) ?? 0);
        return (beta ? new BetaProcess(alpha, lambda, d, series) : new GammaProcess(alpha, lambda, d, series), law);
    }
}

/// <summary><c>crmcore_progress</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ProgressStruct(
    long Sweeps, int Chain, int Chains, int WarmingUp, int Done, int Total, int Active);

/// <summary><c>crmcore_platform_info</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct PlatformStruct
{
    public const int VersionBytes = 32, BackendBytes = 124;

    public nuint Size;
    public fixed byte Version[VersionBytes];
    public fixed byte Backend[BackendBytes];
    public int VectorBits;
}

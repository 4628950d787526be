namespace CrmCore.Native;

/// <summary>What the C interface needs of one model. <c>crmcore.h</c> lists each one's settings and fields.</summary>
internal abstract class HostModel(string name, string noun)
{
    private static readonly HostModel[] All =
        [new HostFeatures(), new HostTopics(), new HostFactors(), new HostSignatures()];

    public delegate ModelFit Sampler(ulong data, RunOptions options, HostProgress progress);

    public string Name => name;

    /// <summary>One of its components.</summary>
    public string Noun => noun;

    public static HostModel Named(string name) => Array.Find(All, model => model.Name == name)
        ?? throw new ArgumentException(
            $"The model must be one of {string.Join(", ", All.Select(model => model.Name))}, but is '{name}'.");

    public static HostModel Of(ModelFit fit) => All.First(model => model.Owns(fit));

    public abstract Sampler Configure(Settings settings);

    public abstract ModelFit Resume(ModelFit fit, ulong data, ResumeOptions options, HostProgress progress);

    /// <summary>Infers <paramref name="result"/> for new data; null means the model's usual results.</summary>
    public abstract Resource Apply(ModelFit fit, ulong data, string? result, Application application);

    /// <summary>Adds the fields that only this model has.</summary>
    public abstract void Describe(ModelFit fit, Resource fields);

    public abstract IEnumerable<string> SettingsOf(ModelFit fit);

    protected abstract bool Owns(ModelFit fit);
}

/// <inheritdoc/>
internal abstract class HostModel<TFit>(string name, string noun) : HostModel(name, noun)
    where TFit : ModelFit
{
    public sealed override ModelFit Resume(ModelFit fit, ulong data, ResumeOptions options, HostProgress progress) =>
        Resume((TFit)fit, data, options, progress);

    public sealed override Resource Apply(ModelFit fit, ulong data, string? result, Application application) =>
        Apply((TFit)fit, data, result, application);

    public sealed override void Describe(ModelFit fit, Resource fields) => Describe((TFit)fit, fields);

    public sealed override IEnumerable<string> SettingsOf(ModelFit fit) => SettingsOf((TFit)fit);

    protected sealed override bool Owns(ModelFit fit) => fit is TFit;

    protected abstract TFit Resume(TFit fit, ulong data, ResumeOptions options, HostProgress progress);

    protected abstract Resource Apply(TFit fit, ulong data, string? result, Application application);

    protected abstract void Describe(TFit fit, Resource fields);

    protected abstract IEnumerable<string> SettingsOf(TFit fit);

    protected ArgumentException NoSuchResult(string result, string results) =>
        new($"A {Noun} fit has no result '{result}'. It has: {results}.");
}

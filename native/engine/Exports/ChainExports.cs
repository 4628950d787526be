using System.Runtime.InteropServices;

namespace CrmCore.Native;

/// <summary>The exports that start and step chains. <c>crmcore.h</c> documents them.</summary>
internal static unsafe class ChainExports
{
    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_start_features")]
    public static Status StartFeatures(ulong table, FeatureModelStruct* model, OptionsStruct* options, ulong* chain) =>
        Start(options, chain, given => Chain.Of(FeatureModelStruct.Read(model).Start(Handles.Table(table), given)));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_start_topics")]
    public static Status StartTopics(ulong corpus, TopicModelStruct* model, OptionsStruct* options, ulong* chain) =>
        Start(options, chain, given =>
        {
            Corpus data = Handles.Corpus(corpus);
            return Chain.Of(TopicModelStruct.Read(model).Start(data, given), data.Documents, data.VocabularySize);
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_start_custom")]
    public static Status StartCustom(
        HostLikelihood* likelihood, PriorStruct* prior, OptionsStruct* options, ulong* chain) =>
        Start(options, chain, given =>
        {
            (ISeriesRepresentation series, ICountLaw counts) = PriorStruct.Read(prior);
            return Chain.Of(SliceSampler.Create(series, counts, HostLikelihood.Read(likelihood), given));
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_warm_up")]
    public static Status WarmUp(
        ulong handle, delegate* unmanaged<ProgressStruct*, void*, int> callback, void* context) =>
        Change(handle, chain =>
        {
            using var progress = new HostProgress(callback, context);
            progress.RunInTurns(chain.WarmUp, chain.WarmUpProgress);
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_step")]
    public static Status Step(ulong handle) => Boundary.Run(handle, static handle =>
    {
        Chain chain = Handles.Chain(handle);
        chain.Use(chain.Step);
    });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_replace_observations")]
    public static Status ReplaceObservations(ulong handle, ulong data) =>
        Change(handle, chain => chain.ReplaceObservations(data));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_set")]
    public static Status Set(ulong handle, byte* name, double value) =>
        Change(handle, chain => chain.Find(chain.Setters, Pointers.Text(name, "name"), "to set")(value));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_random_uniform")]
    public static Status Uniform(double* values, nuint count) =>
        HostLikelihood.Draw(values, count, (ref random) => random.NextUniform());

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_random_normal")]
    public static Status Normal(double* values, nuint count) =>
        HostLikelihood.Draw(values, count, (ref random) => random.NextNormal());

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_random_gamma")]
    public static Status Gamma(double shape, double* values, nuint count) =>
        HostLikelihood.Draw(values, count, (ref random) => shape > 0 && double.IsFinite(shape)
            ? random.NextGamma(shape)
            : throw new ArgumentException($"The gamma shape must be positive and finite, but is {shape}."));

    private static Status Start(OptionsStruct* options, ulong* chain, Func<ChainOptions, Chain> start) =>
        Boundary.Make(chain, () => start(OptionsStruct.ForRun(options)));

    private static Status Change(ulong handle, Action<Chain> change) => Boundary.Run(() =>
    {
        Chain chain = Handles.Chain(handle);
        chain.Use(() => change(chain));
    });
}

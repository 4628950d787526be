using System.Runtime.InteropServices;

namespace CrmCore.Native;

/// <summary>The exports that make and use fits. <c>crmcore.h</c> documents them.</summary>
internal static unsafe class FitExports
{
    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_fit_features")]
    public static Status FitFeatures(ulong table, FeatureModelStruct* model, OptionsStruct* options, ulong* fit) =>
        Sample(options, fit, progress => FeatureModelStruct.Read(model)
            .Fit(Handles.Table(table), OptionsStruct.ForRun(options), progress, progress.Token));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_fit_topics")]
    public static Status FitTopics(ulong corpus, TopicModelStruct* model, OptionsStruct* options, ulong* fit) =>
        Sample(options, fit, progress => TopicModelStruct.Read(model)
            .Fit(Handles.Corpus(corpus), OptionsStruct.ForRun(options), progress, progress.Token));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_resume")]
    public static Status Resume(ulong fit, ulong data, OptionsStruct* options, ulong* resumed) =>
        Sample(options, resumed, progress => Handles.Fit(fit) is FeatureFit features
            ? features.Resume(Handles.Table(data), OptionsStruct.ForResume(options), progress, progress.Token)
            : Handles.TopicFit(fit)
                .Resume(Handles.Corpus(data), OptionsStruct.ForResume(options), progress, progress.Token));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_apply")]
    public static Status Apply(ulong fit, ulong data, OptionsStruct* options, ulong* result) =>
        Boundary.Make(result, () =>
        {
            using HostProgress progress = OptionsStruct.Progress(options);
            var application = new Application(OptionsStruct.ForRun(options).Threads, progress);
            return Handles.Fit(fit) is FeatureFit features
                ? application.Of(features, Handles.Table(data))
                : application.Of(Handles.TopicFit(fit), Handles.Corpus(data));
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_perplexity")]
    public static Status Perplexity(ulong fit, ulong heldOut, double* perplexity) => Boundary.Run(() =>
        Matrix.Of(Handles.TopicFit(fit).Perplexity(Handles.Corpus(heldOut))).CopyTo(perplexity, 1, "perplexity"));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_coherence")]
    public static Status Coherence(ulong fit, ulong corpus, double* values, nuint capacity) => Boundary.Run(() =>
        Matrix.Of(Handles.TopicFit(fit).Coherence(Handles.Corpus(corpus))).CopyTo(values, capacity, "coherence"));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_save")]
    public static Status Save(ulong fit, byte* path) =>
        Boundary.Run(() => Handles.Fit(fit).Save(Pointers.Text(path, "path")));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_load")]
    public static Status Load(byte* path, ulong* fit) =>
        Boundary.Make(fit, () => Fits.Of(ModelFit.Load(Pointers.Text(path, "path"))));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_serialize")]
    public static Status Serialize(ulong fit, byte* bytes, nuint capacity, nuint* size) =>
        Boundary.Run(() => Pointers.Write(Handles.Fit(fit).ToBytes(), bytes, capacity, size));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_deserialize")]
    public static Status Deserialize(byte* bytes, nuint size, ulong* fit) => Boundary.Make(fit, () =>
    {
        Pointers.Need(bytes, "bytes");
        return Fits.Of(ModelFit.FromBytes(new ReadOnlySpan<byte>(bytes, Pointers.Count(size, "bytes")).ToArray()));
    });

    private static Status Sample(OptionsStruct* options, ulong* fit, Func<HostProgress, ModelFit> run) =>
        Boundary.Make(fit, () =>
        {
            using HostProgress progress = OptionsStruct.Progress(options);
            return Fits.Of(run(progress));
        });
}

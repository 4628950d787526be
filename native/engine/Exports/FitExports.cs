using System.Runtime.InteropServices;
using CrmCore.Report;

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

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_fit")]
    public static Status Fit(byte* model, ulong data, byte** settings, OptionsStruct* options, ulong* fit) =>
        Sample(options, fit, progress =>
        {
            var given = new Settings(settings);
            HostModel.Sampler sample = HostModel.Named(Pointers.Text(model, "model's name")).Configure(given);
            RunOptions run = OptionsStruct.ForRun(options) with { MaxSeconds = given.Real("max_seconds") };
            given.RefuseOthers();
            return sample(data, TextLanguage.Noted(run, Handles.Any(data)), progress);
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_use")]
    public static Status Use(
        ulong fit, byte* job, ulong data, byte** settings, OptionsStruct* options, ulong* result) =>
        Boundary.Make(result, () => Use(fit, Pointers.Text(job, "job"), data, new Settings(settings), options));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_resume")]
    public static Status Resume(ulong fit, ulong data, OptionsStruct* options, ulong* resumed) =>
        Boundary.Make(resumed, () => Use(fit, "resume", data, new Settings(null), options));

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_apply")]
    public static Status Apply(ulong fit, ulong data, OptionsStruct* options, ulong* result) =>
        Boundary.Make(result, () => Use(fit, "apply", data, new Settings(null), options));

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

    private static Resource Use(ulong handle, string job, ulong data, Settings settings, OptionsStruct* options)
    {
        using HostProgress progress = OptionsStruct.Progress(options);
        ModelFit fit = Handles.Fit(handle);
        var model = HostModel.Of(fit);
        switch (job)
        {
            case "resume":
                ResumeOptions changes =
                    OptionsStruct.ForResume(options) with { MaxSeconds = settings.Real("max_seconds") };
                settings.RefuseOthers();
                return Fits.Of(model.Resume(fit, data, changes, progress));
            case "apply":
                string? result = settings.Text("result");
                var application = new Application(model, OptionsStruct.ForRun(options).Threads, progress)
                {
                    Imputations = fit is FactorFit ? settings.Whole("imputations") : null,
                };
                settings.RefuseOthers();
                return model.Apply(fit, data, result, application);
            case "report":
                var captions = new ReportOptions
                {
                    Source = settings.Text("source"),
                    RowLabels = settings.List("row_label"),
                    Excerpts = settings.List("excerpt"),
                };
                settings.RefuseOthers();
                string page = FitReport.Render(fit, captions);
                return new Resource("a report") { Texts = { ["html"] = () => [page] } };
            default:
                throw new ArgumentException($"The job must be one of resume, apply, report, but is '{job}'.");
        }
    }

    private static Status Sample(OptionsStruct* options, ulong* fit, Func<HostProgress, ModelFit> run) =>
        Boundary.Make(fit, () =>
        {
            using HostProgress progress = OptionsStruct.Progress(options);
            return Fits.Of(run(progress));
        });
}

using System.Diagnostics;
using System.Text.Json.Nodes;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.IO;
using CrmCore.Numerics;
using CrmCore.Report;
using CrmCore.Runs;

namespace CrmCore.Cli.Runs;

/// <summary>A run whose model is known only from its saved fit.</summary>
internal interface IModelRun
{
    void Resume(ModelFit saved, ResumeOptions changes);
}

/// <summary>
/// The course of a run of any model, new or resumed: check the folder, read the data, claim the folder, sample,
/// write. Every rank follows it, and only the root has a folder.
/// </summary>
internal abstract class ModelRun<TFit>(Session session, RunPlan plan, Destination destination) : IModelRun
    where TFit : ModelFit
{
    /// <summary>Of a time limit, the summaries and the files get these seconds, within these shares of it.</summary>
    private const double ClosingSeconds = 6, LeastClosingShare = 0.15, MostClosingShare = 0.4;

    private readonly Stopwatch clock = Stopwatch.StartNew();

    protected Session Session => session;

    protected Ranks Ranks => session.Ranks;

    protected RunPlan Plan { get; set; } = plan;

    /// <summary>Such as "feature".</summary>
    protected abstract string Noun { get; }

    /// <summary>How the data was read, for the summary.</summary>
    protected JsonNode? Reading { get; set; }

    protected abstract IReadOnlyList<string> Outputs { get; }

    public void Resume(ModelFit saved, ResumeOptions changes) =>
        Execute(saved.Seed, (TFit)saved, (kept, checkpoints, progress) => Continue(
            saved.Run with { Options = saved.Options with { Metadata = kept.AddedTo(saved.Options.Metadata) } },
            changes with { Checkpoints = checkpoints, MaxSeconds = ForSampling(changes.MaxSeconds) },
            progress));

    protected void Start(RunOptions options, Func<RunOptions, IProgress<RunProgress>?, TFit> fit) =>
        Execute(options.Seed ?? 0, null, (kept, checkpoints, progress) => fit(
            options with
            {
                Checkpoints = checkpoints,
                Metadata = kept.AddedTo(options.Metadata),
                MaxSeconds = ForSampling(options.MaxSeconds),
            },
            progress));

    /// <summary>Reads and checks the data, against the saved run if there is one, and returns the warnings.</summary>
    protected abstract IReadOnlyList<string> Read(ulong seed, TFit? saved);

    protected abstract TFit Continue(RunRecord run, ResumeOptions changes, IProgress<RunProgress>? progress);

    /// <summary>Every rank calls this; the root's result is complete.</summary>
    protected abstract RunResults Collect(TFit fit, ReportOptions report);

    /// <summary>Says how the data was read, on the terminal and in the summary.</summary>
    protected void Announce(Reading reading) => Reading = ReadingNote.Announce(session, Plan.Data, reading);

    protected static void CheckUnchanged(string path, long fingerprint, long? expected)
    {
        if (expected is not null && fingerprint != expected)
        {
            throw new InvalidDataException(
                $"{path}: the data has changed since the run began, so it cannot be resumed. "
                + "Restore the original, or start a new run.");
        }
    }

    /// <summary>On the root, every rank's texts in order; elsewhere null.</summary>
    protected IReadOnlyList<string>? Gather(IReadOnlyList<string>? share)
    {
        if (Ranks.Count == 1 || Ranks.Max(share is null ? 0 : 1) == 0)
            return share;
        int[] lengths = Ranks.Gather<int>([.. (share ?? []).Select(text => text.Length)]);
        ReadOnlySpan<char> letters = Ranks.Gather<char>(string.Concat(share ?? []));
        var all = new PackedStrings();
        foreach (int length in lengths)
        {
            all.Add(letters[..length]);
            letters = letters[length..];
        }
        return Ranks.IsRoot ? all : null;
    }

    private void Execute(ulong seed, TFit? saved, Func<RunPlan, Checkpoints, IProgress<RunProgress>?, TFit> sample)
    {
        var checkpoints = new Checkpoints(Path.Combine(destination.Path, FileNames.Model));
        checkpoints = checkpoints with { Seconds = Plan.CheckpointSeconds ?? checkpoints.Seconds };
        new RunOptions { Checkpoints = checkpoints }.Resolved();

        // A back end that fails to load should stop the run before it reads anything.
        _ = Platform.Backend;
        using OutputFolder? folder = Ranks.IsRoot
            ? new OutputFolder(destination, [.. FileNames.OfEveryRun, .. Outputs], Plan.Files())
            : null;

        using var inputs = new Inputs(session);
        Plan = Plan.MapFiles(inputs.Settle);
        string[] notes = [.. Read(seed, saved).Select(session.Terminal.WithAliases)];
        session.Warn(notes);

        folder?.Claim();
        RunPlan kept = folder is null ? Plan : Plan.MapFiles((_, path) => inputs.Remember(path, folder));
        TFit fit = Sample(folder, saved is null, seed, progress => sample(kept, checkpoints, progress));
        RunResults results = Collect(fit, new ReportOptions
        {
            Source = Path.GetFileName(Path.TrimEndingDirectorySeparator(session.Terminal.WithAliases(Plan.Data))),
            Notes = notes,
            Extension = Extension(fit),
            Reword = FlagNames.Advise,
        });
        if (folder is null)
            return;
        try
        {
            results.Write(folder, Reading, session.Cancellation);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            TellHowToResume("The run is saved.");
            throw;
        }
        session.Warn(results.View.Warnings.Except(notes));
        results.Print(session.Terminal, destination.Path, session.Top, clock.Elapsed);
    }

    /// <summary>A limit that is not positive passes through, for the library to refuse.</summary>
    private double? ForSampling(double? limit)
    {
        if (limit is not (> 0 and double seconds))
            return limit;
        double share = Math.Clamp(ClosingSeconds / seconds, LeastClosingShare, MostClosingShare);
        return Math.Max((1 - share) * seconds - clock.Elapsed.TotalSeconds, 0.01);
    }

    private string Extension(ModelFit fit) => $"crmcore resume {Words.Quoted(destination.Path)}"
        + (fit.Run.Draws < fit.Run.PlannedDraws ? "" : $" --draws {4L * Math.Max(fit.Run.Draws, 250)}");

    private TFit Sample(OutputFolder? folder, bool isNew, ulong seed, Func<IProgress<RunProgress>?, TFit> sample)
    {
        if (folder is null)
            return sample(null);

        // The first report follows the first checkpoint. Until then the library may still refuse the run, and an
        // earlier one must stay whole.
        bool hasCheckpoint = !isNew;
        void Begin()
        {
            hasCheckpoint = true;
            folder.Commit(removeEarlierResults: isNew);
        }
        try
        {
            return ProgressDisplay.Show(session.Terminal, Noun, seed, Begin, sample);
        }
        catch (OperationCanceledException)
        {
            Begin();
            TellHowToResume("The run is saved.");
            throw;
        }
        catch (IOException) when (hasCheckpoint)
        {
            TellHowToResume("The last checkpoint is whole.");
            throw;
        }
    }

    private void TellHowToResume(string state) =>
        session.Terminal.Tell($"{state} To finish it: crmcore resume {Words.Quoted(destination.Path)}");
}

using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.IO;
using CrmCore.Report;
using CrmCore.Runs;
using CrmCore.Signatures;

namespace CrmCore.Cli.Signatures;

/// <summary>Every rank reads the whole matrix: they share the work of its rows, and then of its columns.</summary>
internal sealed class SignatureRun(Session session, RunPlan plan, Destination destination)
    : ModelRun<SignatureFit>(session, plan, destination)
{
    private CountData data = null!;
    private SignatureModel model = new();

    protected override string Noun => "signature";

    protected override IReadOnlyList<string> Outputs =>
        Plan.HasCatalogue is true ? [.. SignatureFiles.Usual, SignatureFiles.KnownExposures] : SignatureFiles.Usual;

    public void Start(SignatureModel settings, RunOptions options)
    {
        model = settings;
        Start(options, (complete, progress) => model.Fit(data.Counts, complete, progress, Session.Cancellation));
    }

    protected override IReadOnlyList<string> Read(ulong seed, SignatureFit? saved)
    {
        data = Session.Abandonable(() => CountReader.ReadAll(Plan.Data, Plan.Corpus));
        Announce(data.Reading);
        if (saved is not null)
            CheckUnchanged(Plan.Data, SignatureSetup.Fingerprint(data.Counts), saved.Run.Fingerprint);
        return Plan.Known is { } path ? [.. data.Warnings, .. ReadCatalogue(path)] : data.Warnings;
    }

    protected override SignatureFit Continue(RunRecord run, ResumeOptions changes, IProgress<RunProgress>? progress) =>
        new SignatureFit(run).Resume(data.Counts, changes, progress, Session.Cancellation);

    protected override RunResults Collect(SignatureFit fit, ReportOptions report) =>
        new SignatureResults(fit, report with { RowLabels = data.RowLabels });

    private IReadOnlyList<string> ReadCatalogue(string path)
    {
        TableData file = Session.Abandonable(() => CountReader.ReadProfiles(path, data.Counts.ColumnNames));
        Table table = file.Table;
        double[] Profile(int row) => [.. Enumerable.Range(0, table.Columns).Select(column => table[row, column])];
        try
        {
            model = model with
            {
                Known = new SignatureCatalogue(
                    file.RowLabels ?? Words.Numbered("known", table.Rows),
                    [.. Enumerable.Range(0, table.Rows).Select(Profile)], table.ColumnNames),
            };

            model.SetupFor(data.Counts);

            // The model file keeps the catalogue, so a resumed run does not need the file.
            Plan = Plan with { Known = null };
            return file.Warnings;
        }
        catch (ArgumentException error)
        {
            throw new InvalidDataException($"--known: {path}: {error.Message}", error);
        }
    }
}

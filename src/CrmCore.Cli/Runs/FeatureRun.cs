using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Features;
using CrmCore.IO;
using CrmCore.Report;
using CrmCore.Runs;

namespace CrmCore.Cli.Runs;

internal sealed class FeatureRun(Session session, RunPlan plan, Destination destination)
    : ModelRun<FeatureFit>(session, plan, destination)
{
    private TableData data = null!;

    protected override string Noun => "feature";

    protected override IReadOnlyList<string> Outputs => FileNames.OfFeatures;

    public void Start(FeatureModel model, RunOptions options) =>
        Start(options, (complete, progress) => model.Fit(data.Table, complete, progress, Session.Cancellation));

    protected override IReadOnlyList<string> Read(ulong seed, FeatureFit? saved)
    {
        data = Session.Abandonable(() => Ranks.Count == 1
            ? TableReader.ReadAll(Plan.Data, Plan.Table)
            : TableReader.ReadShare(Plan.Data, Plan.Table, Ranks.Index, Ranks.Count));
        Announce(data.Reading);
        if (saved is not null)
            CheckUnchanged(Plan.Data, ColumnMoments.Fingerprint(data.Table, Ranks), saved.Run.Fingerprint);
        Plan.ImageShape?.Check(data.Table.Columns);
        return data.Warnings;
    }

    protected override FeatureFit Continue(RunRecord run, ResumeOptions changes, IProgress<RunProgress>? progress) =>
        new FeatureFit(run).Resume(data.Table, changes, progress, Session.Cancellation);

    protected override RunResults Collect(FeatureFit fit, ReportOptions report) => new FeatureResults(fit, report with
    {
        Notes = [.. report.Notes, .. Advice(fit)],
        RowLabels = Gather(data.RowLabels),
        ImageShape = Plan.ImageShape is { } shape ? (shape.Height, shape.Width) : null,
    });

    /// <summary>
    /// Features that are on or off need a ladder of them for each direction in which rows vary smoothly.
    /// </summary>
    private static string[] Advice(FeatureFit fit) =>
        fit.Model.Likelihood == TableLikelihood.Gaussian && fit.Verdict.Kind != VerdictKind.Converged
        && fit.Summary(FitView.Active).Mean > Math.Max(0.75 * fit.Columns, 2 * fit.Consensus.Count)
            ? ["This table takes many features that the chains do not share; 'crmcore factors' may suit it better."]
            : [];
}

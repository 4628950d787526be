using System.Text.Json.Nodes;
using CrmCore.Report;

namespace CrmCore.Cli.Output;

internal sealed class FeatureResults(FeatureFit fit, ReportOptions options) : RunResults(new FeatureView(fit, options))
{
    protected override void WriteTables(CsvFile csv)
    {
        (int features, int reliable) = (fit.FeatureCount, View.Reliable.Count);
        IReadOnlyList<string>? labels = options.RowLabels;
        csv.Write(FileNames.Assignments, Words.Numbered("feature", features), fit.Rows, labels, (row, line) =>
        {
            for (int feature = 0; feature < features; feature++)
                line.Add(fit.Count(row, feature));
        });
        IReadOnlyList<string> columns = FeatureView.ColumnNames(fit);
        csv.Write(FileNames.Features, columns, features, null, fit.Feature);
        csv.Write(FileNames.Fitted, columns, fit.Rows, labels, fit.Fitted);
        csv.Write(FileNames.ConsensusFeatures, columns, reliable, null, fit.ConsensusFeature);
        csv.Write(
            FileNames.ConsensusAssignments, Words.Numbered("feature", reliable), fit.Rows, labels, fit.ConsensusCounts);
    }

    protected override void AddToSummary(JsonObject summary)
    {
        summary["rows"] = fit.Rows;
        summary["columns"] = fit.Columns;
        summary["truncation_loss"] = Json.Number(fit.TruncationLoss);
        summary["offset"] = Json.Array(fit.Offset.Select(cell => Json.Number(cell)));
        summary["features"] = Json.Array(fit.Usage.Zip(
            fit.FoundByOtherChains,
            (rows, others) => new JsonObject { ["rows"] = rows, ["found_by_other_chains"] = others }));
    }

    protected override void PrintAnswer(Terminal terminal, int? top)
    {
        var view = (FeatureView)View;
        string Strongest(int feature) => view.Strongest(view.Comparable(fit.ConsensusFeature(feature)), 3);
        PrintReliable(terminal, top, "strongest columns", Strongest, FileNames.ConsensusFeatures);
    }
}

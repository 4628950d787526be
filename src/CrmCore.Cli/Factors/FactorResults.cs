using System.Text.Json.Nodes;
using CrmCore.Cli.Output;
using CrmCore.Report;

namespace CrmCore.Cli.Factors;

internal sealed class FactorResults(FactorFit fit, TypedTable typed, ReportOptions options)
    : RunResults(new FactorView(fit, options))
{
    protected override void WriteTables(CsvFile csv)
    {
        csv.Write(FactorFiles.Loadings, fit.LoadingNames, fit.Loadings());
        FactorFiles.WriteRows(csv, fit, fit.Rows, typed);
    }

    protected override void AddToSummary(JsonObject summary)
    {
        (IReadOnlyList<ColumnType> types, IReadOnlyList<double> explained, IReadOnlyList<double> noise) =
            (fit.Types, fit.ExplainedShares, fit.NoiseShares);
        summary["rows"] = fit.Data.Rows;
        summary["columns"] = fit.Data.Columns.Count;
        summary["missing_cells"] = fit.Rows.Filled.Count;
        summary["types"] = FactorFiles.ByColumn(fit.Data, column => Words.Spelling(types[column]));
        summary["explained"] = FactorFiles.ByColumn(fit.Data, column => Json.Number(explained[column]));
        summary["noise"] = FactorFiles.ByColumn(fit.Data, column => Json.Number(noise[column]));
    }

    protected override void Describe(int component, JsonObject entry) =>
        (entry["usage"], entry["axis"]) = (Json.Number(fit.Usage[component]), fit.IsAxis[component]);

    protected override void PrintAnswer(Terminal terminal, int? top)
    {
        var view = (FactorView)View;
        string Line(int factor) =>
            (fit.IsAxis[factor] ? "axis" : $"{100 * fit.Usage[factor]:F0}%").PadLeft(4) + $"  {view.Strongest(factor)}";
        PrintReliable(terminal, top, "rows  strongest loadings", Line, FactorFiles.Loadings);
        if (fit.Rows.Filled.Count > 0)
        {
            terminal.Result();
            terminal.Result(
                $"Filled in {Words.Count(fit.Rows.Filled.Count, "missing cell")}: see {FactorFiles.Completed}, "
                + $"and {FactorFiles.Missing} for how sure each is.");
        }
    }
}

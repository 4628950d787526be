using System.Text.Json.Nodes;
using CrmCore.Cli.Output;
using CrmCore.Report;

namespace CrmCore.Cli.Signatures;

internal sealed class SignatureResults(SignatureFit fit, ReportOptions options)
    : RunResults(new SignatureView(fit, options))
{
    private const int ColumnsListed = 10, ColumnsPrinted = 6;

    private SignatureView Signatures => (SignatureView)View;

    protected override void WriteTables(CsvFile csv)
    {
        csv.Write(SignatureFiles.Signatures, Signatures.Columns, View.Reliable.Count, null, fit.Signature);
        foreach ((string name, IReadOnlyList<string> header, var line) in SignatureFiles.OfRows(fit))
            csv.Write(name, header, fit.RowCount, options.RowLabels, row => line(Signatures.Rows[row]));
        if (fit.Model.Known is { } known)
            csv.Write(SignatureFiles.KnownExposures, known.Names, fit.RowCount, options.RowLabels, fit.KnownExposures);
    }

    protected override void Describe(int component, JsonObject entry)
    {
        entry["name"] = Signatures.Names[component];
        entry["known"] = fit.IsKnown(component);
        entry["rows"] = Signatures.RowsWith(component);
        entry["top_columns"] = Json.Array(Signatures.TopColumnNames(component, ColumnsListed));
    }

    protected override void AddToSummary(JsonObject summary)
    {
        (summary["rows"], summary["columns"]) = (fit.RowCount, fit.ColumnCount);
        summary["median_cosine"] = Json.Number(Signatures.MedianCosine);
        if (fit.Model.Known is { } catalogue)
            summary["unused_known"] = Json.Array(catalogue.Names.Except(Signatures.Names));
    }

    protected override void PrintAnswer(Terminal terminal, int? top)
    {
        string[] names = [.. Signatures.Names.Select((name, signature) =>
            fit.Model.Known is null ? "" : (fit.IsKnown(signature) ? Words.Shorten(name, 16) : "new") + "  ")];
        string heading = fit.Model.Known is null ? "" : "name  ";
        int width = names.Append(heading).Max(name => name.Length);
        PrintReliable(
            terminal, top, $"   rows  {heading.PadRight(width)}top columns",
            signature => $"{Signatures.RowsWith(signature),7:N0}  {names[signature].PadRight(width)}"
                + string.Join(' ', Signatures.TopColumnNames(signature, ColumnsPrinted)),
            SignatureFiles.Signatures);
    }
}

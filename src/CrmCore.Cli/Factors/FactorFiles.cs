using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CrmCore.Cli.Output;
using CrmCore.Report;

namespace CrmCore.Cli.Factors;

/// <summary>The files that have a line for each row or missing cell, of the fitted table or of a new one.</summary>
internal static partial class FactorFiles
{
    public const string Loadings = "loadings.csv", Scores = "scores.csv";
    public const string Completed = "completed.csv", Missing = "missing.csv";

    public static string[] OfRows(int imputations) =>
        [Scores, Completed, Missing, .. Enumerable.Range(1, imputations).Select(Imputation)];

    public static bool IsOurs(string name) =>
        name is Loadings or Scores or Completed or Missing || ImputationPattern().IsMatch(name);

    public static JsonObject ByColumn(MixedTable table, Func<int, JsonNode?> valueOf) =>
        new(table.Columns.Select((column, at) => KeyValuePair.Create(column.Name, valueOf(at))));

    public static void WriteRows(CsvFile csv, FactorFit fit, FactorRows rows, TypedTable typed)
    {
        (double[,] scores, int factors) = (rows.Scores(), fit.FactorCount);
        csv.Write(Scores, Words.Numbered("factor", factors), typed.File.Rows, typed.File.RowLabels, (row, line) =>
        {
            for (int factor = 0; factor < factors; factor++)
                line.Add((float)scores[row, factor]);
        });

        Func<double, string>[] spellings = [.. rows.Data.Columns.Zip(fit.Types, typed.Spelling)];
        typed.Write(csv, Completed, rows.Completed(), spellings);
        WriteMissing(csv, rows, typed.File.RowLabels);
        int imputations = fit.Model.Imputations;

        // A time limit can leave a run with too few draws of its own.
        FactorRows drawn = imputations <= rows.DrawCount ? rows : fit.Apply(rows.Data);
        foreach ((int index, MixedTable table) in imputations > 0 ? drawn.Imputations(imputations).Index() : [])
            typed.Write(csv, Imputation(index + 1), table, spellings);
    }

    private static string Imputation(int number) => $"completed-{number}.csv";

    private static void WriteMissing(CsvFile csv, FactorRows rows, IReadOnlyList<string>? labels)
    {
        IReadOnlyList<FilledCell> cells = rows.Filled;
        string[] header = ["row", "column", "value", "lower", "upper", "probability"];
        csv.Write(Missing, labels is null ? header : ["id", .. header], cells.Count, null, (index, line) =>
        {
            FilledCell cell = cells[index];
            MixedColumn column = rows.Data.Columns[cell.Column];
            line.AddText(labels?[cell.Row]);
            line.Add(cell.Row + 1);
            line.AddText(column.Name);
            foreach (double value in (ReadOnlySpan<double>)[cell.Value, cell.Lower, cell.Upper])
                line.AddCell(column.Spell(value) ?? "", isNumber: column.Levels is null);
            line.AddCell(double.IsNaN(cell.Probability) ? "" : $"{cell.Probability:0.###}", isNumber: true);
        });
    }

    [GeneratedRegex(@"^completed-[0-9]+\.csv$")]
    private static partial Regex ImputationPattern();
}

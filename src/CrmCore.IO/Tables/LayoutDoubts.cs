using System.Text.RegularExpressions;
using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Signs that a table's rows or columns are not what they were taken for.</summary>
internal static partial class LayoutDoubts
{
    public static void WarnIfLabelsAreValues(TableLayout layout, ColumnChoice choice, ReadLog log)
    {
        int column = choice.Label;
        (CellParser parser, ColumnSurvey survey) = (layout.Parser, layout[column]);
        if (RowLabels.IsLabelName(survey.Name) || survey.IsId)
            return;
        SampleRow? odd = layout.Body.FirstOrDefault(row => survey.HoldsText
            ? parser.Kind(row[column]) != CellKind.Missing && !char.IsLetter(row[column][0])
            : parser.Kind(row[column]) == CellKind.Number && !double.IsInteger(parser.Value(row[column])));
        if (odd is not null)
        {
            log.Warnings.Add(
                $"{layout.Rows.Place(odd.Line)}: took {choice.Describe(column)}, with {Problem.Quote(odd[column])}, " +
                "for row labels. If it is data, pass --id-column none.");
        }
        else if (survey.HoldsText && survey.Filled.Count >= 10 && 3 * survey.Distinct <= survey.Filled.Count)
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took {choice.Describe(column)} for row labels, though its values repeat. " +
                $"If it is data, pass --categories {choice.AsFlag([column])}.");
        }
    }

    /// <summary>Of columns that are fitted: a first one that numbers the rows, and ids of groups.</summary>
    public static void WarnIfValuesAreIds(TableLayout layout, ColumnChoice choice, int[] columns, ReadLog log)
    {
        if (choice.Label < 0 && layout.HasHeader && columns is [int first, _, ..] && first == layout.Columns[0] &&
            RowLabels.Rise(layout[first]))
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took {choice.Describe(first)} for data, though it only rises from row to row. " +
                $"If it numbers the rows, pass --id-column {choice.AsFlag([first])}");
        }
        if (columns.Where(column => layout[column] is { IsId: true, HoldsWholeNumbers: true }).ToArray() is [_, ..] ids)
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took {Problem.List([.. ids.Select(choice.Name)])} for measurements. " +
                $"If they are codes, pass --categories {choice.AsFlag(ids)} or --drop {choice.AsFlag(ids)}");
        }
    }

    /// <summary>Of levels or variables, which are easily typed in two ways.</summary>
    public static void WarnIfAlike(IEnumerable<string> names, string place, ReadLog log)
    {
        if (names.GroupBy(name => name.TrimEnd('.').ToUpperInvariant()).FirstOrDefault(same => same.Count() > 1)
            is { } alike)
        {
            log.Warnings.Add(
                $"{place}: kept {Problem.List([.. alike])} apart, though only their case or a full stop differs.");
        }
    }

    public static void WarnIfColumnsAreSamples(TableLayout layout, ColumnChoice choice, ReadLog log)
    {
        if (layout.Options.Transpose is null && choice is { Label: >= 0, KeptNames: [string first, _, _, ..] names } &&
            layout[choice.Label].HoldsText && names.All(SampleName().IsMatch) &&
            !layout[choice.Label].Filled.All(SampleName().IsMatch))
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took the rows for the samples, but the columns have names such as " +
                $"{Problem.Quote(first)}. If they are the samples, pass --transpose; if not, --no-transpose.");
        }
    }

    /// <summary>A numbered sample or document, a file, an accession or a cell's barcode.</summary>
    [GeneratedRegex(
        """
        ^(?i:s|sample|d|doc|document|text|cell|patient|subject|donor)[_\ .-]?[0-9]+$|\.(txt|pdf|bam)$
        |^(GSM|[SE]RR|PD)[0-9]{4}|^TCGA[.-]|[ACGT]{12}
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex SampleName();
}

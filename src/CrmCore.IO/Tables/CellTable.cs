using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>A table of text cells, read as numbers.</summary>
internal sealed class CellTable : ITableSource
{
    /// <summary>After a bad cell, so many more rows are searched for other columns at fault.</summary>
    private const int RowsSearched = 100_000;

    private readonly CellParser parser;
    private readonly Purpose purpose;
    private readonly ReadLog log;
    private readonly ColumnTotals totals;
    private Occurrences valueless;

    public CellTable(TableLayout layout, Purpose purpose, ExpectedColumns? expected, ReadLog log)
    {
        (Layout, parser, this.purpose, this.log) = (layout, layout.Parser, purpose, log);
        log.Format = layout.Rows.Format;
        Body = new BodyRows(layout, log);
        Plan = new ColumnPlan(layout, Body, purpose, expected, log);
        parser.LearnMark(layout.Body.SelectMany(row => Columns.Kept.Select(column => row[column])), layout.Rows);
        totals = new ColumnTotals(Columns.Kept.Length);
    }

    public TableLayout Layout { get; }

    public BodyRows Body { get; }

    public ColumnPlan Plan { get; }

    /// <summary>For <see cref="Purpose.Cells"/>: by kept column, its first cell that gave no number, and why.</summary>
    public Dictionary<int, Fault> Faults { get; } = [];

    public ColumnChoice Columns => Plan.Columns;

    public long DeclaredRows => 0;

    public ReadOnlySpan<char> Label => Plan.Labels.Length > 1
        ? RowLabels.Join([.. Plan.Labels.Select(column => Body[column].ToString())])
        : Body[Plan.Labels is [int only] ? only : -1];

    public bool Read(Span<double> row)
    {
        while (Body.Read())
        {
            bool anyValue = ParseCells(row);
            if (Faults.Count > 0 && purpose != Purpose.Cells)
                throw RefuseAll(row);
            if (!anyValue && Columns.Label >= 0 && Label.IsEmpty && !Layout.Options.KeepEmptyRows)
            {
                Body.Skip();
                continue;
            }
            if (IsTotalRow(row))
                continue;
            if (!anyValue)
                valueless.Add(new Occurrences(1, Body.Line));
            totals.Add(row, Body.Line);
            return true;
        }
        WarnAtEnd();
        return false;
    }

    /// <summary>
    /// One refusal for all these faults: the first in full, then the others' columns, then the remedy.
    /// </summary>
    public InvalidDataException Refuse(IReadOnlyList<Fault> faults)
    {
        Fault first = faults[0];
        int[] text = [.. faults.Select(fault => fault.Column).Where(IsText)];
        IEnumerable<string> others = faults.Skip(1).Take(Problem.LongestList).Select(fault =>
            $"{Columns.Describe(fault.Column)} with {Problem.Quote(fault.Cell)} in {Layout.Rows.Unit} {fault.Line}");
        string message = first.Cause + Hint(first);
        if (faults.Count > 1)
        {
            int more = faults.Count - 1 - Problem.LongestList;
            message += $" Also at fault: {string.Join("; ", others)}{(more > 0 ? $"; and {more} more" : "")}.";
        }
        if (text.Length > 0)
        {
            string flag = Columns.AsFlag(text);
            message += $" Leave out the text with --drop {flag}";
            if (purpose == Purpose.Numbers && !text.Any(column => Layout[column] is { IsVaried: true, Distinct: > 12 }))
                message += $" or make a column of each level with --categories {flag}";
            if (text.Length == 1 && Columns.Label < 0)
                message += $" or label the rows with --id-column {flag}";
        }
        return Problem.In($"{Layout.Rows.Place(first.Line)}, {Columns.Describe(first.Column)}", message);
    }

    public void Dispose() => Layout.Rows.Dispose();

    private bool IsText(int column) => Layout[column].HoldsText && Layout[column].Rule(false) is not UnitRule;

    /// <summary>Fills the row, and returns false if all its cells are missing.</summary>
    private bool ParseCells(Span<double> row)
    {
        int[] kept = Columns.Kept;
        ColumnRule?[] rules = Plan.Rules;
        bool anyValue = kept.Length == 0;
        for (int i = 0; i < kept.Length; i++)
        {
            ReadOnlySpan<char> cell = Body[kept[i]];
            string? cause =
                rules[i] is { } rule ? rule.Parse(cell, parser, out row[i]) : parser.Parse(cell, out row[i]);
            anyValue |= cause is not null || !double.IsNaN(row[i]);
            if (cause is null)
                continue;
            row[i] = double.NaN;
            if (!Faults.ContainsKey(i))
                Faults[i] = new Fault(kept[i], Body.Line, cell.ToString(), cause);
        }
        return anyValue;
    }

    private InvalidDataException RefuseAll(Span<double> row)
    {
        // A whole row of words is one fault, not one in every column.
        if (Faults.Count == row.Length && row.Length > 1 && !Faults.Values.Any(fault => IsText(fault.Column)) &&
            Faults.Values.All(fault => parser.Kind(fault.Cell) == CellKind.Text))
        {
            return Problem.In(
                $"{Body.Place}, {Columns.Describe(Columns.Kept[0])}",
                Faults[0].Cause + (Layout.Rows.HasHeader is null
                    ? $" If this row names the columns, pass --skip-lines {Body.Line - 1}; if it is a note, remove it."
                    : " Nor is any other cell of the row."));
        }
        try
        {
            for (int searched = 0; searched < RowsSearched && Faults.Count < row.Length && Body.Read(); searched++)
                ParseCells(row);
        }
        catch (InvalidDataException)
        {
            // The fault that came first is the one to report.
        }
        return Refuse([.. Faults.Values.OrderBy(fault => fault.Line)]);
    }

    private string Hint(Fault fault)
    {
        ReadOnlySpan<char> cell = fault.Cell;
        if (parser.Kind(fault.Cell) != CellKind.Text)
            return "";
        if (cell is ['(', .., ')'] or [_, .., '-'] && NumberText.IsNumber(cell.Trim("()-")))
            return " Write a negative number with a minus sign before it.";
        if (!Unit.TrySplit(cell, out _, out _))
        {
            return IsText(fault.Column) || purpose == Purpose.Counts ? ""
                : " If it is missing, name it with --missing.";
        }
        return purpose == Purpose.Counts ? " Give raw counts."
            : Layout[fault.Column].Rule(false) is null ? " Give the unit in all cells of the column, or in none."
            : "";
    }

    /// <summary>A row is left out only if it is called a total and is one.</summary>
    private bool IsTotalRow(ReadOnlySpan<double> row)
    {
        if (!ColumnTotals.IsName(Label))
            return false;
        bool adds = totals.Match(row);
        if (totals.FirstCalledTotal())
        {
            if (adds)
            {
                log.Drop(Body.Place, $"skipped the row {Problem.Quote(Label)}", "It is the sum of the rows above it.");
            }
            else if (purpose != Purpose.Counts)
            {
                log.Warnings.Add(
                    $"{Body.Place}: kept the row {Problem.Quote(Label)} as data. If it is a sum, remove it.");
            }
        }
        return adds;
    }

    private void WarnAtEnd()
    {
        Body.WarnAtEnd();
        if (valueless.Count > 0)
        {
            log.Warnings.Add(
                $"{Layout.Rows.Place(valueless.FirstLine)}: kept {Problem.Count(valueless.Count, "row")} " +
                "with no values.");
        }
        if (parser.AssumedThousands is var (cell, value))
        {
            log.Warnings.Add(
                $"{Layout.Rows.Name}: read {Problem.Quote(cell)} as {value:F0}, going by the other cells' decimal " +
                "mark. If that is wrong, set --decimal.");
        }
        if (totals.LastRowIsTotal() is { } line)
        {
            log.Warnings.Add(
                $"{Layout.Rows.Place(line)}: the last row is the sum of the others. If it is a total, remove it.");
        }
    }

    /// <summary>A cell that gave no number.</summary>
    internal sealed record Fault(int Column, long Line, string Cell, string Cause);
}

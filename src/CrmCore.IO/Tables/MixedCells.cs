using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Collects a table of any column types, with each cell both as it was typed and as a number.</summary>
internal static class MixedCells
{
    /// <summary>With more distinct numbers than this, a word among them is a typo rather than a level.</summary>
    private const int MostLevels = 12;

    private const int BytesPerCell = 40;

    public static CellData Read(CellTable table, bool forModel, ReadLog log)
    {
        (ColumnChoice choice, string name) = (table.Columns, table.Layout.Rows.Name);
        int[] kept = choice.Kept;
        if (kept.Length == 0)
            throw Problem.In(name, "no column is left. Check --columns, --drop and --id-column.");
        PackedStrings[] cells = [.. kept.Select(_ => new PackedStrings())];
        List<double>[] numbers = [.. kept.Select(_ => new List<double>())];
        var labels = new PackedStrings();
        for (var row = new double[kept.Length]; table.Read(row); labels.Add(table.Label))
        {
            Limits.CheckMemory(name, (double)labels.Count * kept.Length * BytesPerCell);
            for (int i = 0; i < kept.Length; i++)
            {
                cells[i].Add(table.Body[kept[i]]);
                numbers[i].Add(row[i]);
            }
        }
        if (labels.Count == 0)
            throw Problem.In(name, "there is a header but no rows.");

        CellColumn[] columns = [.. kept.Select((_, i) => Column(table, i, cells[i], [.. numbers[i]], forModel, log))];
        CellTable.Fault[] faults = [.. table.Faults.Where(pair => IsMistyped(table, pair.Key, columns[pair.Key]))
            .Select(pair => pair.Value).OrderBy(fault => fault.Line)];
        if (faults.Length > 0)
            throw table.Refuse(faults);
        string[] empty = [.. columns.Where((column, i) => !column.IsData && !table.Plan.Aside.Contains(kept[i]))
            .Select(column => column.Name)];
        if (empty.Length > 0)
            log.Drop(name, $"left out {Problem.List(empty)} for having no values", "Nothing can be learned of it.");

        Reading reading = log.OfTable(labels.Count, columns.Count(column => column.IsData));
        return new CellData(columns, choice.Label < 0 ? null : labels, choice.LabelName, reading, log.Warnings)
        {
            HasHeader = choice.KeptNames is not null,
            LabelPosition = kept.Count(column => column < choice.Label),
        };
    }

    private static CellColumn Column(
        CellTable table, int index, PackedStrings cells, double[] numbers, bool forModel, ReadLog log)
    {
        CellParser parser = table.Layout.Parser;
        int column = table.Columns.Kept[index];
        ColumnRule? rule = table.Plan.Rules[index];
        bool levels = table.Layout[column].HoldsText && rule is null, none = false;
        var missing = new bool[numbers.Length];

        // Beside "+", as in test results, a dash is the other level.
        bool signs = levels && table.Layout.Options.Missing?.Contains("-") != true && cells.Contains("+");
        for (int row = 0; row < missing.Length; row++)
        {
            string cell = cells[row];
            missing[row] = double.IsNaN(numbers[row]) && (levels ? parser.IsMissingLevel(cell)
                : parser.IsMissingWord(cell) || parser.IsMissing(parser.Value(cell)));
            none |= levels && !missing[row] && parser.IsMissingWord(cell);
            missing[row] &= !(signs && cell == "-");
            if (rule is YesNoRule || CellParser.TryTruth(cell, out _))
                numbers[row] = double.NaN;
        }
        bool aside = table.Plan.Aside.Contains(column);
        if (none && !aside)
        {
            log.Warnings.Add(
                $"{table.Layout.Rows.Name}, {table.Columns.Describe(column)}: took 'None' for a level. " +
                "If it stands for a missing value, pass --missing None.");
        }
        string name = table.Columns.KeptNames?[index] ?? table.Columns.Name(column);
        return new CellColumn(name, cells, numbers, missing, (rule as UnitRule)?.Unit ?? default, parser.Mark)
        {
            Number = column + 1,
            IsData = !aside && (forModel || missing.Contains(false)),
        };
    }

    /// <summary>
    /// Whether a column is one of numbers all the same, so that its bad cell must not pass for a level.
    /// </summary>
    private static bool IsMistyped(CellTable table, int index, CellColumn column)
    {
        if (!column.IsData || table.Layout.Options.Categories is { } named &&
            table.Layout.FindAll(named, "--categories").Contains(table.Columns.Kept[index]))
        {
            return false;
        }
        double[] numbers = [.. column.Numbers.Where(double.IsFinite)];
        int filled = Enumerable.Range(0, column.Cells.Count).Count(row => !column.IsMissing(row));
        bool measured = numbers.Any(number => !double.IsInteger(number)) || numbers.Distinct().Count() > MostLevels;
        return (measured && 2 * numbers.Length > filled) || table.Layout[table.Columns.Kept[index]].Texts == 0 &&
            table.Layout.Parser.Kind(table.Faults[index].Cell) == CellKind.Number;
    }
}

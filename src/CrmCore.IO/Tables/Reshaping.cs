using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Rearranges a long or a transposed table, in memory, into one with a sample in each row.</summary>
internal static class Reshaping
{
    /// <summary>The layout of the rearranged table, or the given one if it needs no change.</summary>
    public static TableLayout Apply(TableLayout layout, Purpose purpose, ExpectedColumns? expected, ReadLog log)
    {
        if (LongForm.Find(layout, purpose) is { } form)
        {
            if (layout.Options.Transpose == true)
                form = form with { Row = form.Variable, Variable = form.Row };
            return Widen(layout, form, purpose, expected, log);
        }
        return layout.Options.Transpose == true ? Turn(layout, expected, log) : layout;
    }

    private static TableLayout Turn(TableLayout layout, ExpectedColumns? expected, ReadLog log)
    {
        TableReadOptions options = layout.Options;
        string[]? Own(IReadOnlyList<string>? names) =>
            names?.Where(name => NameLookup.Matches(layout.Names, name)).ToArray();
        int[] all = [.. layout.Columns.Except(layout.FindAll(Own(options.Drop), "--drop"))];
        bool HoldsNames(int column) =>
            layout[column].HoldsText && (column == all[0] || layout[column].IsVaried || layout[all[^1]].Texts == 0);
        bool IsIndex(int column) =>
            layout.HasHeader && (layout.Names[column] == "" || layout[column].IsId || layout.Rows.HasIndex);
        int[] labels = options.IdColumn switch
        {
            "none" => [],
            string name => [layout.Find(name, "--id-column")],
            _ => [.. all.TakeWhile(column => HoldsNames(column) || (column == all[0] && IsIndex(column)))],
        };
        labels = labels.Length == all.Length ? [.. labels.Take(1)] : labels;
        int[] picked = layout.FindAll(Own(options.Columns), "--columns");
        int[] samples = [.. (picked.Length > 0 ? picked : all).Except(labels)];
        int[] texts = [.. samples.Where(column => layout[column].HoldsText)];
        if (texts.Length > 0 && 2 * samples.Count(column => layout[column].Texts == 0) > samples.Length)
        {
            throw Problem.In(
                layout.Rows.Name,
                "some columns hold text where the samples hold numbers. Leave them out with --drop " +
                NameLookup.AsFlag(layout.Names, texts));
        }

        var body = new BodyRows(layout, log);
        (int rows, Func<int, int, string> cell) = body.Hold();
        body.WarnAtEnd();
        string[] Line(string corner, Func<int, string> value) =>
            [.. layout.HasHeader ? [corner] : Array.Empty<string>(), .. Enumerable.Range(0, rows).Select(value)];
        string[]? header =
            labels.Length == 0 ? null : Line("", row => RowLabels.Join([.. labels.Select(label => cell(row, label))]));
        log.Labels = layout.HasHeader ? "the header" : null;
        return Rebuild(
            layout, $"{layout.Rows.Name} (transposed)", $"{layout.Rows.Format}, a sample in each column", rows, header,
            samples.Select(column => Line(layout.Names[column], row => cell(row, column))), layout.HasHeader, expected,
            log);
    }

    private static TableLayout Widen(
        TableLayout layout, LongForm form, Purpose purpose, ExpectedColumns? expected, ReadLog log)
    {
        var body = new BodyRows(layout, log);
        (int lines, Func<int, int, string> cell) = body.Hold();
        body.WarnAtEnd();
        IEnumerable<int> all = Enumerable.Range(0, lines);
        bool Follows(int column, int key) =>
            all.Select(line => (cell(line, key), cell(line, column))).Distinct().CountBy(pair => pair.Item1)
                .All(values => values.Value == 1);

        // A column that follows neither key is part of one: a view qualifies the variable, and a visit the row.
        int[] ofRow = [.. form.Others.Where(column => Follows(column, form.Row))];
        int[] free = [.. form.Others.Except(ofRow).Where(column => !Follows(column, form.Variable))];
        int[] views = [.. free.Where(column => NumberText.IsWord(layout.Names[column], "view"))];
        int[] rowKey = [form.Row], variableKey = [form.Variable, .. views];
        string Key(int[] columns, int line) =>
            NameLookup.Normalize(string.Join(' ', columns.Select(column => cell(line, column))));
        if (all.DistinctBy(line => (Key(rowKey, line), Key(variableKey, line))).Count() < lines)
            rowKey = [form.Row, .. free.Except(views)];
        int[] carried = [.. ofRow.Where(column => purpose == Purpose.Cells || !layout[column].HoldsText)];
        if (form.Others.Except([.. rowKey, .. variableKey, .. carried]).ToArray() is [_, ..] unused)
            log.Notes.Add($"left out {Problem.List([.. unused.Select(column => layout.Names[column])])}");

        OrderedDictionary<string, int> variables = [];
        OrderedDictionary<string, Dictionary<int, int>> rows = [];
        for (int line = 0; body.Read(); line++)
        {
            (string row, string variable) = (Key(rowKey, line), Key(variableKey, line));
            variables.TryAdd(variable, variables.Count);
            if (!rows.TryGetValue(row, out Dictionary<int, int>? found))
                rows[row] = found = [];
            if (variable == "" || !found.TryAdd(variables[variable], line))
            {
                throw Problem.In(
                    body.Place,
                    (variable == "" ? "the variable has no name" : $"{Problem.Quote(row)} has a second value of " +
                        Problem.Quote(variable)) + ". A long table needs one line for each row and variable. " +
                    "If it is not one, pass --long none.");
            }
        }

        LayoutDoubts.WarnIfAlike(variables.Keys, layout.Rows.Name, log);
        string[] Row(KeyValuePair<string, Dictionary<int, int>> row) =>
        [
            row.Key,
            .. carried.Select(column => cell(row.Value.Values.First(), column)),
            .. variables.Values.Select(one => row.Value.TryGetValue(one, out int line) ? cell(line, form.Value) : ""),
        ];
        log.Labels = string.Join(" and ", rowKey.Select(column => $"column {column + 1}"));
        if (form.IsGuess)
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took this for a long table. If each line is a row, pass --long none.");
        }
        else if (layout.Options.LongForm is null)
        {
            log.Notes.Add("to read the lines as rows instead, pass --long none");
        }
        return Rebuild(
            layout, $"{layout.Rows.Name} (in wide form)", form.Describe(layout), variables.Count,
            [layout.Names[form.Row], .. carried.Select(column => layout.Names[column]), .. variables.Keys],
            rows.Select(Row), true, expected, log);
    }

    /// <summary>
    /// Names among the options that matched the file's own columns are used up; the rest are variables.
    /// </summary>
    private static TableLayout Rebuild(
        TableLayout old, string name, string format, int columns, string[]? header, IEnumerable<string[]> rows,
        bool labelled, ExpectedColumns? expected, ReadLog log)
    {
        if (columns > Limits.Columns)
            throw Problem.In(name, $"there are {columns} columns, and the limit is {Limits.Columns}.");
        if (columns == 0)
            throw Problem.In(old.Rows.Name, "there is a header but no rows.");
        string[]? Left(IReadOnlyList<string>? names) =>
            names?.Where(one => !NameLookup.Matches(old.Names, one)).ToArray();
        TableReadOptions options = old.Options with
        {
            IdColumn = labelled ? "1" : "none",
            Transpose = false,
            Columns = Left(old.Options.Columns),
            Drop = Left(old.Options.Drop),
        };
        var kind = new RecordRows.Kind(format, IsTyped: old.Rows.IsTyped, Separator: old.Rows.Separator);
        var layout = new TableLayout(new RecordRows(name, kind, header, rows), options, expected, log);
        old.Rows.Dispose();
        return layout;
    }
}

using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>What a table is read as.</summary>
internal enum Purpose
{
    Numbers,

    /// <summary>Columns of any type, so text is data.</summary>
    Cells,

    /// <summary>Counts, whose headings are words that mean nothing to the reader.</summary>
    Counts,
}

/// <summary>What each column of a table is for, and how its cells become numbers.</summary>
internal sealed class ColumnPlan
{
    private readonly TableLayout layout;
    private readonly Purpose purpose;
    private readonly ReadLog log;
    private readonly HashSet<string> known;
    private readonly HashSet<int> asked;

    /// <summary>The levels that a model has of each category, by the category's name.</summary>
    private readonly ILookup<string, string> knownLevels;

    public ColumnPlan(TableLayout layout, BodyRows body, Purpose purpose, ExpectedColumns? expected, ReadLog log)
    {
        (this.layout, this.purpose, this.log) = (layout, purpose, log);
        TableReadOptions options = layout.Options;
        known = [.. expected?.Names ?? []];
        knownLevels = known.Except(layout.Names).Select(name => name.Split('=', 2)).Where(parts => parts.Length == 2)
            .ToLookup(parts => parts[0], parts => parts[1]);
        int[] categories = layout.FindAll(options.Categories, "--categories");
        asked = [.. categories, .. layout.FindAll(options.Columns, "--columns")];

        Columns = new ColumnChoice(layout.Rows.Name, layout.Names, options, LikelyLabel(), layout.Spacers);
        Labels = Columns.Label < 0 ? [] : [Columns.Label];
        if (purpose == Purpose.Counts)
            JoinLeadingLabels();
        else if (!options.FirstRules && options.IdColumn != "none")
            SetAside(column => layout[column].IsId && layout[column].IsVaried, "as ids");
        if (purpose != Purpose.Counts)
            SetAside(column => layout[column].IsRemarks && Rule(column) is null, "as remarks");
        else if (Columns.Kept is [.., int last] && layout[last] is { HoldsText: true, IsRemarks: true })
            SetAside(column => column == last, "as remarks");

        Dictionary<int, string[]> levels = purpose == Purpose.Numbers ? Levels(categories, body) : [];
        Columns.Replace(column => levels.TryGetValue(column, out string[]? all)
            ? all.Select(level => $"{Columns.Name(column)}={level}")
            : [Columns.Name(column)]);
        if (expected?.Names is { } names && Columns.KeepOnly(names) is { Length: > 0 } unknown)
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: left out the columns that the model lacks: {Problem.List(unknown)}.");
        }
        Rules = [.. Columns.Kept.Select((column, i) => !levels.TryGetValue(column, out string[]? all) ? Rule(column)
            : new LevelRule(all[i - Array.IndexOf(Columns.Kept, column)]))];
        Report();
    }

    public ColumnChoice Columns { get; }

    /// <summary>The columns whose cells are joined into a row's label.</summary>
    public int[] Labels { get; private set; }

    /// <summary>For each kept column its rule, or null for plain numbers.</summary>
    public ColumnRule?[] Rules { get; }

    /// <summary>The columns of remarks and of further ids. Only <see cref="Purpose.Cells"/> keeps them.</summary>
    public HashSet<int> Aside { get; } = [];

    private bool IsWanted(int column) =>
        asked.Contains(column) || known.Contains(layout.Names[column]) || knownLevels.Contains(layout.Names[column]);

    private ColumnRule? Rule(int column) => purpose == Purpose.Counts ? null : layout[column].Rule(IsWanted(column));

    private int LikelyLabel()
    {
        int[] columns = layout.Columns;
        if (columns.Length < 2)
            return -1;
        ColumnSurvey first = layout[columns[0]];
        bool index = layout.Rows.HasIndex || (layout.HasHeader && first.Name == "");
        if (purpose == Purpose.Counts)
        {
            bool numbered = first.IsKey && (first.IsId || RowLabels.IsLabelName(first.Name));
            // pandas and R number the rows even beside a column of labels.
            if (index && layout[columns[1]] is { HoldsText: true, IsKey: true } && RowLabels.Rise(first))
                return columns[1];
            return index || first.HoldsText || numbered || IsUnlikeCounts(columns) ? columns[0]
                : layout[columns[^1]] is { HoldsText: true, IsKey: true, IsRemarks: false } ? columns[^1]
                : columns.FirstOrDefault(IsIdAmongCounts, -1);
        }

        int[] free = [.. columns.Where(column => !IsWanted(column))];
        bool leads = free.Contains(columns[0]);
        bool IsNames(int column) => layout[column].HoldsText && (layout.Options.FirstRules ||
            ((Rule(column) is null || layout[column].IsId || RowLabels.IsLabelName(layout[column].Name)) &&
                (purpose == Purpose.Numbers || layout[column].IsVaried)));
        if (leads && (index || RowLabels.IsIdName(first.Name) || (IsNames(columns[0]) && !IsSparseRemarks(first))))
            return columns[0];
        return free.Where(column => !layout.Options.FirstRules && layout[column].IsId &&
                (column == columns[0] || layout[column].IsVaried))
            .Concat(columns.Where(column => RowLabels.IsLabelName(layout.Names[column]) && IsNames(column) &&
                !knownLevels.Contains(layout.Names[column]) && !asked.Contains(column) &&
                !(purpose == Purpose.Cells && IsWanted(column))))
            .FirstOrDefault(-1);
    }

    /// <summary>A word may be called id too, but then it is mostly absent.</summary>
    private bool IsIdAmongCounts(int column) =>
        RowLabels.MayBeId(layout.Names[column]) && layout[column] is { IsId: true } ids &&
        (ids.IsKey || (ids.Name.Length > "uuid".Length && !ids.Filled.Contains("0")));

    /// <summary>Whether the first column numbers the rows, or holds values of its own above every count.</summary>
    private bool IsUnlikeCounts(int[] columns)
    {
        if (layout.Options.IdColumn is not null || layout[columns[0]] is not { IsKey: true, Filled.Count: >= 8 } first)
            return false;
        double[] values = [.. first.Filled.Select(layout.Parser.Value)];
        double least = values.Min();
        bool unlike = values.Index().All(value => value.Item == least + value.Index) ||
            (layout.Body.Any(row => row.Cells.Contains("0")) &&
                layout.Body.All(row => columns.Skip(1).All(column => layout.Parser.Value(row[column]) < least)));
        if (unlike)
        {
            log.Warnings.Add(
                $"{layout.Rows.Name}: took column {columns[0] + 1} for row labels. If it holds counts, pass " +
                "--id-column none.");
        }
        return unlike;
    }

    private bool IsSparseRemarks(ColumnSurvey column) =>
        !layout.Options.FirstRules && column.IsRemarks && column.Filled.Count < layout.Body.Length;

    /// <summary>Counts may have several columns of labels, such as a mutation and its context.</summary>
    private void JoinLeadingLabels()
    {
        if (layout.Options.IdColumn != "none")
        {
            bool IsIndex(int column) => column == 0 && layout.HasHeader && layout.Names[0] == "";
            int[] ids = [.. Columns.Kept.Where(column => IsIndex(column) || IsIdAmongCounts(column))];
            if (ids.Length > 0)
                log.Notes.Add($"left out {Problem.List([.. ids.Select(Columns.Name)])} as ids");
            Columns.Replace(column => ids.Contains(column) ? [] : [Columns.Name(column)]);
        }
        if (layout.Options.IdColumn is not null)
            return;
        Labels = [.. Labels, .. Columns.Kept.TakeWhile(column => layout[column].HoldsText)];
        Columns.Replace(column => Labels.Contains(column) ? [] : [Columns.Name(column)]);
    }

    private void SetAside(Func<int, bool> test, string role)
    {
        int[] found = [.. Columns.Kept.Where(column => !Aside.Contains(column) && !IsWanted(column) && test(column))];
        if (found.Length == 0 || found.Length == Columns.Kept.Length)
            return;
        Aside.UnionWith(found);
        if (known.Count == 0)
        {
            log.Drop(
                layout.Rows.Name, $"left out {Problem.List([.. found.Select(Columns.Name)])} {role}",
                "To read such a column, name it among --columns.");
        }
        if (purpose != Purpose.Cells)
            Columns.Replace(column => Aside.Contains(column) ? [] : [Columns.Name(column)]);
    }

    /// <summary>A model's levels are known. Otherwise the whole table is read ahead, since one may be rare.</summary>
    private Dictionary<int, string[]> Levels(int[] categories, BodyRows body)
    {
        Dictionary<int, string[]> levels = Columns.Kept.Where(column => knownLevels.Contains(layout.Names[column]))
            .ToDictionary(column => column, column => knownLevels[layout.Names[column]].ToArray());
        int[] open = [.. categories.Intersect(Columns.Kept).Except(levels.Keys)];
        if (open.Length == 0 || known.Count > 0)
            return levels;
        (int rows, Func<int, int, string> cell) = body.Hold();
        foreach (int column in open)
        {
            levels[column] = [.. Enumerable.Range(0, rows).Select(row => cell(row, column)).Distinct()
                .Where(level => !layout.Parser.IsMissingLevel(level)).Order(StringComparer.Ordinal)];
            string place = $"{layout.Rows.Name}, {Columns.Describe(column)}";
            if (levels[column].Length > Limits.Levels)
            {
                throw Problem.In(
                    place, $"there are {levels[column].Length} levels, and the limit is {Limits.Levels}. Use --drop.");
            }
            LayoutDoubts.WarnIfAlike(levels[column], place, log);
            log.Notes.Add($"made {Problem.Count(levels[column].Length, "column")} of {Columns.Describe(column)}");
        }
        return levels;
    }

    private void Report()
    {
        log.Labels ??= Labels.Length == 0 ? null : string.Join(" and ", Labels.Select(Columns.Describe));
        string[] Ruled<T>() => [.. Columns.Kept.Where((_, i) => Rules[i] is T).Select(Columns.Name)];
        if (purpose == Purpose.Numbers && Ruled<YesNoRule>() is [_, ..] answers)
            log.Notes.Add($"read yes and no as 1 and 0 in {Problem.List(answers)}");
        if (Ruled<UnitRule>() is [_, ..] measures)
        {
            string[] units = [.. Rules.OfType<UnitRule>().Select(rule => rule.Unit.Key).Distinct()];
            log.Notes.Add($"read {Problem.List(measures)} as numbers, without {Problem.List(units)}");
        }
        if (purpose == Purpose.Counts)
            return;
        if (layout.Options.IdColumn is null && Columns.Label >= 0 && !layout.Rows.HasIndex)
            LayoutDoubts.WarnIfLabelsAreValues(layout, Columns, log);
        if (known.Count > 0 || layout.Options.FirstRules)
            return;
        LayoutDoubts.WarnIfColumnsAreSamples(layout, Columns, log);
        if (layout.Options.IdColumn != "none")
            LayoutDoubts.WarnIfValuesAreIds(layout, Columns, [.. Columns.Kept.Except([.. asked, .. Aside])], log);
    }
}

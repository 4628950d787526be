using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>A table with a line for each cell: its row's key, its variable's name and its value.</summary>
/// <param name="Row">The column of the rows' keys.</param>
/// <param name="Variable">The column of the variables' names.</param>
/// <param name="Value">The column of the values.</param>
/// <param name="Others">The columns that say more about the row or about the variable.</param>
internal sealed record LongForm(int Row, int Variable, int Value, int[] Others)
{
    private static readonly HashSet<string> ValueNames = Names(
        "value values val count counts n freq frequency tf score measurement result expression abundance");

    private static readonly HashSet<string> VariableNames = Names(
        "variable var feature key name measure metric parameter attribute item term word token gene trait analyte " +
        "indicator question marker lemma");

    /// <summary>Whether neither the user nor the headings say that the table is long.</summary>
    public bool IsGuess { get; init; }

    /// <summary>Recognises a long table by its headings, or by two columns of repeating keys before numbers.</summary>
    public static LongForm? Find(TableLayout layout, Purpose purpose)
    {
        TableReadOptions options = layout.Options;
        int[] columns = [.. layout.Columns.Except(DroppedColumns(layout))];
        if (options.LongForm is [string row, string variable, string value])
        {
            int[] three = [layout.Find(row, "--long"), layout.Find(variable, "--long"), layout.Find(value, "--long")];
            return three.Distinct().Count() == 3
                ? new LongForm(three[0], three[1], three[2], [.. columns.Except(three).Where(c => !IsIndex(layout, c))])
                : throw new ArgumentException("--long needs three different columns.");
        }
        if (options.LongForm is not null || options.Categories is not null || options.FirstRules ||
            columns.Length is < 3 or > 8 || layout.Body.Length < 2)
        {
            return null;
        }

        columns = [.. columns.Where(column => !IsIndex(layout, column))];
        int Last(HashSet<string> names, int except) =>
            columns.LastOrDefault(column => column != except && names.Contains(layout.Names[column]), -1);
        int values = Last(ValueNames, -1), variables = Last(VariableNames, values);
        bool named = values >= 0 && variables >= 0;
        if (columns.Length < 3 || (columns.Length > 3 && !named))
            return null;
        bool valueNamed = values >= 0;
        values = valueNamed ? values : columns[^1];
        variables = variables >= 0 && variables != values ? variables : columns.Last(column => column != values);
        int[] rest = [.. columns.Except([values, variables])];
        int rows = rest.FirstOrDefault(column => layout[column].IsId, rest.MaxBy(column => layout[column].Distinct));
        var form = new LongForm(rows, variables, values, [.. rest.Except([rows])]);
        return form.Fits(layout, purpose, named, valueNamed) ? form with { IsGuess = !named } : null;
    }

    /// <summary>The file's own columns among <c>--drop</c>, whose other names are variables.</summary>
    public static int[] DroppedColumns(TableLayout layout) =>
        layout.FindAll(layout.Options.Drop?.Where(name => NameLookup.Matches(layout.Names, name)), "--drop");

    public string Describe(TableLayout layout)
    {
        string Name(int column) => layout.HasHeader ? Problem.Quote(layout.Names[column]) : $"column {column + 1}";
        return $"{layout.Rows.Format} in long form ({Name(Row)} by {Name(Variable)}, with {Name(Value)})";
    }

    private static HashSet<string> Names(string list) => new(list.Split(' '), StringComparer.OrdinalIgnoreCase);

    /// <summary>pandas and R number the lines of a long table as they do any other's.</summary>
    private static bool IsIndex(TableLayout layout, int column) =>
        column == 0 && layout.HasHeader && layout.Names[0] is "" or "Unnamed: 0" && layout[0].IsKey;

    /// <summary>Whether the lines of each row, or those of each variable, stand together.</summary>
    private bool IsGrouped(TableLayout layout) => new[] { Row, Variable }.Any(key => !layout[key].IsVaried &&
        layout.Body.Zip(layout.Body.Skip(1)).Count(pair => pair.First[key] != pair.Second[key]) < layout[key].Distinct);

    private bool Fits(TableLayout layout, Purpose purpose, bool named, bool valueNamed)
    {
        (ColumnSurvey rows, ColumnSurvey variables) = (layout[Row], layout[Variable]);
        int lines = layout.Body.Length;
        static bool IsKey(ColumnSurvey key) => key.HoldsText ? key.Rule(false) is null : key.HoldsWholeNumbers;
        if (!IsKey(rows) || !IsKey(variables) || variables.IsProse)
            return false;
        // Both keys of a long table of measurements come again and again, unless the sample shows only its start.
        bool SampleIsShort(ColumnSurvey other) => other.Distinct <= (lines > 500 ? 2 : 1);
        if (purpose != Purpose.Counts && ((rows.IsVaried && !SampleIsShort(variables)) ||
            (variables.IsVaried && !SampleIsShort(rows))))
        {
            return false;
        }
        // A table that is sorted by variable may show no row twice in its sample.
        bool repeats = rows.Distinct < lines || (variables.Distinct == 1 && lines > 100);
        if (named)
            return (repeats || purpose == Purpose.Counts) && (variables.HoldsText || purpose == Purpose.Counts);
        if (layout[Value].HoldsText && layout[Value].Rule(false) is not UnitRule)
            return false;
        bool unique = layout.Body.DistinctBy(line => (line[Row], line[Variable])).Count() == lines;
        if (purpose == Purpose.Counts && !variables.HoldsText)
            return unique && repeats && (valueNamed || (lines > 10 && (!layout.HasHeader || IsGrouped(layout))));
        // Two columns of labels, such as a mutation and its context, also come in unique pairs.
        return variables.HoldsText && repeats && unique && !Matrices.Orientation.AreMutations(
            [.. layout.Body.Select(line => RowLabels.Join([line[Row], line[Variable]]))]);
    }
}

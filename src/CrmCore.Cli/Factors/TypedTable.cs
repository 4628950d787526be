using CrmCore.Cli.Output;
using CrmCore.IO;

namespace CrmCore.Cli.Factors;

/// <summary>A file's cells as they were typed, the table that the model sees in them, and the way back.</summary>
internal sealed class TypedTable
{
    private readonly Dictionary<string, CellColumn> byName;

    /// <param name="file">The cells.</param>
    /// <param name="asked">The columns to model even if the reader took them for remarks or ids.</param>
    /// <param name="isText">Whether a column of this name holds text levels, whatever its cells look like.</param>
    public TypedTable(CellData file, IEnumerable<string> asked, Func<string, bool>? isText = null)
    {
        File = file;
        byName = file.Columns.ToDictionary(column => NameOf(column, file));
        HashSet<string> wanted = [.. asked];
        MixedColumn[] columns =
        [
            .. from column in file.Columns
               let name = NameOf(column, file)
               where column.IsData || wanted.Contains(name)
               select Convert(column, name, isText?.Invoke(name) ?? false),
        ];
        Table = columns.Length > 0
            ? new MixedTable(columns)
            : throw new InvalidDataException("The table has no column with values to model.");
    }

    public CellData File { get; }

    public MixedTable Table { get; }

    public static string NameOf(CellColumn column, CellData file) =>
        file.HasHeader ? column.Name : $"column_{column.Number}";

    /// <summary>Writes the file again, with its missing cells from a table, then any column that it lacks.</summary>
    public void Write(CsvFile csv, string name, MixedTable filled, IReadOnlyList<Func<double, string>> spellings)
    {
        Dictionary<string, int> places = filled.Columns.Index().ToDictionary(at => at.Item.Name, at => at.Index);
        List<(string Name, Action<int, CsvLines> Add)> columns = [];
        foreach (string heading in File.Columns.Select(column => NameOf(column, File)).Union(places.Keys))
        {
            CellColumn? typed = byName.GetValueOrDefault(heading);
            int place = places.GetValueOrDefault(heading, -1);
            void Add(int row, CsvLines line)
            {
                double value = place >= 0 && typed?.IsMissing(row) != false
                    ? filled.Columns[place].Values[row]
                    : double.NaN;
                if (double.IsNaN(value))
                    line.AddCell(typed?.Cells[row] ?? "", isNumber: typed is not null && IsNumber(typed, row));
                else
                    line.AddCell(spellings[place](value), isNumber: filled.Columns[place].Levels is null);
            }
            columns.Add((heading, Add));
        }
        if (File.RowLabels is { } labels)
            columns.Insert(File.LabelPosition, (File.LabelColumn ?? "id", (row, line) => line.AddText(labels[row])));

        csv.Write(name, [.. columns.Select(column => column.Name)], File.Rows, null, (row, line) =>
        {
            foreach ((_, Action<int, CsvLines> add) in columns)
                add(row, line);
        });
    }

    /// <summary>How the file writes a column's values. A level that is a number keeps its zeros, as in 01.</summary>
    public Func<double, string> Spelling(MixedColumn column, ColumnType type)
    {
        if (column.Levels is not null || !byName.TryGetValue(column.Name, out CellColumn? typed))
            return value => column.Spell(value)!;
        Dictionary<double, string> levels = [];
        for (int row = 0; row < File.Rows && type is not (ColumnType.Real or ColumnType.Positive); row++)
        {
            if (IsNumber(typed, row) && !levels.ContainsKey(typed.Numbers[row]))
                levels[typed.Numbers[row]] = typed.Cells[row];
        }
        return value => levels.GetValueOrDefault(value) ?? typed.Spell(value);
    }

    private static bool IsNumber(CellColumn column, int row) => !double.IsNaN(column.Numbers[row]);

    private static MixedColumn Convert(CellColumn column, string name, bool isText)
    {
        IEnumerable<int> rows = Enumerable.Range(0, column.Cells.Count);
        return !isText && rows.All(row => column.IsMissing(row) || IsNumber(column, row))
            ? MixedColumn.FromNumbers(name, [.. column.Numbers])
            : MixedColumn.FromTexts(name, rows.Select(row => column.IsMissing(row) ? null : column.Cells[row]));
    }
}

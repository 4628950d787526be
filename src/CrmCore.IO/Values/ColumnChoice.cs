using CrmCore.IO.Cells;

namespace CrmCore.IO.Values;

/// <summary>The columns of the model that new rows are meant for.</summary>
internal sealed record ExpectedColumns(int Count, IReadOnlyList<string>? Names);

/// <summary>Which of a file's columns are read as numbers, and which labels the rows.</summary>
internal sealed class ColumnChoice
{
    private readonly string[] names;

    /// <param name="file">The file's name, for messages.</param>
    /// <param name="header">A name for each of the file's columns, empty where it has none.</param>
    /// <param name="options">What the user asked for.</param>
    /// <param name="likelyLabel">The column that looks like labels, or -1.</param>
    /// <param name="spacers">Columns with neither a name nor values, which are no part of the table.</param>
    public ColumnChoice(string file, string[] header, TableReadOptions options, int likelyLabel, int[] spacers)
    {
        names = header;
        int[] Find(IReadOnlyList<string>? wanted, string flag) =>
            [.. (wanted ?? []).SelectMany(one => NameLookup.FindColumns(file, header, one, flag))];

        int[] picked = Find(options.Columns, "--columns"), dropped = Find(options.Drop, "--drop");
        Label = options.IdColumn switch
        {
            null => picked.Contains(likelyLabel) || dropped.Contains(likelyLabel) ? -1 : likelyLabel,
            "none" => -1,
            string name => NameLookup.FindColumn(file, header, name, "--id-column"),
        };
        IEnumerable<int> wanted = picked.Length > 0 ? picked : Enumerable.Range(0, header.Length).Except(spacers);
        Kept = [.. wanted.Except([Label, .. dropped])];
        KeptNames = header.Any(name => name.Length > 0) ? [.. Kept.Select(Name)] : null;
    }

    /// <summary>The file's columns that are read as numbers, from 0, in the order of the result.</summary>
    public int[] Kept { get; private set; }

    public string[]? KeptNames { get; private set; }

    /// <summary>The file's column of labels, or -1.</summary>
    public int Label { get; }

    public string? LabelName => Label >= 0 && names[Label].Length > 0 ? names[Label] : null;

    /// <summary>Where the labels come from, in words; null if there are none.</summary>
    public string? LabelSource => Label < 0 ? null : Describe(Label);

    public string Describe(int column) =>
        names[column].Length == 0 ? $"column {column + 1}" : $"column {column + 1} ({Problem.Quote(names[column])})";

    public string AsFlag(IEnumerable<int> columns) => NameLookup.AsFlag(names, columns);

    /// <summary>Reads each kept column once for each of the names that it is given, which may be none.</summary>
    public void Replace(Func<int, IEnumerable<string>> namesOf)
    {
        (int Column, string Name)[] all = [.. Kept.SelectMany(column => namesOf(column).Select(one => (column, one)))];
        Kept = [.. all.Select(pair => pair.Column)];
        KeptNames = KeptNames is null ? null : [.. all.Select(pair => pair.Name)];
    }

    /// <summary>Keeps the columns that the model knows, spelled as it spells them, and returns the others.</summary>
    public string[] KeepOnly(IReadOnlyList<string> known)
    {
        if (KeptNames is not { } found)
            return [];
        var exact = known.ToHashSet();
        ILookup<string, string> unmatched =
            known.Except(found).ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        string?[] matches = [.. found.Select(name => exact.Contains(name) ? name : unmatched[name].FirstOrDefault())];
        Kept = [.. Kept.Where((_, i) => matches[i] is not null)];
        KeptNames = [.. matches.OfType<string>()];
        return [.. found.Where((_, i) => matches[i] is null)];
    }

    public string Name(int column) => names[column].Length > 0 ? names[column] : $"column {column + 1}";
}

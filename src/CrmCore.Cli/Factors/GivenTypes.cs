using CrmCore.IO;
using CrmCore.Report;

namespace CrmCore.Cli.Factors;

/// <summary>The items of <c>--types</c>. Numbers count the file's columns, as in the reader's flags.</summary>
internal sealed class GivenTypes(IEnumerable<string> items)
{
    private readonly (string Column, ColumnType Type)[] given = [.. items.Select(Parse)];

    public static string Listed => string.Join(", ", Enum.GetValues<ColumnType>().Select(Words.Spelling));

    /// <summary>The types by the names that the model knows the columns by.</summary>
    public Dictionary<string, ColumnType> Resolve(CellData file)
    {
        Dictionary<string, ColumnType> types = [];
        foreach ((string key, ColumnType type) in given)
        {
            foreach (string name in Find(file, key).Select(column => TypedTable.NameOf(column, file)))
            {
                if (types.GetValueOrDefault(name, type) != type)
                    throw new ArgumentException($"--types gives column '{name}' two different types.");
                types[name] = type;
            }
        }
        return types;
    }

    private static (string, ColumnType) Parse(string item)
    {
        int sign = item.LastIndexOf('=');
        string word = item[(sign + 1)..].Trim();
        ColumnType[] named = [.. Enum.GetValues<ColumnType>()
            .Where(type => Words.Spelling(type).Equals(word, StringComparison.OrdinalIgnoreCase))];
        return sign > 0 && named is [ColumnType found]
            ? (item[..sign].Trim(), found)
            : throw new ArgumentException($"--types needs COLUMN=TYPE, but got '{item}'. The types are {Listed}.");
    }

    private static CellColumn[] Find(CellData file, string key)
    {
        foreach (StringComparer names in new[] { StringComparer.Ordinal, StringComparer.OrdinalIgnoreCase })
        {
            if (file.Columns.FirstOrDefault(column => names.Equals(TypedTable.NameOf(column, file), key)) is { } named)
                return [named];
        }
        int[] ends = [.. key.Split('-').Select(end => int.TryParse(end, out int number) ? number : 0)];
        CellColumn[] numbered = [.. file.Columns.Where(column =>
            ends is [> 0] or [> 0, _] && column.Number >= ends[0] && column.Number <= ends[^1])];
        if (numbered.Length > 0)
            return numbered;
        string labels = file.RowLabels is null
            ? ""
            : $" The rows' labels are from {file.Reading.Labels}; to model those, pass --id-column none.";
        throw new ArgumentException(
            $"--types: '{key}' is none of the columns that were read, which are "
            + $"{Problem.List([.. file.Columns.Select(column => TypedTable.NameOf(column, file))])}.{labels}");
    }
}

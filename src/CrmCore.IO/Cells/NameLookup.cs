using System.Globalization;
using System.Text;

namespace CrmCore.IO.Cells;

/// <summary>Finds the column or sheet that a user means.</summary>
internal static class NameLookup
{
    /// <summary>Matches by name, else by name in any case, else by number from 1; returns -1 for no match.</summary>
    public static int Find(string[] names, string wanted)
    {
        string name = Normalize(wanted.Trim());
        int index = Array.IndexOf(names, name);
        if (index < 0)
            index = Array.FindIndex(names, other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (index < 0 && TryNumber(name, names.Length, out int number))
            index = number;
        return index;
    }

    /// <summary>The columns that a name, a number or a range of numbers such as 3-7 stands for.</summary>
    public static IEnumerable<int> FindColumns(string file, string[] names, string wanted, string flag)
    {
        if (Find(names, wanted) is >= 0 and int index)
            return [index];
        if (wanted.Split('-') is [string from, string to] &&
            TryNumber(from, names.Length, out int first) && TryNumber(to, names.Length, out int last) && first <= last)
        {
            return Enumerable.Range(first, last - first + 1);
        }
        throw NoColumn(file, names, wanted, flag);
    }

    /// <summary>Whether a name, a number or a range stands for any of these columns.</summary>
    public static bool Matches(string[] names, string wanted) =>
        Find(names, wanted) >= 0 || wanted.Split('-').All(end => TryNumber(end, names.Length, out _));

    public static int FindColumn(string file, string[] names, string wanted, string flag) =>
        Find(names, wanted) is >= 0 and int index ? index : throw NoColumn(file, names, wanted, flag);

    /// <summary>Columns as a flag's value that can be pasted into a shell.</summary>
    public static string AsFlag(string[] names, IEnumerable<int> columns)
    {
        string list = string.Join(',', columns.Distinct().Select(column =>
            names[column] is { Length: > 0 and <= 60 } name && name[0] != '-' &&
            !name.Any(letter => letter is ',' or '\'' || char.IsControl(letter)) ? name : $"{column + 1}"));
        return list.All(letter => char.IsLetterOrDigit(letter) || letter is ',' or '_' or '.' or '-')
            ? list
            : $"'{list}'";
    }

    /// <summary>Composes accents, which macOS stores as separate characters.</summary>
    public static string Normalize(string name)
    {
        try
        {
            return name.Normalize(NormalizationForm.FormC);
        }
        catch (ArgumentException)
        {
            return name;
        }
    }

    /// <summary>Columns are matched by name later, so a repeated name gets a number.</summary>
    public static string[] MakeDistinct(IEnumerable<string> given, string file, List<string> warnings)
    {
        string[] names = [.. given.Select(Normalize)];
        HashSet<string> seen = [];
        List<string> renamed = [];
        for (int column = 0; column < names.Length; column++)
        {
            string name = names[column];
            while (name != "" && !seen.Add(name))
                name = $"{name} ({column + 1})";
            if (name != names[column])
                renamed.Add(names[column] = name);
        }
        if (renamed.Count > 0)
            warnings.Add($"{file}: repeated column names were numbered: {Problem.List(renamed)}.");
        return names;
    }

    private static bool TryNumber(string text, int count, out int index)
    {
        bool parsed = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number);
        index = number - 1;
        return parsed && number >= 1 && number <= count;
    }

    private static InvalidDataException NoColumn(string file, string[] names, string wanted, string flag) => Problem.In(
        file,
        $"{flag} {Problem.Quote(wanted)} matches no column. " + (names.Any(name => name.Length > 0)
            ? $"The columns are {Problem.List(names)}."
            : $"The columns have no names, only the numbers 1 to {names.Length}."));
}

using System.Text.Json;

namespace CrmCore.Cli;

/// <summary>Numbers and names as a person reads them.</summary>
internal static class Words
{
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    public static string Shape(long rows, long columns) => $"{Count(rows, "row")} of {Count(columns, "column")}";

    public static string Percent(double fraction) => fraction is > 0 and < 0.0005 ? "<0.1%" : $"{100 * fraction:F1}%";

    /// <summary>About four significant digits.</summary>
    public static string Figure(double value) => Math.Abs(value) switch
    {
        double.NaN => "–",
        >= 1000 and < 1e12 => $"{value:N0}",
        _ => $"{value:g4}",
    };

    public static string Fixed(double value, int decimals) =>
        double.IsNaN(value) ? "–" : value.ToString($"N{decimals}", null);

    /// <summary>A choice as a flag spells it, such as <c>negative-binomial</c>.</summary>
    public static string Spelling<T>(T choice)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    /// <summary>A path as it can be pasted into this system's shell.</summary>
    public static string Quoted(string path) => Quoted(path, OperatingSystem.IsWindows());

    public static string Quoted(string path, bool forWindows)
    {
        if (path.All(letter => char.IsLetterOrDigit(letter) || (forWindows ? @"/\._-:" : "/._-:").Contains(letter)))
            return path;
        if (!forWindows)
            return $"'{path.Replace("'", @"'\''", StringComparison.Ordinal)}'";

        // cmd.exe expands %NAME% even within quotes, and a backslash before a quote would escape it.
        return string.Join("^%", path.Split('%').Select(part =>
            part.Length == 0 ? "" : $"\"{part}{part[part.TrimEnd('\\').Length..]}\""));
    }
}

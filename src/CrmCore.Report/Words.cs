using System.Text.Json;

namespace CrmCore.Report;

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
        double.IsNaN(value) ? "–" : double.IsPositiveInfinity(value) ? "∞" : value.ToString($"N{decimals}", null);

    public static string[] Numbered(string noun, int count) =>
        [.. Enumerable.Range(1, count).Select(number => $"{noun}_{number}")];

    public static string Shorten(string text, int length) =>
        text.Length <= length ? text : text[..(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length)] + "…";

    /// <summary>Replaces control characters, and those that reorder the text around them.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter =>
        char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069')
            ? ' '
            : letter));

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

using System.Globalization;

namespace CrmCore.IO.Files;

/// <summary>The fields of lines that hold numbers between spaces or tabs.</summary>
internal static class Fields
{
    /// <summary>Cuts the first field off a line; empty if there is none.</summary>
    public static ReadOnlySpan<char> Next(scoped ref ReadOnlySpan<char> line)
    {
        line = line.TrimStart();
        int length = line.IndexOfAny(' ', '\t') is >= 0 and int gap ? gap : line.Length;
        ReadOnlySpan<char> field = line[..length];
        line = line[length..];
        return field;
    }

    /// <summary>
    /// A field of the input's current line. Takes 3.0 for 3, as programs that count in floats write it.
    /// </summary>
    public static long Whole(this TextInput input, ReadOnlySpan<char> field, string what)
    {
        if (int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out int plain))
            return plain;
        double value = input.Real(field, what);
        string? fault = double.IsNaN(value) ? "not a number"
            : value < 0 ? "negative"
            : value > 1e15 ? "past the limit"
            : !double.IsInteger(value) ? "fractional; it must be a whole number"
            : null;
        string advice = what == "count" && value <= 1e15 ? " Give raw counts." : "";
        return fault is null ? (long)value
            : throw input.Refuse($"the {what} {Problem.Quote(field)} is {fault}.{advice}");
    }

    public static double Real(this TextInput input, ReadOnlySpan<char> field, string what) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw input.Refuse($"the {what} {Problem.Quote(field)} is not a number.");

    /// <summary>The next line that is neither blank nor a comment, trimmed; empty at the end.</summary>
    public static ReadOnlySpan<char> NextFilledLine(this TextInput input, char? comment = null)
    {
        while (input.NextLine(out ReadOnlyMemory<char> line))
        {
            if (line.Span.Trim() is [char first, ..] filled && first != comment)
                return filled;
        }
        return [];
    }

    public static InvalidDataException Refuse(this TextInput input, string cause) =>
        Problem.At(input.Name, input.Line, cause);
}

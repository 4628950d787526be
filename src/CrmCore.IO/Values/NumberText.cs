using System.Globalization;
using csFastFloat;

namespace CrmCore.IO.Values;

/// <summary>Numbers as people write them, under a given decimal mark.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    /// <summary>The common case: a finite number with no thousands separator, and no mark if none is known.</summary>
    public static bool TryPlain(ReadOnlySpan<char> cell, char? mark, out double value)
    {
        value = 0;
        return !cell.IsEmpty && char.IsAsciiDigit(cell[^1]) && (mark is not null || !cell.Contains('.')) &&
            FastDoubleParser.TryParseDouble(cell, out int used, out value, NumberStyles.Float, mark ?? '.', '\0') &&
            used == cell.Length && double.IsFinite(value);
    }

    /// <summary>Also takes infinities, typographic signs and digits, and thousands in groups of three.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, char mark, out double value)
    {
        if (TryPlain(cell, mark, out value))
            return true;
        // A final comma belongs to a list, whereas "1." is a number.
        if (cell.IsEmpty || cell.Length > Longest || cell[^1] == ',')
            return false;

        Span<char> text = stackalloc char[cell.Length];
        for (int i = 0; i < cell.Length; i++)
        {
            text[i] = cell[i] switch
            {
                '\u2212' => '-',
                >= '\uFF01' and <= '\uFF5E' => (char)(cell[i] - '\uFF01' + '!'),
                '\u00A0' or '\u202F' or '\u2009' => ' ',
                '\u2019' => '\'',
                char other => other,
            };
        }
        Span<char> digits = text[0] is '-' or '+' ? text[1..] : text;
        if (digits is "∞" || IsWord(digits, "inf") || IsWord(digits, "infinity"))
        {
            value = double.PositiveInfinity;
            return true;
        }

        text = text[..^RemoveGrouping(digits, mark)];
        if (mark == ',' && text.Contains('.'))
            return false;
        text.Replace(mark, '.');
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) &&
            !double.IsNaN(value);
    }

    public static bool IsNumber(ReadOnlySpan<char> cell) => TryParse(cell, '.', out _) || TryParse(cell, ',', out _);

    public static bool IsWord(ReadOnlySpan<char> cell, string word) =>
        cell.Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>Closes up well-formed groups of thousands, and returns how many separators went.</summary>
    private static int RemoveGrouping(Span<char> digits, char mark)
    {
        int at = digits.IndexOfAnyExceptInRange('0', '9');
        if (at is < 1 or > 3 || digits[0] == '0' || digits[at] == mark || digits[at] is not ('.' or ',' or ' ' or '\''))
            return 0;
        char separator = digits[at];
        int removed = 0;
        while (digits[at..^removed] is [char first, _, _, _, .. var rest] && first == separator &&
            !digits.Slice(at + 1, 3).ContainsAnyExceptInRange('0', '9') &&
            (rest.IsEmpty || rest[0] == separator || rest[0] == mark))
        {
            digits[(at + 1)..].CopyTo(digits[at..]);
            at += 3;
            removed++;
        }
        return removed;
    }
}

using System.Buffers;
using System.Globalization;

namespace CrmCore.IO.Values;

/// <summary>What stands around a number in a cell such as "$1,200", "12.5%" or "5.1 cm".</summary>
internal readonly record struct Unit(string Before, string After)
{
    private const int LongestCell = 48;

    private const string Currencies = "USD EUR GBP JPY CHF CAD AUD CNY INR SEK NOK DKK PLN BRL kr zł Kč Ft Rs";

    private const string Measures = """
        % ‰ ° °c °f ºc ºf deg rad k nm µm μm um mm cm dm m km in inch inches ft yd mi ha ng µg μg ug mg g kg t lb lbs oz
        µl μl ul ml cl dl l cc gal ns ms s sec secs min mins h hr hrs hour hours d day days wk week weeks month months
        y yr yrs year years hz khz mhz ghz bpm rpm mph kph kmh pa hpa kpa mpa bar mbar psi atm mmhg j kj cal kcal wh kwh
        w kw mw v mv kv ma mol mmol µmol μmol nmol ppm ppb iu db kb mb gb tb px bp lux n kn gy sv bq ohm ω mah meq mosm
        metres meters centimetres centimeters millimetres millimeters grams kilograms litres liters seconds minutes
        degrees celsius fahrenheit kelvin percent
        """;

    private static readonly HashSet<string> Codes = [.. Currencies.Split(' ')];

    private static readonly HashSet<string> Known = new(
        Measures.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), StringComparer.OrdinalIgnoreCase);

    private static readonly SearchValues<char> InNumber = SearchValues.Create("0123456789.,'’ \u00A0\u202F\u2009");

    /// <summary>The unit without spaces or a plural ending, so that "1 day" and "2days" agree.</summary>
    public string Key =>
        (Before + After).Trim() is var whole && whole is [_, _, _, .., 's'] ? whole[..^1] : whole;

    /// <summary>Whether this is a currency or a usual measure, rather than just a word.</summary>
    public bool IsKnown => !string.IsNullOrEmpty(Before) || IsName(After.Trim());

    /// <summary>Also takes products and powers, such as mg/dL and m2.</summary>
    public static bool IsName(string text) => text.Length > 0 && text.Split('/', '·', '*').All(part =>
        part.TrimEnd('2', '3', '²', '³', '^', '.') is var bare && (Known.Contains(bare) || IsCurrency(bare)));

    /// <summary>Splits a cell into a number, with its sign, and a unit; false if it is not such a pair.</summary>
    public static bool TrySplit(ReadOnlySpan<char> cell, out string number, out Unit unit)
    {
        (number, unit) = ("", default);
        if (cell.Length is < 2 or > LongestCell || !cell.ContainsAnyInRange('0', '9'))
            return false;
        // Accountants put a loss in brackets, inside or outside the currency.
        bool bracketed = cell[^1] == ')' && cell.Count('(') == 1;
        if (bracketed)
            cell = string.Concat(cell[..cell.IndexOf('(')], cell[(cell.IndexOf('(') + 1)..^1]);

        int start = cell.IndexOfAnyInRange('0', '9');
        start -= start > 0 && cell[start - 1] == '.' && (start == 1 || !char.IsLetter(cell[start - 2])) ? 1 : 0;
        int end = EndOfNumber(cell, start);
        ReadOnlySpan<char> lead = cell[..start], before = lead.Trim("+-\u2212"), after = cell[end..];
        string sign = bracketed || lead.ContainsAny('-', '\u2212') ? "-" : "";
        if (lead.Length - before.Length + (bracketed ? 1 : 0) > 1 || (before.IsWhiteSpace() && after.IsEmpty))
            return false;

        (number, unit) = (string.Concat(sign, cell[start..end]), new Unit(before.ToString(), after.ToString()));
        string word = unit.After.Trim();
        bool spaced = word.Length < after.Length;
        bool money = IsCurrency(unit.Before.Trim()) || IsCurrency(word);
        // 101A is more often a name than a current.
        bool fits = word.Length == 0 || (IsName(word) && (spaced || word is not [>= 'A' and <= 'Z'])) ||
            (spaced && word.Length > 1 && word.All(char.IsLower)) ||
            (spaced && word.Split('/') is [string top, string per] && top.All(char.IsLetter) && IsName(per));
        return fits && (before.IsEmpty || IsCurrency(unit.Before.Trim())) && (money || word == "%" || !bracketed) &&
            NumberText.IsNumber(number);
    }

    public string Around(string number) =>
        number.StartsWith('-') ? $"-{Before}{number[1..]}{After}" : $"{Before}{number}{After}";

    private static bool IsCurrency(string text) => Codes.Contains(text.TrimEnd('.')) ||
        (text is [.. string country, char sign] && country.Length <= 3 && country.All(char.IsAsciiLetterUpper) &&
            char.GetUnicodeCategory(sign) == UnicodeCategory.CurrencySymbol);

    private static int EndOfNumber(ReadOnlySpan<char> cell, int start)
    {
        int end = cell[start..].IndexOfAnyExcept(InNumber) is >= 0 and int length ? start + length : cell.Length;
        if (cell[end..] is ['e' or 'E', '+' or '-', >= '0' and <= '9', ..] or ['e' or 'E', >= '0' and <= '9', ..])
        {
            for (end += 2; end < cell.Length && char.IsAsciiDigit(cell[end]);)
                end++;
        }
        return cell[..end].LastIndexOfAnyInRange('0', '9') + 1;
    }
}

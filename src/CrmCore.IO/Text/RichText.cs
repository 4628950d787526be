using System.Globalization;
using System.Text;

namespace CrmCore.IO.Text;

/// <summary>The plain text of an RTF document, with a line for each paragraph.</summary>
internal sealed class RichText
{
    /// <summary>Groups that hold no running text. Newer ones mark themselves with \*.</summary>
    private static readonly HashSet<string> Hidden =
    [
        "fonttbl", "colortbl", "stylesheet", "info", "pict", "object", "header", "headerl", "headerr", "headerf",
        "footer", "footerl", "footerr", "footerf", "fldinst", "listtable", "listoverridetable", "listtext", "pntext",
        "revtbl", "filetbl", "themedata", "datastore", "xe", "tc",
    ];

    private readonly StringBuilder plain = new();
    private readonly List<byte> escaped = [];
    private readonly Stack<(bool IsHidden, int Fallback)> outer = new();

    /// <summary>Whether the group shows, and how many stand-ins follow each of its Unicode characters.</summary>
    private (bool IsHidden, int Fallback) group = (false, 1);

    private Encoding codePage = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    private int standIns;

    /// <summary>The open groups past the limit, which count as part of the one around them.</summary>
    private int tooDeep;

    public static bool Recognise(ReadOnlySpan<char> text) => text.TrimStart().StartsWith(@"{\rtf");

    public static string ToPlain(ReadOnlySpan<char> text)
    {
        var reader = new RichText();
        while (!text.IsEmpty)
            text = text[reader.Take(text)..];
        reader.Flush();
        return reader.plain.ToString();
    }

    /// <summary>Takes one character, escape or control word, and returns its length.</summary>
    private int Take(ReadOnlySpan<char> text)
    {
        if (text is ['\\', '\'', _, _, ..] &&
            byte.TryParse(text[2..4], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out byte code))
        {
            if (Shows())
                escaped.Add(code);
            return 4;
        }
        Flush();
        switch (text)
        {
            case ['{', ..]:
                if (outer.Count < Limits.RtfDepth)
                    outer.Push(group);
                else
                    tooDeep++;
                return 1;
            case ['}', ..] when tooDeep > 0:
                tooDeep--;
                return 1;
            case ['}', ..]:
                (group, standIns) = (outer.TryPop(out (bool, int) enclosing) ? enclosing : group, 0);
                return 1;
            case ['\\', (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'), ..]:
                return TakeWord(text);
            case ['\\', '*', ..]:
                group.IsHidden = true;
                return 2;
            case ['\\', char symbol, ..]:
                Write(symbol switch { '~' => ' ', '_' => '-', '-' => '\u00AD', _ => symbol });
                return 2;
            case [not ('\n' or '\r'), ..]:
                Write(text[0]);
                return 1;
            default:
                return 1;
        }
    }

    private int TakeWord(ReadOnlySpan<char> text)
    {
        int letters = 1;
        while (letters < text.Length && char.IsAsciiLetter(text[letters]))
            letters++;
        int end = text[letters..] is ['-', >= '0' and <= '9', ..] ? letters + 1 : letters;
        while (end < text.Length && char.IsAsciiDigit(text[end]))
            end++;
        int number = int.TryParse(text[letters..end], CultureInfo.InvariantCulture, out int given) ? given : 0;
        end += text[end..] is [' ', ..] ? 1 : 0;

        string word = text[1..letters].ToString();
        group.IsHidden |= Hidden.Contains(word);
        switch (word)
        {
            case "bin":
                return end + Math.Clamp(number, 0, text.Length - end);
            case "ansicpg" when number is > 0 and <= ushort.MaxValue:
                codePage = CodePagesEncodingProvider.Instance.GetEncoding(number) ?? codePage;
                break;
            case "uc":
                group.Fallback = number;
                break;
            case "u":
                standIns = 0;
                Write(unchecked((char)number));
                standIns = group.Fallback;
                break;
            case "par" or "sect" or "page" or "row":
                Write('\n');
                break;
            case "rquote" or "lquote":
                Write('\'');
                break;
            case "line" or "tab" or "cell" or "emdash" or "endash" or "emspace" or "enspace" or "bullet" or "footnote"
                or "ldblquote" or "rdblquote":
                Write(' ');
                break;
        }
        return end;
    }

    private bool Shows()
    {
        if (standIns <= 0)
            return !group.IsHidden;
        standIns--;
        return false;
    }

    private void Write(char letter)
    {
        if (Shows())
            plain.Append(letter);
    }

    /// <summary>Escaped bytes are decoded together, since a character may take two.</summary>
    private void Flush()
    {
        if (escaped.Count == 0)
            return;
        plain.Append(codePage.GetString([.. escaped]));
        escaped.Clear();
    }
}

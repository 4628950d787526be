using System.Globalization;
using System.Text;

namespace CrmCore.IO.Text;

/// <summary>
/// Cuts text into words: runs of letters, marks and digits of any script, with a letter among them. A word is put in
/// lower case and Unicode form KC; it keeps an inner apostrophe, and loses a final 's.
/// </summary>
/// <param name="joinsUnderscores">Whether a word keeps an inner underscore, as phrases like olive_oil have.</param>
internal sealed class Tokenizer(bool joinsUnderscores)
{
    private readonly char[] buffer = new char[Limits.WordLength + 2];

    private enum Role
    {
        Gap,
        Letter,
        Digit,
        Mark,
        Apostrophe,
        Underscore,
        Invisible,
    }

    /// <summary>How many runs were dropped for being longer than any word.</summary>
    public long Overlong { get; private set; }

    /// <summary>How many runs were dropped for having only digits.</summary>
    public long Numbers { get; private set; }

    public List<string> Split(ReadOnlySpan<char> text)
    {
        List<string> words = [];
        while (Next(ref text) is { IsEmpty: false } word)
            words.Add(word.ToString());
        return words;
    }

    /// <summary>Cuts the next word off the text; empty at the end, and valid until the next call.</summary>
    public ReadOnlySpan<char> Next(scoped ref ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty)
        {
            int length = TakeRun(ref text, out bool hasLetter);
            if (length > Limits.WordLength)
                Overlong++;
            else if (hasLetter)
                return Finish(buffer.AsSpan(0, length));
            else if (length > 0)
                Numbers++;
        }
        return [];
    }

    private Role RoleOf(Rune rune) => rune.Value switch
    {
        '\'' or '\u2019' or '\u02BC' => Role.Apostrophe,
        '_' when joinsUnderscores => Role.Underscore,
        // Soft hyphens, joiners and variation selectors change only how a word is drawn.
        '\u00AD' or '\u200C' or '\u200D' or '\u2060' or (>= '\uFE00' and <= '\uFE0F') => Role.Invisible,
        _ => Rune.GetUnicodeCategory(rune) switch
        {
            <= UnicodeCategory.OtherLetter => Role.Letter,
            UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark => Role.Mark,
            UnicodeCategory.DecimalDigitNumber => Role.Digit,
            _ => Role.Gap,
        },
    };

    private static ReadOnlySpan<char> Finish(ReadOnlySpan<char> word)
    {
        word = word.TrimEnd("'_");
        if (!Ascii.IsValid(word))
        {
            // The invariant lower case leaves the Turkish dotted I alone, and ignores Greek's final sigma.
            string folded = word.ToString().Normalize(NormalizationForm.FormKC).Replace('İ', 'i').ToLowerInvariant();
            word = folded is [_, .., 'σ'] ? folded[..^1] + 'ς' : folded;
        }
        return word is [_, .., '\'', 's'] ? word[..^2] : word;
    }

    /// <summary>The length of a terminal's colour code after its escape, whose last letter would join a word.</summary>
    private static int ColourCodeLength(ReadOnlySpan<char> text) =>
        text is ['[', .. var rest] && rest.IndexOfAnyExceptInRange('0', ';') is >= 0 and int end ? end + 2 : 0;

    /// <summary>Copies the text up to the next gap into the buffer, with ASCII in lower case.</summary>
    private int TakeRun(scoped ref ReadOnlySpan<char> text, out bool hasLetter)
    {
        int length = 0, at = 0;
        hasLetter = false;
        while (at < text.Length)
        {
            if (char.IsAsciiLetter(text[at]))
            {
                if (length <= Limits.WordLength)
                    buffer[length++] = (char)(text[at] | 0x20);
                hasLetter = true;
                at++;
                continue;
            }

            Rune.DecodeFromUtf16(text[at..], out Rune rune, out int used);
            at += used;
            Role role = RoleOf(rune);
            bool joins = role is Role.Apostrophe or Role.Underscore;
            if (role == Role.Gap || (joins && length > 0 && buffer[length - 1] is '\'' or '_'))
            {
                at += rune.Value == '\e' ? ColourCodeLength(text[at..]) : 0;
                break;
            }
            hasLetter |= role == Role.Letter;
            bool kept = role is Role.Letter or Role.Digit || (role != Role.Invisible && length > 0);
            if (kept && length <= Limits.WordLength)
                length += (role == Role.Apostrophe ? new Rune('\'') : rune).EncodeToUtf16(buffer.AsSpan(length));
        }
        text = text[at..];
        return length;
    }
}

namespace CrmCore.IO.Text;

/// <summary>A language's stop words, and the short words that it joins to the next one by an apostrophe.</summary>
internal sealed class Language(string name, string code, string stopWords, string elided = "")
{
    /// <summary>Running text has some 40% of stop words. Less than this is chance, or has been filtered.</summary>
    private const double LeastShare = 0.08;

    private const int LeastDistinct = 4;

    private readonly Lazy<HashSet<string>> stops = new(() => [.. new Tokenizer(joinsUnderscores: false).Split(
        code == "en" ? stopWords : $"{stopWords} {EnglishStopWords.Letters}")]);

    private readonly string[] elisions = elided.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    public static Language English { get; } = new("english", "en", EnglishStopWords.Text);

    public static IReadOnlyList<Language> All { get; } =
    [
        English,
        new("german", "de", StopWords.German),
        new("french", "fr", StopWords.French, "l d j m n s t c qu jusqu lorsqu puisqu quoiqu quelqu"),
        new("spanish", "es", StopWords.Spanish),
        new(
            "italian", "it", StopWords.Italian,
            "l d c m t s v n un gl all dall dell nell sull coll quest quell tutt nessun senz com dov anch cos"),
        new("portuguese", "pt", StopWords.Portuguese),
        new("catalan", "ca", StopWords.Catalan, "l d m n s t"),
        new("dutch", "nl", StopWords.Dutch),
        new("swedish", "sv", StopWords.Swedish),
        new("danish", "da", StopWords.Danish),
        new("norwegian", "no", StopWords.Norwegian),
        new("finnish", "fi", StopWords.Finnish),
        new("polish", "pl", StopWords.Polish),
        new("czech", "cs", StopWords.Czech),
        new("romanian", "ro", StopWords.Romanian),
        new("hungarian", "hu", StopWords.Hungarian),
        new("turkish", "tr", StopWords.Turkish),
        new("indonesian", "id", StopWords.Indonesian),
        new("russian", "ru", StopWords.Russian),
        new("ukrainian", "uk", StopWords.Ukrainian),
        new("greek", "el", StopWords.Greek),
        new("arabic", "ar", StopWords.Arabic),
        new("hindi", "hi", StopWords.Hindi),
    ];

    public string Name => name;

    public string Title => char.ToUpperInvariant(name[0]) + name[1..];

    /// <summary>The languages that names or two-letter codes between commas stand for.</summary>
    public static Language[] Parse(string names) =>
    [
        .. names.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries).Select(wanted =>
            All.FirstOrDefault(language => language.IsCalled(wanted)) ?? throw new ArgumentException(
                $"--language {Problem.Quote(wanted)} is none of {string.Join(", ", All.Select(one => one.Name))}. " +
                "For another, give its stop list with --stop-words.")),
    ];

    /// <summary>The language whose stop words cover most of these tokens, or null if none covers enough.</summary>
    /// <param name="words">The words to judge by, with their counts.</param>
    /// <param name="tokens">The size of the whole text.</param>
    public static Language? Detect(IReadOnlyList<(string Word, long Count)> words, long tokens)
    {
        // Stop words are common, so the rest of a large vocabulary adds nothing.
        (string Word, long Count)[] common = [.. words.Where(one => one.Word.Length > 1 || !char.IsAscii(one.Word[0]))
            .OrderByDescending(one => one.Count).Take(2000)];
        (Language language, long[] hits) = All.Select(one => (one, Hits: common
                .Where(word => one.IsStopWord(word.Word) || one.Unelided(word.Word) != word.Word)
                .Select(word => word.Count).ToArray()))
            .MaxBy(scored => scored.Hits.Sum());
        return hits.Length >= LeastDistinct && hits.Sum() >= LeastShare * tokens ? language : null;
    }

    public bool IsStopWord(string word) => stops.Value.Contains(word);

    /// <summary>The word without the likes of l' and dell' before it.</summary>
    public string Unelided(string word)
    {
        while (elisions.Length > 0 && word.IndexOf('\'', StringComparison.Ordinal) is > 0 and int mark &&
            elisions.Contains(word[..mark]))
        {
            word = word[(mark + 1)..];
        }
        return word;
    }

    private bool IsCalled(string wanted) => wanted == name || wanted == code;
}

using System.Runtime.InteropServices;
using CrmCore.IO.Documents;
using CrmCore.IO.Text;
using CrmCore.IO.Values;

namespace CrmCore.IO.Corpora;

/// <summary>Raw text as word ids, into a given vocabulary or into one that grows as words are met.</summary>
/// <remarks>A growing vocabulary takes stop words too, since only the whole text shows its language.</remarks>
internal sealed class TextDocuments : DocumentSource
{
    private const int ExcerptLength = 160;

    private readonly ITextSource texts;
    private readonly CorpusReadOptions options;
    private readonly IReadOnlyList<string>? given;
    private readonly ReadLog log;
    private readonly Tokenizer tokenizer;
    private readonly Markup? markup;
    private readonly HashSet<string>? ownStopWords;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> ids;
    private readonly List<(string Word, long Count)> met = [];
    private IReadOnlyList<Language>? languages;
    private string opening = "";
    private long filled;

    public TextDocuments(
        string name, CorpusFormat format, ITextSource texts, CorpusReadOptions options, IReadOnlyList<string>? given,
        ReadLog log)
        : base(name, format)
    {
        (this.texts, this.options, this.given, this.log) = (texts, options, given, log);
        if (given is not null && NumberedWords.Match(given))
            throw Problem.In(name, "this is raw text, but the model knows its words only by id. Fit it with --vocab.");
        tokenizer = new Tokenizer(joinsUnderscores: !options.FirstRules);
        markup = options.FirstRules ? null : new Markup();
        ownStopWords = WordLists.ReadStopWords(options, log.Warnings);
        languages = options.Language is { } names ? Language.Parse(names)
            : options.FirstRules ? [Language.English]
            : null;
        log.Language = options.Language;

        Dictionary<string, int> index = WordLists.Index(given ?? []);
        // A vocabulary from elsewhere may have capitals, which text never has once it is cut into words.
        var folder = new Tokenizer(joinsUnderscores: !options.FirstRules);
        List<string> several = [];
        for (int id = 0; id < given?.Count; id++)
        {
            List<string> parts = folder.Split(given[id]);
            if (parts.Count == 1 || (parts.Count > 1 && !options.FirstRules))
                index.TryAdd(string.Join('_', parts), id);
            if (parts.Count > 1)
                several.Add(given[id]);
        }
        if (several.Count > 0 && !options.FirstRules)
        {
            log.Warnings.Add(
                $"{name}: the vocabulary's {Problem.List(several)} count only where the text joins their parts " +
                "by underscores.");
        }
        ids = index.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public override bool HasLabels => texts.HasLabels;

    public override string? Label => HasLabels ? texts.Label : null;

    public override string Excerpt => Problem.Shorten(
        string.Join(' ', opening.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)), ExcerptLength);

    public override bool Read(List<int> words)
    {
        if (!texts.Next())
        {
            log.Notes.AddRange(markup?.Notes() ?? []);
            if (tokenizer.Overlong > 0)
            {
                log.Warnings.Add(
                    $"{Name}: skipped {Problem.Count(tokenizer.Overlong, "word")} longer than the limit of " +
                    $"{Limits.WordLength} letters. Text in a script without spaces must be segmented first.");
            }
            return false;
        }

        ReadOnlySpan<char> text = texts.Text.Trim();
        if (markup is not null)
            text = CellParser.IsMissingText(text) ? [] : markup.Clean(text).Trim();
        opening = text[..Math.Min(text.Length, 4 * ExcerptLength)].ToString();
        while (tokenizer.Next(ref text) is { IsEmpty: false } word)
        {
            if (!ids.TryGetValue(word, out int id))
                id = given is null ? Learn(word.ToString()) : LookAgain(word.ToString());
            if (id < 0)
                continue;
            words.Add(id);
            if (given is null)
                CollectionsMarshal.AsSpan(met)[id].Count++;
        }
        filled += words.Count > 0 ? 1 : 0;
        return true;
    }

    /// <summary>Drops the stop words and the rare ones, and numbers the rest from the most frequent.</summary>
    public override FinalVocabulary FinishVocabulary()
    {
        if (given is not null)
            return new FinalVocabulary(given);
        if (met.Count == 0)
        {
            throw Problem.In(Name, "there are no words: a word needs a letter." + (tokenizer.Numbers == 0 ? ""
                : " If the file holds counts, say in which form with --format, as in --format table."));
        }
        SettleLanguage();

        string[] bare = [.. met.Select(one => Unelided(one.Word))];
        Dictionary<string, long> counts = [];
        for (int id = 0; id < met.Count; id++)
        {
            if (!IsStopWord(bare[id]))
                CollectionsMarshal.GetValueRefOrAddDefault(counts, bare[id], out _) += met[id].Count;
        }
        if (counts.Count == 0)
        {
            throw Problem.In(
                Name, "every word is a stop word, so the stop list leaves the corpus empty. Pass --stop-words none.");
        }

        long tokens = counts.Values.Sum();
        int fewest = options.MinCount ?? tokens switch { < 5_000 => 1, < 50_000 => 2, _ => 5 };
        string[] kept = [.. counts.Where(word => word.Value >= fewest).OrderByDescending(word => word.Value)
            .ThenBy(word => word.Key, StringComparer.Ordinal).Select(word => word.Key)];
        if (kept.Length == 0)
        {
            throw Problem.In(
                Name,
                $"the minimum count of {fewest} leaves the corpus empty: no word occurs more than " +
                $"{Problem.Count(counts.Values.Max(), "time")}. Lower --min-count.");
        }
        if (met.Sum(one => one.Count) - tokens is > 0 and long stopped)
        {
            string list = ownStopWords is null ? string.Join(" and ", languages!.Select(one => one.Title)) : "listed";
            log.Notes.Add($"dropped {Reading.Grouped(stopped, $"{list} stop word")}");
        }
        if (kept.Length < counts.Count)
            log.Notes.Add($"dropped {Reading.Grouped(counts.Count - kept.Length, "word")} seen under {fewest} times");
        Dictionary<string, int> places = WordLists.Index(kept);
        return new FinalVocabulary(kept, Array.ConvertAll(bare, word => places.GetValueOrDefault(word, -1)));
    }

    public override void Dispose()
    {
        (texts as IDisposable)?.Dispose();
        base.Dispose();
    }

    private void SettleLanguage()
    {
        long tokens = met.Sum(one => one.Count);
        Language? found = languages is null ? Language.Detect(met, tokens) : null;
        bool hasList = languages is not null || found is not null || ownStopWords is not null;
        log.Warnings.AddRange(TextDoubts.Find(met, tokenizer, hasList).Select(doubt => $"{Name}: {doubt}"));
        if (TextDoubts.OfSizes(filled, tokens) is { } odd)
            log.Warnings.Add($"{Name}: {odd}");
        languages ??= [found ?? Language.English];
        log.Language = string.Join(',', languages.Select(one => one.Name));
        if (found is not null && ownStopWords is null &&
            Language.Detect([.. met.Where(one => Unelided(one.Word) == one.Word && !IsStopWord(one.Word))], tokens)
                is { } second)
        {
            log.Warnings.Add(
                $"{Name}: took the text for {found.Title}, but part of it looks {second.Title}. To drop the stop " +
                $"words of both, pass --language {found.Name},{second.Name}");
        }
    }

    /// <summary>Against a given vocabulary the language may be unknown, and then any language's rule will do.</summary>
    private bool IsStopWord(string word) =>
        ownStopWords?.Contains(word) ?? (languages ?? Language.All).Any(language => language.IsStopWord(word));

    private string Unelided(string word) => word.Contains('\'', StringComparison.Ordinal)
        ? (languages ?? Language.All).Aggregate(word, (rest, language) => language.Unelided(rest))
        : word;

    /// <summary>The id of a word that the vocabulary lacks as it stands, or -1.</summary>
    private int LookAgain(string word)
    {
        string bare = Unelided(word);
        if (ids.Dictionary.TryGetValue(bare, out int id))
            return id;
        if (IsStopWord(bare))
            return ids.Dictionary[word] = -1;
        UnknownWords++;
        return -1;
    }

    private int Learn(string word)
    {
        if (met.Count == Limits.Vocabulary)
            throw Problem.In(Name, $"the vocabulary is past the limit of {Limits.Vocabulary} words. Pass --vocab.");
        ids.Dictionary.Add(word, met.Count);
        met.Add((word, 0));
        return met.Count - 1;
    }
}

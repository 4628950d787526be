using CrmCore.IO.Files;
using CrmCore.IO.Text;

namespace CrmCore.IO.Corpora;

/// <summary>Reads stop lists, and indexes vocabularies.</summary>
internal static class WordLists
{
    /// <summary>
    /// A stop list is cut into words just as documents are, so any layout will do. Null if none was named.
    /// </summary>
    public static HashSet<string>? ReadStopWords(CorpusReadOptions options, List<string> warnings)
    {
        if (options.StopWords is null or "none")
            return options.StopWords is null ? null : [];
        using InputFile file = InputFile.Open(options.StopWords);
        using var input = new TextInput(file, options.Encoding, warnings);
        var tokenizer = new Tokenizer(joinsUnderscores: !options.FirstRules);
        HashSet<string> words = [];
        while (input.NextLine(out ReadOnlyMemory<char> line))
        {
            if (!line.Span.StartsWith('#'))
                words.UnionWith(tokenizer.Split(line.Span));
        }
        return words;
    }

    /// <summary>Each word's id; the first, if it is listed twice.</summary>
    public static Dictionary<string, int> Index(IReadOnlyList<string> words)
    {
        Dictionary<string, int> ids = new(words.Count);
        for (int id = 0; id < words.Count; id++)
            ids.TryAdd(words[id], id);
        return ids;
    }
}

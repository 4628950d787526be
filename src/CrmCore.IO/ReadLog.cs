namespace CrmCore.IO;

/// <summary>What the readers of one file have to tell the user.</summary>
internal sealed class ReadLog
{
    /// <summary>Guesses that could be wrong, each with its file and the flag that settles it.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Clauses that say what was dropped or converted.</summary>
    public List<string> Notes { get; } = [];

    public string Format { get; set; } = "";

    public string? Labels { get; set; }

    public string? Language { get; set; }

    /// <summary>For a guess that drops data, which both the warnings and the reading must show.</summary>
    public void Drop(string place, string what, string remedy)
    {
        Notes.Add(what);
        Warnings.Add($"{place}: {what}. {remedy}");
    }

    public Reading OfTable(int rows, int columns) => Of(rows, columns, null, ("row", "column", ""));

    public Reading OfCounts(int rows, int columns, long total) => Of(rows, columns, total, ("row", "column", "count"));

    public Reading OfCorpus(int documents, int words, long tokens) =>
        Of(documents, words, tokens, ("document", "word", "token"));

    private Reading Of(int rows, int columns, long? total, (string, string, string) nouns) => new()
    {
        Format = Format,
        Rows = rows,
        Columns = columns,
        Total = total,
        Labels = Labels,
        Language = Language,
        Notes = [.. Notes],
        Nouns = nouns,
    };
}

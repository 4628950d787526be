using System.Globalization;

namespace CrmCore.IO;

/// <summary>How a file was read. <see cref="ToString"/> says it in a line or two.</summary>
public sealed class Reading
{
    internal Reading()
    {
    }

    /// <summary>The file's format, in words.</summary>
    public string Format { get; internal init; } = "";

    /// <summary>The number of rows or documents.</summary>
    public int Rows { get; internal init; }

    /// <summary>The number of columns or of words in the vocabulary.</summary>
    public int Columns { get; internal init; }

    /// <summary>The number of tokens or the sum of the counts; null for a table.</summary>
    public long? Total { get; internal init; }

    /// <summary>Where the rows' labels came from, if they have any.</summary>
    public string? Labels { get; internal init; }

    /// <summary>The language of raw text, as <see cref="CorpusReadOptions.Language"/> takes it.</summary>
    public string? Language { get; internal init; }

    /// <summary>What was dropped or converted.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    internal (string Row, string Column, string Item) Nouns { get; init; }

    /// <summary>The format, the shape and the labels, and on a second line any notes.</summary>
    public override string ToString()
    {
        string total = Total is { } sum ? $", {Grouped(sum, Nouns.Item)}" : "";
        string labels = Labels is null ? "no labels" : $"labels from {Labels}";
        string notes = string.Join("; ", Notes);
        return $"{Format}: {Grouped(Rows, Nouns.Row)}, {Grouped(Columns, Nouns.Column)}{total}; {labels}." +
            (notes.Length == 0 ? "" : $"\n{char.ToUpperInvariant(notes[0])}{notes[1..]}.");
    }

    internal static string Grouped(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}

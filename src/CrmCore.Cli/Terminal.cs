using CrmCore.Report;

namespace CrmCore.Cli;

/// <summary>Results go to standard output, all else to standard error. No text can control the terminal.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error)
{
    private const int Width = 100;

    private readonly Dictionary<string, string> aliases = [];

    public TextWriter Output => output;

    public TextWriter Error => error;

    /// <summary>Whether standard error is a screen that can be redrawn.</summary>
    public bool IsInteractive { get; init; }

    /// <summary>Silences progress, and nothing else.</summary>
    public bool IsQuiet { get; set; }

    /// <summary>Makes messages call a temporary file by the name that the user knows.</summary>
    public void Alias(string path, string name) => aliases[path] = name;

    public string WithAliases(string text) =>
        aliases.Aggregate(text, (result, alias) => result.Replace(alias.Key, alias.Value, StringComparison.Ordinal));

    public void Result(string line = "") => output.WriteLine(Words.Printable(WithAliases(line)));

    /// <summary>A line of a table, cut to the screen's width.</summary>
    public void Row(string line) => Result(Words.Shorten(line, Width - 1));

    /// <summary>A result in sentences, folded between words to the screen's width.</summary>
    public void Paragraph(string text)
    {
        for (text = text.Trim(); text.Length > Width && text.LastIndexOf(' ', Width) is > 0 and int gap;)
        {
            Result(text[..gap]);
            text = text[(gap + 1)..];
        }
        Result(text);
    }

    public void Tell(string line) => error.WriteLine(Words.Printable(WithAliases(line)));

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Tell($"warning: {warning}");
    }

    public void Fail(string message) => Tell($"error: {message}");
}

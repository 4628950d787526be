namespace CrmCore.IO.Files;

/// <summary>What a path leads to: a folder, or a file that can be tried as bytes and then as text.</summary>
internal sealed class Source : IDisposable
{
    private readonly string? encoding;
    private readonly int skipLines;
    private readonly List<string> warnings;
    private TextInput? text;

    public Source(string path, string? encoding, int? skipLines, List<string> warnings)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        (this.encoding, this.skipLines, this.warnings) = (encoding, skipLines ?? 0, warnings);
        File = path != InputFile.StandardInput && Directory.Exists(path) ? null : InputFile.Open(path);
        Name = File?.Name ?? path;
    }

    public string Name { get; }

    /// <summary>Null for a folder.</summary>
    public InputFile? File { get; }

    public bool IsText => File is { WhyNotText: null };

    /// <summary>The file's text below any skipped lines. It refuses a file that is not text.</summary>
    public TextInput Text
    {
        get
        {
            if (text is null)
            {
                text = new TextInput(File!, encoding, warnings);
                text.SkipLines(skipLines);
            }
            return text;
        }
    }

    public void Dispose()
    {
        text?.Dispose();
        File?.Dispose();
    }
}

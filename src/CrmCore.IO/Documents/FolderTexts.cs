using System.IO.Enumeration;
using CrmCore.IO.Files;

namespace CrmCore.IO.Documents;

/// <summary>A document in each text file under a folder, in the order of their paths, which label them.</summary>
internal sealed class FolderTexts : ITextSource
{
    private const int WarningsShown = 3;

    private readonly string folder;
    private readonly CorpusReadOptions options;
    private readonly List<string> warnings;
    private readonly Queue<(string Path, long Length)> files;
    private readonly List<string> notText = [];
    private readonly List<string> decodingWarnings = [];
    private ReadOnlyMemory<char> text;
    private bool anyText;

    public FolderTexts(string folder, CorpusReadOptions options, ReadLog log)
    {
        this.folder = folder;
        this.options = options;
        warnings = log.Warnings;
        log.Labels = "the files' names";
        var found = new FileSystemEnumerable<(string Path, long Length)>(
            folder,
            (ref entry) => (Relative(entry.ToFullPath()), entry.Length),
            new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false })
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && !entry.FileName.StartsWith('.'),
            // A linked folder could lead round in a circle.
            ShouldRecursePredicate = (ref entry) =>
                !entry.FileName.StartsWith('.') && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        };
        files = new(found.OrderBy(file => file.Path, StringComparer.Ordinal));
        if (options is { Format: null, FirstRules: false } &&
            files.Select(file => file.Path).Where(HoldsRecords).ToArray() is [_, ..] records)
        {
            warnings.Add(
                $"{folder}: read {Problem.List(records)} as plain text, a document in each file, keys and all. For " +
                "records or a table, give one file's path; several JSON files can be joined end to end.");
        }
    }

    public bool HasLabels => true;

    public string Label { get; private set; } = "";

    public ReadOnlySpan<char> Text => text.Span;

    public bool Next()
    {
        while (files.TryDequeue(out (string Path, long Length) next))
        {
            Label = next.Path;
            text = default;
            // Not opening what has no length also keeps a named pipe from blocking the read.
            if (next.Length == 0 || TryRead(Path.Combine(folder, next.Path)))
                return true;
            notText.Add(next.Path);
        }

        warnings.AddRange(decodingWarnings.Take(WarningsShown));
        if (decodingWarnings.Count > WarningsShown)
            warnings.Add($"{folder}: {Problem.Count(decodingWarnings.Count, "file")} in all were not UTF-8.");
        if (notText.Count > 0)
            warnings.Add($"{folder}: skipped the files that are not plain text: {Problem.List(notText)}.");
        return anyText || notText.Count == 0
            ? false
            : throw Problem.In(folder, $"none of its files is plain text: {Problem.List(notText)}.");
    }

    private static bool HoldsRecords(string path) =>
        InputFile.ExtensionOf(path) is ".json" or ".jsonl" or ".ndjson" or ".csv" or ".tsv" or ".ldac" or ".mm";

    private string Relative(string path) =>
        Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');

    private bool TryRead(string path)
    {
        using InputFile file = InputFile.Open(path);
        if (file.WhyNotText is not null)
            return false;
        using var input = new TextInput(file, options.Encoding, decodingWarnings);
        input.SkipLines(options.SkipLines ?? 0);
        text = input.Rest();
        return anyText = true;
    }
}

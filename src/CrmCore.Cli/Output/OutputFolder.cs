using System.Text.Json;
using CrmCore.Cli.Commands;
using CrmCore.Cli.Flags;
using CrmCore.Report;

namespace CrmCore.Cli.Output;

/// <summary>
/// Guards a folder so that nothing in it is lost. Creating this only looks; <see cref="Claim"/> proves that the folder
/// can be written; and all that is undone unless the command gets as far as <see cref="Commit"/>.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private const string LockName = ".crmcore.lock", Unfinished = ".partial";

    private static readonly StringComparer Paths =
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    private readonly Destination destination;
    private readonly HashSet<string> inputs;
    private readonly List<string> newFolders = [], newCopies = [];
    private FileStream? held;
    private bool committed;

    /// <param name="destination">The folder.</param>
    /// <param name="names">The files that the command will write.</param>
    /// <param name="inputs">What it reads, which is never replaced or removed.</param>
    public OutputFolder(Destination destination, IReadOnlyList<string> names, IEnumerable<string> inputs)
    {
        (this.destination, Names) = (destination, names);
        this.inputs = inputs.Select(RealPath).ToHashSet(Paths);
        Check();
    }

    public IReadOnlyList<string> Names { get; }

    public string this[string name] => Path.Combine(destination.Path, name);

    /// <summary>Creates the folder, and keeps other runs out of it.</summary>
    public void Claim()
    {
        string? absent = Path.TrimEndingDirectorySeparator(Path.GetFullPath(destination.Path));
        for (; absent is not null && !Path.Exists(absent); absent = Path.GetDirectoryName(absent))
            newFolders.Add(absent);
        try
        {
            Directory.CreateDirectory(destination.Path);
            held = new FileStream(
                this[LockName], FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
            held.WriteByte((byte)'\n');
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException(error is IOException && held is null && File.Exists(this[LockName])
                ? $"Another run is writing to '{destination.Path}'. Wait for it, or stop it."
                : $"The folder '{destination.Path}' cannot be written: {error.Message}");
        }
        Check();
    }

    /// <summary>Keeps a copy of an input here.</summary>
    public void Adopt(string file)
    {
        string name = Path.GetFileName(file);
        inputs.Add(RealPath(this[name]));
        if (!File.Exists(this[name]))
            newCopies.Add(this[name]);
        using FileStream source = File.OpenRead(file);
        Write(name, source.CopyTo);
    }

    /// <summary>Marks the point from which the folder belongs to this command.</summary>
    public void Commit(bool removeEarlierResults)
    {
        committed = true;
        if (!removeEarlierResults || !destination.Force)
            return;
        IEnumerable<string> copies = Directory.GetFiles(destination.Path).Select(file => Path.GetFileName(file))
            .Where(FileNames.IsInputCopy);
        foreach (string name in EarlierResults().Concat(copies).Where(name => !inputs.Contains(RealPath(this[name]))))
            File.Delete(this[name]);
    }

    /// <summary>The file appears whole or not at all.</summary>
    public void Write(string name, Action<Stream> write)
    {
        using PendingFile file = Begin(name);
        write(file.Stream);
        file.Finish();
    }

    public PendingFile Begin(string name) => new(this[name], this[name + Unfinished]);

    public void Dispose()
    {
        held?.Dispose();
        if (committed)
            return;
        newCopies.ForEach(File.Delete);
        foreach (string folder in newFolders.Where(Directory.Exists))
        {
            if (!Directory.EnumerateFileSystemEntries(folder).Any())
                Directory.Delete(folder);
        }
    }

    /// <summary>The path with every link followed, so that two names of one file compare equal.</summary>
    public static string RealPath(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var file = new FileInfo(Path.Combine(RealPath(parent), Path.GetFileName(path)));
        return file.LinkTarget is not null && file.ResolveLinkTarget(returnFinalTarget: true) is { } target
            ? RealPath(target.FullName)
            : file.FullName;
    }

    private void Check()
    {
        string path = destination.Path;
        if (File.Exists(path))
            throw new ArgumentException($"--out: '{path}' is a file, not a folder.");
        if (inputs.Where(Directory.Exists).Any(corpus => IsWithin(RealPath(path), corpus)))
        {
            throw new ArgumentException(
                $"--out: '{path}' is within the corpus, so results would be read as documents.");
        }
        foreach (string name in Names.SelectMany(name => new[] { name, name + Unfinished }))
        {
            if (inputs.Contains(RealPath(this[name])))
            {
                throw new ArgumentException(
                    $"'{this[name]}' is an input, and a result would replace it. Choose another --out.");
            }
            if (Directory.Exists(this[name]))
            {
                throw new ArgumentException(
                    $"'{this[name]}' is a folder, where a result must go. Choose another --out.");
            }
        }
        if (!destination.Force && Names.FirstOrDefault(name => File.Exists(this[name])) is { } taken)
        {
            string resume = taken == FileNames.Model ? $", or go on with 'crmcore resume {Words.Quoted(path)}'" : "";
            throw new ArgumentException(
                $"'{path}' already holds {taken}. Choose another --out, replace it with --force{resume}.");
        }
    }

    private static bool IsWithin(string? path, string folder) =>
        path is not null && (Paths.Equals(path, folder) || IsWithin(Path.GetDirectoryName(path), folder));

    /// <summary>
    /// The files that an earlier summary says were written with it; a name alone does not make one ours.
    /// </summary>
    private string[] EarlierResults()
    {
        try
        {
            using var summary = JsonDocument.Parse(File.ReadAllBytes(this[FileNames.Summary]));
            static bool IsOurs(string name) =>
                name is FileNames.Draws or FileNames.Report || ModelTools.All.Any(tool => tool.Writes(name));
            IEnumerable<string> listed =
                summary.RootElement.GetProperty("files").EnumerateArray().Select(name => name.ToString());
            return [.. listed.Where(IsOurs), FileNames.Summary];
        }
        catch (Exception error)
            when (error is IOException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return [];
        }
    }
}

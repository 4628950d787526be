using System.Text.Json.Nodes;
using CrmCore.Cli.Flags;
using CrmCore.IO;

namespace CrmCore.Cli.Applying;

/// <summary>New data that has been opened for a fitted model.</summary>
internal interface IApplicable : IDisposable
{
    /// <summary>Writes the results, never over a file that it <paramref name="reads"/>.</summary>
    void Apply(Session session, int threads, Destination destination, string[] reads, string[] doubts);
}

/// <summary>A stream of rows or documents for a fitted model.</summary>
internal abstract class NewData : IApplicable
{
    /// <summary>"row" or "document".</summary>
    public abstract string Noun { get; }

    /// <summary>The files that get a line for each item.</summary>
    public abstract IReadOnlyList<(string Name, IReadOnlyList<string> Header)> Outputs { get; }

    public abstract bool HasLabels { get; }

    /// <summary>Complete after the last item.</summary>
    public abstract IEnumerable<string> Warnings { get; }

    /// <summary>The file and how it was read; complete after the last item.</summary>
    public abstract (string Path, Reading How) Source { get; }

    /// <summary>The next item, or null after the last.</summary>
    public abstract NewItem? Read();

    public abstract void AddCounts(JsonObject summary);

    public abstract void Dispose();

    public void Apply(Session session, int threads, Destination destination, string[] reads, string[] doubts) =>
        new Application(session, this, threads).Run(destination, reads, doubts);

    /// <summary>
    /// Opens a file as the fitted one was opened, if that suits it, and otherwise as it is. A pipe can be opened only
    /// once.
    /// </summary>
    protected static T OpenAlike<T>(string path, Func<T> asFitted, Predicate<T> suits, Func<T> asItIs)
    {
        if (new FileInfo(Output.OutputFolder.RealPath(path)) is not { Exists: true, Length: > 0 })
            return asItIs();
        try
        {
            T reader = asFitted();
            if (suits(reader))
                return reader;
            (reader as IDisposable)?.Dispose();
        }
        catch (Exception error) when (error is ArgumentException or InvalidDataException)
        {
            // The file is laid out differently. If it is bad in itself, opening it again says so.
        }
        return asItIs();
    }
}

/// <param name="Label">Its label, if it has one.</param>
/// <param name="Size">Its cells or tokens.</param>
/// <param name="Infer">Gives its line of each output; safe on any thread.</param>
internal sealed record NewItem(string? Label, int Size, Func<double[][]> Infer);

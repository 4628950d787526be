using System.Text.Json.Nodes;
using CrmCore.IO;

namespace CrmCore.Cli.Output;

/// <summary>Says how a file was read.</summary>
internal static class ReadingNote
{
    /// <summary>Tells the terminal, and returns the same for the summary.</summary>
    public static JsonObject Announce(Session session, string path, Reading reading)
    {
        string name = path == Runs.Inputs.StandardInput ? "standard input" : path;
        if (session.Ranks.IsRoot && !session.Terminal.IsQuiet)
            Array.ForEach($"Read {name} as {reading}".Split('\n'), session.Terminal.Tell);
        return new JsonObject
        {
            ["text"] = session.Terminal.WithAliases(reading.ToString()),
            ["format"] = reading.Format,
            ["rows"] = reading.Rows,
            ["columns"] = reading.Columns,
            ["total"] = reading.Total,
            ["labels"] = reading.Labels,
            ["language"] = reading.Language,
            ["notes"] = Json.Array(reading.Notes),
        };
    }
}

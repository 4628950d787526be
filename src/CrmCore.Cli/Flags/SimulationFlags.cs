using System.CommandLine;
using System.Text.Json.Nodes;
using CrmCore.Cli.Output;

namespace CrmCore.Cli.Flags;

/// <summary>The flags and the course of every <c>simulate</c> command.</summary>
internal sealed class SimulationFlags(Command command, Session session)
{
    public const string Truth = "truth.json";

    private readonly FolderFlags destination = new(command);
    private readonly Option<ulong?> seed = command.Whole<ulong>("--seed", "Default: random, and reported.");
    private readonly Option<bool> quiet = command.Quiet();

    /// <summary>Draws, then has the files written and described. The first of the names is the data.</summary>
    public void Run<T>(
        ParseResult given,
        string[] names,
        Func<ulong, T> draw,
        Func<T, OutputFolder, CsvFile, JsonObject, string> write)
    {
        session.Terminal.IsQuiet = given.GetValue(quiet);
        ulong chosen = given.GetValue(seed) ?? (ulong)Random.Shared.Next();
        using var folder = new OutputFolder(destination.Read(given), names, []);
        if (!session.Terminal.IsQuiet)
            session.Terminal.Tell($"Simulating with seed {chosen}.");
        T simulation = session.Abandonable(() => draw(chosen));
        folder.Claim();
        var truth = new JsonObject { ["seed"] = chosen };
        string description = write(simulation, folder, new CsvFile(folder, null, session.Cancellation), truth);
        Json.Write(folder, Truth, truth);
        session.Terminal.Result($"Wrote {description} to {folder[names[0]]}, with seed {chosen}.");
        session.Terminal.Result($"Beside it are {string.Join(", ", names[1..])}.");
    }
}

using System.CommandLine;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Runs;

namespace CrmCore.Cli.Commands;

internal static class FeaturesCommand
{
    public static Command Create(Session process)
    {
        var command = new Command("features", "Find the latent features of a numeric table.");
        var data = command.Path("DATA", "Delimited text, .xlsx, Parquet, JSON or a matrix; '-' is standard input.");
        var folder = new FolderFlags(command);
        var imageShape = ImageShape.AddTo(command);
        var standardize = command.Switch("--standardize", "Give each column mean 0 and sd 1 first.");
        var run = new RunFlags(command);
        var modelFlags = new FeatureModelFlags(command, ("learned", "learned", "learned"));
        var massPrior = command.Parsed(
            "--mass-prior", "SHAPE,RATE", "The gamma prior on a learned mass.", "two numbers, such as 2,1", ParsePair);
        var noOffset = command.Switch("--no-offset", "Leave out the always-on row of column means.");
        var reader = new TableFlags(command, new FileFlags(command));

        command.SetAction(given => run.Launch(process, given, session =>
        {
            FeatureModel model = modelFlags.Read(given) with
            {
                Offset = !given.GetValue(noOffset),
                Standardize = given.GetValue(standardize),
            };
            if (given.GetValue(massPrior) is (double shape, double rate))
            {
                model = model.Mass is null
                    ? model with { MassPriorShape = shape, MassPriorRate = rate }
                    : throw new ArgumentException("--mass fixes the mass, so it cannot have a --mass-prior too.");
            }
            model.Check();

            var plan = new RunPlan(given.GetRequiredValue(data))
            {
                Table = reader.Read(given),
                ImageShape = given.GetValue(imageShape),
                CheckpointSeconds = run.CheckpointSeconds(given),
            };
            new FeatureRun(session, plan, folder.Read(given)).Start(model, run.Read(given, session));
        }));
        return command;
    }

    private static (double, double)? ParsePair(string text) =>
        text.Split(',').Select(Flag.Number<double>).ToArray() is [double first, double second] ? (first, second) : null;
}

using System.CommandLine;
using System.Text.Json.Nodes;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Report;

namespace CrmCore.Cli.Factors;

internal static class FactorsCommand
{
    private const string Data = "data.csv", TrueData = "true-data.csv";
    private const string TrueLoadings = "true-loadings.csv", TrueScores = "true-scores.csv";

    public static Command Create(Session process)
    {
        var command = new Command("factors", "Find the factors of a table of any column types; fill in missing cells.");
        var data = command.Path("DATA", "Delimited text, .xlsx, Parquet, JSON or a matrix; '-' is standard input.");
        var folder = new FolderFlags(command);
        var types = command.List(
            "--types", $"COLUMN=TYPE, by name or number. The types are {GivenTypes.Listed}. Default: detected.");
        var imputations = command.Whole<int>("--imputations", "Also write this many draws of the completed table.");
        var run = new RunFlags(command);
        var mass = command.Real("--mass", "The prior mean number of factors in a row. Default: learned.");
        var noiseSd = command.Real("--noise-sd", "One noise sd for all real columns. Default: learned for each.");
        var featureSd = command.Real("--feature-sd", "The prior sd of a loading. Default: learned.");
        var concentration = command.Real("--concentration", "The larger, the fewer factors rows share. Default: 1.");
        var noOffset = command.Switch("--no-offset", "Give the columns no means of their own.");
        var noStandardize = command.Switch("--no-standardize", "Keep real columns in their own units.");
        var reader = new TableFlags(command, new FileFlags(command));

        command.SetAction(given => run.Launch(process, given, session =>
        {
            FactorModel model = new FactorModel
            {
                Mass = given.GetValue(mass),
                NoiseSd = given.GetValue(noiseSd),
                FeatureSd = given.GetValue(featureSd),
                Concentration = given.GetValue(concentration) ?? 1,
                Offset = !given.GetValue(noOffset),
                Standardize = !given.GetValue(noStandardize),
                Imputations = given.GetValue(imputations) ?? 0,
            }.Checked();
            var plan = new RunPlan(given.GetRequiredValue(data))
            {
                Table = reader.Read(given),
                CheckpointSeconds = run.CheckpointSeconds(given),
            };
            new FactorRun(session, plan, folder.Read(given))
                .Start(model, new GivenTypes(given.GetValue(types) ?? []), run.Read(given, session));
        }));
        return command;
    }

    public static Command Simulate(Session session)
    {
        var command = new Command("factors", "A table of mixed column types from known factors.");
        var common = new SimulationFlags(command, session);
        var rows = command.Whole<int>("--rows", "Default: 1000.");
        var columns = command.Whole<int>("--columns", "Default: 18.");
        var factors = command.Whole<int>("--factors", "Default: 4.");
        var missing = command.Real("--missing", "The share of the cells to hide. Default: 0.");
        var real = command.Switch("--real", "Make every column real, instead of the six types in turn.");

        command.SetAction(given => common.Run(
            given,
            [Data, TrueData, TrueLoadings, TrueScores, SimulationFlags.Truth],
            seed => FactorModel.Simulate(
                given.GetValue(rows) ?? 1000, given.GetValue(columns) ?? 18, given.GetValue(factors) ?? 4, seed,
                mixed: !given.GetValue(real), given.GetValue(missing) ?? 0),
            (simulation, _, csv, truth) => Write(simulation, csv, truth)));
        return command;
    }

    private static string Write(FactorSimulation simulation, CsvFile csv, JsonObject truth)
    {
        (MixedTable data, double[,] scores) = (simulation.Data, simulation.Scores());
        string[] names = [.. data.Columns.Select(column => column.Name)];
        foreach ((string file, MixedTable table) in new[] { (Data, data), (TrueData, simulation.Complete) })
        {
            csv.Write(file, names, table.Rows, null, (row, line) =>
            {
                foreach (MixedColumn column in table.Columns)
                    line.AddText(column.Spell(column.Values[row]) ?? "NA");
            });
        }
        int factors = scores.GetLength(1);
        csv.Write(TrueLoadings, simulation.LoadingNames, simulation.Loadings());
        csv.Write(TrueScores, Words.Numbered("factor", factors), scores);
        (truth["rows"], truth["columns"], truth["factors"]) = (data.Rows, names.Length, factors);
        truth["types"] = FactorFiles.ByColumn(data, column => Words.Spelling(simulation.Types[column]));
        return $"{Words.Shape(data.Rows, names.Length)} with {Words.Count(factors, "factor")}";
    }
}

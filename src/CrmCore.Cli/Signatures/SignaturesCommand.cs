using System.CommandLine;
using System.Text.Json.Nodes;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Report;

namespace CrmCore.Cli.Signatures;

internal static class SignaturesCommand
{
    private const string Counts = "counts.csv";
    private const string TrueSignatures = "true-signatures.csv", TrueExposures = "true-exposures.csv";

    public static Command Create(Session process)
    {
        var command = new Command("signatures", "Find the non-negative signatures of a matrix of counts.");
        var data = command.Path("COUNTS", "Raw counts, a sample in each row, or a 10x folder; '-' is standard input.");
        var folder = new FolderFlags(command);
        var run = new RunFlags(command);
        var known = command.Text("--known", "FILE", "A catalogue of fixed signatures, such as COSMIC's.");
        var onlyKnown = command.Switch("--only-known", "Look for no new signatures; only attribute the counts.");
        var mass = command.Real("--mass", "The prior mean number of signatures in a row. Default: learned.");
        var concentration = command.Real("--concentration", "From 1; larger favours rarer signatures. Default: 1.");
        var wordPrior = command.Real("--word-prior", "A smaller one gives sharper signatures. Default: learned.");
        var dispersion = command.Real(
            "--dispersion", "A count's variance is mean + this * mean^2; 0 is Poisson. Default: learned.");
        var weightShape = command.Real("--weight-shape", "The gamma shape of an exposure's prior. Default: 1.");
        var weightMean = command.Real("--weight-mean", "That prior's mean. Default: a third of the row's total.");
        var reader = new CountFlags(command, new FileFlags(command));

        command.SetAction(given => run.Launch(process, given, session =>
        {
            var defaults = new SignatureModel();
            SignatureModel model = (defaults with
            {
                Mass = given.GetValue(mass),
                Concentration = given.GetValue(concentration) ?? defaults.Concentration,
                WordPrior = given.GetValue(wordPrior),
                Dispersion = given.GetValue(dispersion),
                WeightShape = given.GetValue(weightShape) ?? defaults.WeightShape,
                WeightMean = given.GetValue(weightMean),
                OnlyKnown = given.GetValue(onlyKnown),
            }).Checked();
            var plan = new RunPlan(given.GetRequiredValue(data))
            {
                Corpus = reader.Read(given),
                Known = given.GetValue(known),
                HasCatalogue = given.GetValue(known) is null ? null : true,
                CheckpointSeconds = run.CheckpointSeconds(given),
            };
            if (model.OnlyKnown && plan.Known is null)
                throw new ArgumentException("--only-known needs a catalogue. Give it with --known FILE.");
            new SignatureRun(session, plan, folder.Read(given)).Start(model, run.Read(given, session));
        }));
        return command;
    }

    public static Command Simulate(Session session)
    {
        var command = new Command("signatures", "A matrix of counts from known signatures.");
        var common = new SimulationFlags(command, session);
        var rows = command.Whole<int>("--rows", "Default: 200.");
        var columns = command.Whole<int>("--columns", "Default: 96, named as the substitution types.");
        var signatures = command.Whole<int>("--signatures", "Default: 6.");
        var total = command.Real("--total", "A typical row's total. Default: 5000.");
        var dispersion = command.Real("--dispersion", "0 is Poisson. Default: 0.01.");

        command.SetAction(given => common.Run(
            given,
            [Counts, TrueSignatures, TrueExposures, SimulationFlags.Truth],
            seed => SignatureModel.Simulate(
                given.GetValue(rows) ?? 200, given.GetValue(columns) ?? 96, given.GetValue(signatures) ?? 6,
                given.GetValue(total) ?? 5000, given.GetValue(dispersion) ?? 0.01, seed),
            (simulation, _, csv, truth) =>
            {
                truth["dispersion"] = given.GetValue(dispersion) ?? 0.01;
                return Write(simulation, csv, truth);
            }));
        return command;
    }

    private static string Write(SignatureSimulation simulation, CsvFile csv, JsonObject truth)
    {
        CountMatrix counts = simulation.Counts;
        int signatures = simulation.Signatures.GetLength(0);
        csv.Write(Counts, counts.ColumnNames!, counts.Rows, null, (row, line) =>
        {
            for (int column = 0; column < counts.Columns; column++)
                line.Add(counts[row, column]);
        });
        csv.Write(TrueSignatures, counts.ColumnNames!, simulation.Signatures);
        csv.Write(TrueExposures, Words.Numbered("signature", signatures), simulation.Exposures);
        (truth["rows"], truth["columns"], truth["signatures"]) = (counts.Rows, counts.Columns, signatures);
        return $"{Words.Shape(counts.Rows, counts.Columns)} with {Words.Count(signatures, "signature")}";
    }
}

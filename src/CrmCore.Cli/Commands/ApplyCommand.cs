using System.CommandLine;
using CrmCore.Cli.Applying;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Report;

namespace CrmCore.Cli.Commands;

internal static class ApplyCommand
{
    public static Command Create(Session session)
    {
        var command = new Command("apply", "Use a fitted model on new rows or documents.");
        var source = command.Path("DIR", "The run's folder, or its model file.");
        var data = command.Path("DATA", "The new rows or documents; '-' is standard input.");
        var folder = new FolderFlags(command);
        var threads = command.Whole<int>("--threads", "The most threads to use. Default: all cores.");
        var quiet = command.Quiet();
        var file = new FileFlags(command);
        var table = new TableFlags(command, file);
        var corpus = new CorpusFlags(command, file);

        command.SetAction(given =>
        {
            session.Terminal.IsQuiet = given.GetValue(quiet);
            int threadCount = new ChainOptions { Threads = given.GetValue(threads) }.Resolved().ThreadCount;
            Destination destination = folder.Read(given);
            if (File.Exists(Path.Combine(destination.Path, FileNames.Model)))
                throw new ArgumentException($"'{destination.Path}' holds a fitted run. Choose another --out.");

            (string home, string model) = SavedRun.Locate(given.GetRequiredValue(source));
            ModelFit fit = session.Abandonable(() => ModelFit.Load(model));
            if (fit.Draws(FitView.Active).All(chain => chain.Length == 0))
            {
                throw new ArgumentException(
                    $"The run has no draws yet. Finish it: crmcore resume {Words.Quoted(home)}");
            }
            ModelTool tool = ModelTools.For(fit);
            var foreign = tool.ReadsTables ? corpus.Own : table.Own;
            if (foreign.FirstOrDefault(flag => given.GetResult(flag) is { Implicit: false }) is { } stray)
                throw new ArgumentException($"{stray.Name} does not apply to a {tool.Noun} model.");

            string path = given.GetRequiredValue(data);
            RunPlan? fitted = RunPlan.Of(fit, home);
            using IApplicable input = session.Abandonable(
                () => tool.Open(new NewInput(fit, path, table.Read(given), corpus.Read(given), fitted, threadCount)));
            string[] reads = [model, .. new RunPlan(path) { Corpus = corpus.Read(given) }.Files()];
            string[] doubts = fit.IsComplete ? [] : ["The run is unfinished, so these results rest on fewer draws."];
            input.Apply(session, threadCount, destination, reads, doubts);
        });
        return command;
    }
}

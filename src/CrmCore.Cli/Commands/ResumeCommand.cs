using System.CommandLine;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.IO;

namespace CrmCore.Cli.Commands;

internal static class ResumeCommand
{
    public static Command Create(Session process)
    {
        var command = new Command("resume", "Finish an interrupted run, or extend it with --draws.");
        var source = command.Path("DIR", "The run's folder.");
        var run = new ResumableFlags(command);
        var data = command.Text("--data", "PATH", "Where the data is now, if it has moved.");
        var test = command.Text("--test", "FILE", "Where the held-out tokens are now.");
        var vocabulary = command.Text("--vocab", "FILE", "Where the vocabulary is now.");
        var stopWords = command.Text("--stop-words", "FILE", "Where the stop list is now.");
        var imageShape = ImageShape.AddTo(command);

        command.SetAction(given => run.Launch(process, given, session =>
        {
            (string folder, string file) = SavedRun.Locate(given.GetRequiredValue(source));
            if (Path.GetFileName(file) != FileNames.Model)
            {
                throw new ArgumentException(
                    $"To resume '{file}', put it in a folder under the name {FileNames.Model}.");
            }
            ModelFit saved = session.Abandonable(() => ModelFit.Load(file));
            RunPlan plan = RunPlan.Of(saved, folder) ?? new RunPlan(given.GetValue(data) ?? throw new ArgumentException(
                $"'{file}' was not made by this tool, so it does not say where its data is. Give --data."));
            if (given.GetValue(test) is not null && plan.Test is null)
            {
                throw new ArgumentException(
                    "--test says where a run's held-out file has moved, but this run had none.");
            }

            CorpusReadOptions? corpus = plan.Corpus;
            plan = plan with
            {
                Data = given.GetValue(data) ?? MovedFile.Find(plan.Data, folder),
                Test = given.GetValue(test) ?? plan.Test,
                Corpus = corpus is null ? null : corpus with
                {
                    Vocabulary = given.GetValue(vocabulary) ?? corpus.Vocabulary,
                    StopWords = given.GetValue(stopWords) ?? corpus.StopWords,
                },
                ImageShape = given.GetValue(imageShape) ?? plan.ImageShape,
                CheckpointSeconds = run.CheckpointSeconds(given) ?? plan.CheckpointSeconds,
            };
            plan.MapFiles(CheckStillThere);

            ModelTools.For(saved).Run(session, plan, new Destination(folder, Force: true))
                .Resume(saved, run.Changes(given, session));
        }));
        return command;
    }

    private static string CheckStillThere(string role, string path) =>
        path == Inputs.StandardInput || Path.Exists(path)
            ? path
            : throw new FileNotFoundException(
                $"The run needs '{path}', which is not there. If it has moved, give --{role}.");
}

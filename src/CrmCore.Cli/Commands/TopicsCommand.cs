using System.CommandLine;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Runs;

namespace CrmCore.Cli.Commands;

internal static class TopicsCommand
{
    public static Command Create(Session process)
    {
        var command = new Command("topics", "Find the topics of a corpus.");
        var data = command.Path(
            "CORPUS", "Texts in a file, a folder or a column, or a matrix of counts; '-' is standard input.");
        var folder = new FolderFlags(command);
        var run = new RunFlags(command);
        var mass = command.Real("--mass", "At most 1; a larger one favours more topics. Default: 1.");
        var concentration = command.Real("--concentration", "Above 1; larger makes documents alike. Default: 1.1.");
        var wordPrior = command.Real("--word-prior", "A smaller one gives more, sharper topics. Default: learned.");
        var r = command.Real("--r", "The negative binomial's r. Default: from each document's length.");
        var initialTopics = command.Whole<int>("--initial-topics", "The number of topics that warm-up starts from.");
        var themes = command.Whole<int>("--themes", "The number of broad themes over the topics. Default: chosen.");
        var test = command.Text("--test", "FILE", "Further tokens of the same documents, for perplexity.");
        var holdout = command.Parsed<double?>(
            "--holdout", "FRACTION", "Set aside this much of each document, for perplexity.",
            "a fraction above 0 and below 1",
            text => Flag.Number<double>(text) is > 0 and < 1 and var part ? part : null);
        var reader = new CorpusFlags(command, new FileFlags(command));
        var minCount = command.Whole<int>("--min-count", "Leave out rarer words. Default: from the corpus's size.");

        command.SetAction(given => run.Launch(process, given, session =>
        {
            var defaults = new TopicModel();
            TopicModel model = (defaults with
            {
                Mass = given.GetValue(mass) ?? defaults.Mass,
                Concentration = given.GetValue(concentration) ?? defaults.Concentration,
                WordPrior = given.GetValue(wordPrior),
                R = given.GetValue(r),
                InitialTopics = given.GetValue(initialTopics),
                Themes = given.GetValue(themes),
            }).Checked();

            var plan = new RunPlan(given.GetRequiredValue(data))
            {
                Corpus = reader.Read(given) with { MinCount = given.GetValue(minCount) },
                Test = given.GetValue(test),
                Holdout = given.GetValue(holdout),
                CheckpointSeconds = run.CheckpointSeconds(given),
            };
            if (plan is { Test: not null, Holdout: not null })
                throw new ArgumentException("Give --test or --holdout, not both.");
            new TopicRun(session, plan, folder.Read(given)).Start(model, run.Read(given, session));
        }));
        return command;
    }
}

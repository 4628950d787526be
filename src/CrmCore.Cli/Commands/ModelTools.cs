using System.CommandLine;
using CrmCore.Cli.Applying;
using CrmCore.Cli.Factors;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Cli.Signatures;
using CrmCore.IO;

namespace CrmCore.Cli.Commands;

/// <summary>What the commands need of one model.</summary>
/// <param name="FitType">The class of its fits.</param>
/// <param name="Noun">Such as "feature".</param>
/// <param name="ReadsTables">
/// Whether <c>apply</c> takes the flags of tables, or else those of corpora and counts.
/// </param>
/// <param name="Writes">Whether a file's name is one of the model's own results.</param>
/// <param name="Fit">Its command.</param>
/// <param name="Simulate">Its command under <c>simulate</c>.</param>
/// <param name="Run">Prepares to resume it.</param>
/// <param name="Open">Opens new data for it.</param>
internal sealed record ModelTool(
    Type FitType,
    string Noun,
    bool ReadsTables,
    Func<string, bool> Writes,
    Func<Session, Command> Fit,
    Func<Session, Command> Simulate,
    Func<Session, RunPlan, Destination, IModelRun> Run,
    Func<NewInput, IApplicable> Open);

/// <summary>New data for a fit, with the flags that were given and the plan that the fit was made with.</summary>
internal sealed record NewInput(
    ModelFit Fit, string Path, TableReadOptions Table, CorpusReadOptions Corpus, RunPlan? Fitted, int Threads);

/// <summary>The models that the command line knows.</summary>
internal static class ModelTools
{
    public static IReadOnlyList<ModelTool> All { get; } =
    [
        new(
            typeof(FeatureFit), "feature", ReadsTables: true, FileNames.OfFeatures.Contains,
            FeaturesCommand.Create, SimulateCommand.Features,
            (session, plan, destination) => new FeatureRun(session, plan, destination),
            input => new NewRows((FeatureFit)input.Fit, input.Path, input.Table, input.Fitted?.Table)),
        new(
            typeof(TopicFit), "topic", ReadsTables: false, FileNames.OfTopics.Contains,
            TopicsCommand.Create, SimulateCommand.Topics,
            (session, plan, destination) => new TopicRun(session, plan, destination),
            input => new NewDocuments((TopicFit)input.Fit, input.Path, input.Corpus, input.Fitted?.Corpus)),
        new(
            typeof(FactorFit), "factor", ReadsTables: true, FactorFiles.IsOurs,
            FactorsCommand.Create, FactorsCommand.Simulate,
            (session, plan, destination) => new FactorRun(session, plan, destination),
            input => new NewTable((FactorFit)input.Fit, input.Path, input.Table, input.Fitted?.Table)),
        new(
            typeof(SignatureFit), "signature", ReadsTables: false, SignatureFiles.Has,
            SignaturesCommand.Create, SignaturesCommand.Simulate,
            (session, plan, destination) => new SignatureRun(session, plan, destination),
            input => new NewCounts(input)),
    ];

    public static ModelTool For(ModelFit fit) => All.Single(tool => tool.FitType == fit.GetType());
}

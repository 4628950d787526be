using System.Text.RegularExpressions;

namespace CrmCore.Cli.Output;

/// <summary>The files of an output folder.</summary>
internal static partial class FileNames
{
    public const string Model = "model.crm", Draws = "draws.csv", Summary = "summary.json", Report = "report.html";
    public const string Assignments = "assignments.csv", Features = "features.csv", Fitted = "fitted.csv";
    public const string Topics = "topics.csv", Documents = "documents.csv";
    public const string ConsensusFeatures = "consensus-" + Features, ConsensusAssignments = "consensus-" + Assignments;
    public const string ConsensusTopics = "consensus-" + Topics, ConsensusDocuments = "consensus-" + Documents;
    public const string Themes = "themes.csv", DocumentThemes = "document-themes.csv";

    public static IReadOnlyList<string> OfEveryRun { get; } = [Model, Draws, Report, Summary];

    public static IReadOnlyList<string> OfFeatures { get; } =
        [Assignments, Features, Fitted, ConsensusFeatures, ConsensusAssignments];

    public static IReadOnlyList<string> OfTopics { get; } =
        [Topics, Documents, ConsensusTopics, ConsensusDocuments, Themes, DocumentThemes];

    /// <summary>Named by its content, so that it never replaces the copy that an earlier run needs.</summary>
    public static string InputCopy(string role, ulong hash, string extension) => $"input-{role}-{hash:x16}{extension}";

    public static bool IsInputCopy(string name) => InputCopyPattern().IsMatch(name);

    [GeneratedRegex(@"^input-[a-z-]+-[0-9a-f]{16}(\.[^.]*)?$")]
    private static partial Regex InputCopyPattern();
}

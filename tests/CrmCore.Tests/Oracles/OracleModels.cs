using CrmCore.Testing;

namespace CrmCore.Tests.Oracles;

internal static class OracleModels
{
    public static TopicModel ToTopicModel(this OracleCase oracle) => new()
    {
        Mass = (double)oracle["mass"]!,
        Concentration = (double)oracle["concentration"]!,
        WordPrior = (double)oracle["word_prior"]!,
        R = (double?)oracle["r"]?[0],
    };
}

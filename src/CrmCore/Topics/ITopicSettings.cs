using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>What the sampler reads of the public topic model, which documents each setting.</summary>
internal interface ITopicSettings
{
    const double LeastWordPrior = 1e-300, MostWordPrior = 1e6;

    TopicPrior Prior { get; }

    double? WordPrior { get; }

    int? InitialTopics { get; }

    int VectorBits { get; }

    void Write(StateWriter writer);
}

using CrmCore.Runs;

namespace CrmCore.Features;

/// <summary>A chain over a table, on the fast Gaussian path or the general engine.</summary>
internal interface IFeatureChain : IChain
{
    /// <summary>Setting them keeps X and the traits.</summary>
    Hyperparameters Hyperparameters { get; set; }

    /// <summary>
    /// The present state with its drawn traits. <see cref="IChain.Snapshot"/> has their means where it can.
    /// </summary>
    FeatureSnapshot Current();

    /// <summary>Swaps in a table of the same shape, keeping the scaling and the priors.</summary>
    void ReplaceObservations(Table table);
}

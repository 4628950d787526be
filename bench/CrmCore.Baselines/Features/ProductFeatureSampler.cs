using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;

namespace CrmCore.Baselines.Features;

/// <summary>One of the product's chains on one thread. With a truncation it is the fixed-truncation baseline.</summary>
internal sealed class ProductFeatureSampler : IFeatureSampler
{
    private readonly IFeatureChain chain;
    private readonly double[] values;
    private FeatureSnapshot? current;

    public ProductFeatureSampler(FeatureModel model, Table table, ChainOptions options)
    {
        var setup = FeatureSetup.For(model, table, Ranks.Alone);
        chain = setup.CreateChain(table, ChainContext.Single(options with { Threads = 1 }));
        values = new double[setup.Variables.Count];
    }

    /// <summary>The drawn ψ of each feature in use.</summary>
    public double[][] Traits => [.. Current.Features.Select(feature => feature.Trait)];

    private FeatureSnapshot Current => current ??= chain.Current();

    /// <summary>Runs the warm-up that the options ask for, and returns its length in sweeps.</summary>
    public long WarmUp()
    {
        while (!chain.IsWarm)
            Sweep();
        return chain.Sweeps;
    }

    public void Sweep()
    {
        current = null;
        chain.Advance();
    }

    public Draw Observe()
    {
        chain.Record(values);
        return new Draw((long)values[DrawColumns.TotalCount], chain.ActiveCount, values[DrawColumns.LogJoint]);
    }

    public int Count(int row, int feature) => Current.Features[feature].Count(row);
}

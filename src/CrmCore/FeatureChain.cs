using CrmCore.Features;
using CrmCore.Runs;
using CrmCore.Sampling;

namespace CrmCore;

/// <summary>
/// One chain of a <see cref="FeatureModel"/>, stepped by its host. Features are listed most used first, so their
/// order may change at a step. A chain belongs to one thread at a time.
/// </summary>
public sealed class FeatureChain : IDisposable
{
    private readonly FeatureSetup setup;
    private IFeatureChain? chain;
    private FeatureSnapshot? current;
    private double[]? features;

    internal FeatureChain(FeatureSetup setup, Table table, ChainContext context)
    {
        this.setup = setup;
        Seed = context.Options.Seed ?? 0;
        chain = setup.CreateChain(table, context);
    }

    /// <summary>The seed that repeats this chain.</summary>
    public ulong Seed { get; }

    /// <summary>The number of rows.</summary>
    public int Rows => setup.Rows;

    /// <summary>The number of columns.</summary>
    public int Columns => setup.Columns;

    /// <summary>Sweeps so far, warm-up included.</summary>
    public long Sweeps => Chain.Sweeps;

    /// <summary>K⁺: the number of features in use.</summary>
    public int ActiveCount => Chain.ActiveCount;

    /// <summary>The drawn features, one after another: K⁺ × <see cref="Columns"/> values.</summary>
    public ReadOnlySpan<double> Features =>
        features ??= [.. Current.Features.SelectMany(feature => setup.Scaling.ToFeature(feature.Trait))];

    /// <summary>What every row has, beside its features.</summary>
    public ReadOnlySpan<double> Offset => Current.Offset.Select(setup.Scaling.ToCell).ToArray();

    /// <summary>The log density of the data and the present state; NaN before warm-up is over.</summary>
    public double LogJoint
    {
        get
        {
            if (!Chain.IsWarm)
                return double.NaN;
            Span<double> values = stackalloc double[setup.Variables.Count];
            Chain.Record(values);
            return values[DrawColumns.LogJoint];
        }
    }

    /// <summary>α. A fixed one keeps the value that is set; a learned one moves on from it.</summary>
    public double Mass
    {
        get => Chain.Hyperparameters.Mass;
        set => Set(Chain.Hyperparameters with { Mass = value });
    }

    /// <summary>σ. A fixed one keeps the value that is set; a learned one moves on from it.</summary>
    public double NoiseSd
    {
        get => Chain.Hyperparameters.NoiseSd;
        set => Set(Chain.Hyperparameters with { NoiseSd = value });
    }

    /// <summary>σ₀. A fixed one keeps the value that is set; a learned one moves on from it.</summary>
    public double FeatureSd
    {
        get => Chain.Hyperparameters.FeatureSd;
        set => Set(Chain.Hyperparameters with { FeatureSd = value });
    }

    private IFeatureChain Chain => chain ?? throw new ObjectDisposedException(nameof(FeatureChain));

    private FeatureSnapshot Current => current ??= Chain.Current();

    /// <summary>How many times a row has a feature.</summary>
    public int Count(int row, int feature)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)feature, (uint)Current.Features.Length, nameof(feature));
        return Current.Features[feature].Count(row);
    }

    /// <summary>Runs what is left of warm-up. After a cancellation, another call goes on from there.</summary>
    public void WarmUp(CancellationToken cancellation = default)
    {
        (current, features) = (null, null);
        while (!Chain.IsWarm)
        {
            cancellation.ThrowIfCancellationRequested();
            Chain.Advance();
        }
    }

    /// <summary>One exact sweep, after what is left of warm-up.</summary>
    public void Step()
    {
        WarmUp();
        Chain.Advance();
    }

    /// <summary>Swaps in a table of the same shape. The priors keep the scale of the first table.</summary>
    public void ReplaceObservations(Table table)
    {
        ArgumentNullException.ThrowIfNull(table);
        if ((table.Rows, table.Columns) != (Rows, Columns))
        {
            throw new ArgumentException(
                $"The new table is {table.Rows} × {table.Columns}, but the chain's is {Rows} × {Columns}.");
        }
        Chain.ReplaceObservations(table);
    }

    /// <summary>Lets go of the chain's memory and of the table.</summary>
    public void Dispose() => (chain, current, features) = (null, null, null);

    private void Set(Hyperparameters values)
    {
        Hyperparameters.Check(values.Mass, values.NoiseSd, values.FeatureSd);
        Chain.Hyperparameters = values;
    }
}

using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore;

/// <summary>
/// An exact sampler for any series, count law and likelihood, stepped by hand. It keeps nothing of the data, so the
/// likelihood's data and parameters may change between steps. Use one sampler from one thread at a time.
/// </summary>
/// <remarks>The spans show the active atoms in one order, and hold until the state next changes.</remarks>
public sealed class SliceSampler
{
    private int[] slots = [];
    private int[] counts = [];
    private double[] traits = [];
    private double[] rates = [];
    private (long Counts, long Traits) gatheredAt = (-1, -1);
    private SamplingException? failure;

    private SliceSampler(TraitChain chain) => Chain = chain;

    /// <summary>The seed that repeats this chain.</summary>
    public ulong Seed => Chain.Context.Options.Seed ?? 0;

    /// <summary>Sweeps so far, those of warm-up and draws from the prior included.</summary>
    public long Sweeps => Chain.Sweeps;

    /// <summary>N.</summary>
    public int Rows => Chain.State.Rows;

    /// <summary>The number of reals in a trait.</summary>
    public int TraitSize => Chain.State.TraitSize;

    /// <summary>K⁺, the number of atoms that some row uses.</summary>
    public int ActiveCount => Slots.Length;

    /// <summary>X: N × K⁺ counts, row after row.</summary>
    public ReadOnlySpan<int> Counts
    {
        get
        {
            if (gatheredAt.Counts != Sweeps)
                Chain.State.GatherCounts(Slots, ref counts);
            gatheredAt.Counts = Sweeps;
            return counts.AsSpan(0, Rows * ActiveCount);
        }
    }

    /// <summary>ψ: the K⁺ traits, one after another.</summary>
    public ReadOnlySpan<double> Traits
    {
        get
        {
            if (gatheredAt.Traits != Sweeps)
                Chain.State.GatherTraits(Slots, TraitSize, ref traits);
            gatheredAt.Traits = Sweeps;
            return traits.AsSpan(0, ActiveCount * TraitSize);
        }
    }

    /// <summary>θ: the K⁺ rates.</summary>
    public ReadOnlySpan<double> Rates
    {
        get
        {
            ReadOnlySpan<int> active = Slots;
            Span<double> gathered = Buffers.Reserve(ref rates, active.Length);
            foreach (Atom atom in Chain.Measure.Atoms)
            {
                if (active.BinarySearch(atom.Slot) is >= 0 and int index)
                    gathered[index] = atom.Rate;
            }
            return gathered;
        }
    }

    /// <summary>
    /// The prior probability that <see cref="ChainOptions.Truncate"/> cuts off an atom in use; 0 without it.
    /// </summary>
    public double TruncationLoss =>
        Chain.Measure.Truncation is { } atoms ? Chain.Series.Tail.LossProbability(atoms, Chain.Series.Mass) : 0;

    internal TraitChain Chain { get; }

    private ReadOnlySpan<int> Slots => Chain.State.ActiveSlots(ref slots);

    /// <summary>
    /// Starts a chain in which no row uses any atom. Structs are called directly, with no virtual call.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An option is out of range, or the prior and the count law do not fit.
    /// </exception>
    public static SliceSampler Create<TSeries, TCounts, TLikelihood>(
        TSeries series, TCounts counts, TLikelihood likelihood, ChainOptions? options = null)
        where TSeries : ISeriesRepresentation
        where TCounts : ICountLaw
        where TLikelihood : ILikelihood
    {
        ArgumentNullException.ThrowIfNull(series);
        ArgumentNullException.ThrowIfNull(counts);
        ArgumentNullException.ThrowIfNull(likelihood);

        // A struct would be boxed anew for each call of the default LogDensity.
        return likelihood is IAdditiveLikelihood additive
            ? Start(series, counts, additive, options)
            : Start(series, counts, likelihood, options);
    }

    private static SliceSampler Start<TSeries, TCounts, TLikelihood>(
        TSeries series, TCounts counts, TLikelihood likelihood, ChainOptions? options)
        where TSeries : ISeriesRepresentation
        where TCounts : ICountLaw
        where TLikelihood : ILikelihood
    {
        var context = ChainContext.Single(options ?? new ChainOptions());
        var model = new UserModel<TLikelihood>(likelihood, context.Workers);
        var atoms = new SeriesModel<TSeries, TCounts>(series, counts, likelihood.Rows);
        return new SliceSampler(new TypedTraitChain<TCounts, UserRow<TLikelihood>>(atoms, counts, model, context));
    }

    /// <summary>
    /// Searches for structure and tunes the slices, with steps that are not exact. If it is cancelled, another call
    /// goes on from there; once it is over, it does nothing.
    /// </summary>
    /// <returns>False if automatic warm-up reached its limit with the chain still drifting.</returns>
    /// <exception cref="SamplingException">A callback failed, or the chain outgrew its atom budget.</exception>
    public bool WarmUp(CancellationToken cancellation = default)
    {
        while (!Chain.IsWarm)
        {
            cancellation.ThrowIfCancellationRequested();
            Guard(static chain => chain.Advance());
        }
        return !Chain.WarmUp.GaveUp;
    }

    /// <summary>One exact sweep, after whatever is left of warm-up.</summary>
    /// <exception cref="SamplingException">A callback failed, or the chain outgrew its atom budget.</exception>
    public void Step()
    {
        WarmUp();
        Guard(static chain => chain.Advance());
    }

    /// <summary>
    /// Forward simulation: replaces the state with a draw of rates, counts and traits from the prior, without a look
    /// at the data. Draw each row given <see cref="Counts"/> and <see cref="Traits"/> to complete a data set.
    /// </summary>
    /// <exception cref="SamplingException">A callback failed, or the draw outgrew the atom budget.</exception>
    public void DrawFromPrior() => Guard(static chain => chain.DrawFromPrior());

    /// <summary>Σ_n log f for the present state and data.</summary>
    /// <exception cref="SamplingException">The likelihood's callback failed.</exception>
    public double LogLikelihood() => Chain.LogLikelihood();

    private void Guard(Action<TraitChain> change)
    {
        if (failure is not null)
        {
            throw new SamplingException(
                $"The chain stopped in the middle of a sweep and cannot go on. {failure.Message}", failure);
        }
        try
        {
            change(Chain);
        }
        catch (SamplingException error)
        {
            (failure, gatheredAt) = (error, (-1, -1));
            throw;
        }
    }
}

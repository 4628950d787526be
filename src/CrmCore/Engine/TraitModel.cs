using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>One worker's view of one row's density, which follows the row's counts as they change.</summary>
internal interface IRowDensity
{
    /// <summary>Turns to a row, as if it used no atom.</summary>
    void Start(TraitState state, int row);

    void Change(int slot, int by);

    double LogDensity();
}

/// <summary>
/// All that the general engine knows of a likelihood. Sweeps score blocks of rows; births and warm-up, single ones.
/// </summary>
internal abstract class TraitModel<TRow>
    where TRow : struct, IRowDensity
{
    /// <summary>
    /// Whether a row's density depends on its atoms only through Σ_k X_nk ψ_k, and any sum is a trait.
    /// </summary>
    public virtual bool IsAdditive => false;

    public abstract TraitState NewState();

    public abstract TRow NewRow();

    public abstract RowBlock NewBlock();

    /// <summary>Whether <see cref="UpdateTraits"/> may still learn its step sizes, which only warm-up allows.</summary>
    public bool IsTuning { get; set; }

    /// <summary>Draws a slot's trait from the prior.</summary>
    public abstract void DrawTrait(TraitState state, int slot, ref RandomSource random);

    /// <summary>
    /// Updates the active atoms' traits and the shared parameters, with unused traits integrated out.
    /// </summary>
    public abstract void UpdateTraits(TraitState state, StreamKey key);

    /// <summary>Proposes a trait for an atom that only the given row is about to use.</summary>
    public virtual void ProposeTrait(TraitState state, int slot, ref TRow row, ref RandomSource random) =>
        DrawTrait(state, slot, ref random);

    /// <summary>
    /// The log of the prior's density over that of <see cref="ProposeTrait"/>, for a row without the atom.
    /// </summary>
    public virtual double LogPriorOverProposal(TraitState state, int slot, ref TRow row) => 0;

    /// <summary>
    /// For warm-up: moves one slot's trait, or with null all, and the shared parameters towards their mode.
    /// </summary>
    public abstract void Fit(TraitState state, int? slot, StreamKey key);

    /// <summary>For warm-up: roughly what integrating out a fitted trait takes from the log likelihood.</summary>
    public abstract double TraitCost(TraitState state, int slot);

    /// <summary>
    /// For warm-up: how much a row would gain from an atom of its own, or failing that how badly it fits.
    /// </summary>
    public virtual double Surprise(TraitState state, ref TRow row) => -row.LogDensity();

    /// <summary>For warm-up: starts a slot's trait from one row, which lacks the atom.</summary>
    public virtual void SeedTrait(TraitState state, int slot, ref TRow row, ref RandomSource random) =>
        DrawTrait(state, slot, ref random);

    /// <summary>
    /// For warm-up, in an additive model: a trait times the row's data, on a scale where traits roughly add.
    /// </summary>
    public virtual double Project(TraitState state, int slot, int row) => 0;

    /// <summary>The trait that an additive model gives every row; empty if there is none.</summary>
    public virtual Span<double> OffsetOf(TraitState state) => [];
}

internal static class RowDensities
{
    /// <summary>Turns to a row with its present counts, on slots that include all that it uses.</summary>
    public static void Load<TRow>(this ref TRow density, TraitState state, int row, ReadOnlySpan<int> slots)
        where TRow : struct, IRowDensity
    {
        density.Start(state, row);
        foreach (int slot in slots)
        {
            if (state[slot].Counts[row] is > 0 and int count)
                density.Change(slot, count);
        }
    }
}

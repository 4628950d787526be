using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Signatures;

/// <summary>What all rows of one pass share: the known signatures, then the measure's in order of arrival.</summary>
internal sealed class RowPass
{
    private double[] traitSums = [], logOdds = [], sparseEntries = [];
    private int denseColumns;

    public List<Signature> Signatures { get; } = [];

    public int Known { get; private set; }

    public SliceSchedule Schedule { get; private set; }

    public double Dispersion { get; private set; }

    public ZeroEvents Zeros { get; } = new();

    public ReadOnlySpan<double> TraitSums => traitSums;

    /// <summary>log θ/(1 − θ).</summary>
    public ReadOnlySpan<double> LogOdds => logOdds;

    public void Prepare(SignatureState state, SliceSchedule schedule)
    {
        (Known, Schedule, Dispersion) = (state.Known.Length, schedule, state.Dispersion);
        Signatures.Clear();
        Signatures.AddRange(state.Known);
        foreach (Atom atom in state.Measure.Atoms)
        {
            state[atom.Slot].Rate = atom.Rate;
            Signatures.Add(state[atom.Slot]);
        }
        Buffers.Reserve(ref traitSums, Signatures.Count);
        Buffers.Reserve(ref logOdds, Signatures.Count);
        for (int atom = 0; atom < Signatures.Count; atom++)
        {
            double rate = Math.Clamp(Signatures[atom].Rate, 1e-300, Math.BitDecrement(1));
            traitSums[atom] = Quads.Total(Signatures[atom].Trait);
            logOdds[atom] = Math.Log(rate) - NearZero.LogOnePlus(-rate);
        }
        Transpose(state.Layout);
        Zeros.Prepare(Signatures, signature => signature.Trait, state.Layout.DenseColumns, state.Layout.SparseColumns);
    }

    /// <summary>
    /// Every signature's entry at a sparse position. Side by side, they cost a row far fewer cache misses.
    /// </summary>
    public ReadOnlySpan<double> EntriesAt(int position) =>
        sparseEntries.AsSpan((position - denseColumns) * Signatures.Count, Signatures.Count);

    /// <summary>−log ξ for a row whose last signature has this place in the list; −1 is none.</summary>
    public double Depth(int last) => Schedule.Depth(last + 1 - Known);

    private void Transpose(CountLayout layout)
    {
        denseColumns = layout.DenseColumns;
        Span<double> entries = Buffers.Reserve(ref sparseEntries, checked(layout.SparseColumns * Signatures.Count));
        for (int position = denseColumns, next = 0; position < layout.Columns; position++)
        {
            foreach (Signature signature in Signatures)
                entries[next++] = signature.Trait[position];
        }
    }
}

using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// A copy of the active atoms with their counts and traits, which warm-up's search may change at will.
/// </summary>
internal sealed class Draft
{
    public Draft(TraitState state, IEnumerable<Atom> atoms)
    {
        State = state.NewEmpty();
        CopyFrom(state, atoms);
    }

    public TraitState State { get; }

    public List<Atom> Atoms { get; private set; } = [];

    /// <summary>Roughly the log joint density, with the traits and the rows' doubtful counts integrated out.</summary>
    public double Score { get; set; }

    /// <summary>The atoms keep their order, and each gets its index as its slot.</summary>
    public void CopyFrom(TraitState state, IEnumerable<Atom> atoms)
    {
        Atom[] active = [.. atoms.Where(atom => atom.Slot < state.Slots && state[atom.Slot].IsActive)];
        State.CopyFrom(state, [.. active.Select(atom => atom.Slot)]);
        Atoms = [.. active.Select((atom, slot) => atom with { Slot = slot })];
    }

    public int[] Slots() => [.. Atoms.Select(atom => atom.Slot)];

    /// <summary>Brings the columns' summaries up to date, and drops the atoms that no row uses any more.</summary>
    public void Tally()
    {
        foreach (Atom atom in Atoms)
            State[atom.Slot].Tally();
        Atoms.RemoveAll(atom => !State[atom.Slot].IsActive);
    }
}

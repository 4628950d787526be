using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Storage;

namespace CrmCore.Sampling;

/// <summary>
/// The leading atoms of the series, in order of arrival; all later ones are unused and integrated out. A sweep calls
/// <see cref="Update"/>, draws its slices, and then calls <see cref="Extend"/> as far as they reach.
/// </summary>
/// <remarks>
/// A new atom gets the lowest free slot. Free slots have no counts, but their traits are stale and must be drawn.
/// </remarks>
internal sealed class Measure(AtomModel model, SamplerKind kind, int budget)
{
    private const int NoSlot = -1;

    private readonly List<Atom> atoms = new(64);
    private bool[] taken = [];

    /// <summary>The number of atoms in the finite model, or null for the infinite one.</summary>
    public int? Truncation { get; set; }

    public int Count => atoms.Count;

    /// <summary>Every slot that was ever handed out is below this.</summary>
    public int SlotLimit { get; private set; }

    /// <summary>The atom with the paper's index k is at k − 1.</summary>
    public Span<Atom> Atoms => CollectionsMarshal.AsSpan(atoms);

    /// <summary>K⁺.</summary>
    public int ActiveCount
    {
        get
        {
            int active = 0;
            foreach (Atom atom in Atoms)
                active += model.IsActive(atom.Slot) ? 1 : 0;
            return active;
        }
    }

    /// <summary>The index from 1 of the last active atom, or 0.</summary>
    public int LastActive
    {
        get
        {
            int last = Count;
            while (last > 0 && !model.IsActive(atoms[last - 1].Slot))
                last--;
            return last;
        }
    }

    /// <summary>
    /// Updates marks and arrivals given the counts, with the slices and unused traits integrated out.
    /// </summary>
    public void Update(StreamKey key)
    {
        RandomSource random = key.Stream();
        Shorten(Truncation ?? LastActive);
        if (kind == SamplerKind.Paper)
            PaperSteps.Update(model, Atoms, Truncation is null, ref random);
        else if (Truncation is null)
            Refresh(ref random);
        else
            RefreshFinite(ref random);
    }

    /// <summary>Draws unused atoms until there are <paramref name="count"/>, or all of a finite model's.</summary>
    public void Extend(long count, StreamKey key)
    {
        RandomSource random = key.Stream();
        long wanted = Truncation ?? count;
        CheckBudget(wanted);
        while (Count < wanted)
            atoms.Add(NextUnused(Count == 0 ? 0 : atoms[^1].Arrival, ref random));
        AssignSlots();
    }

    /// <summary>
    /// Draws the mass, for a series whose rates depend on arrival / mass alone. The rates stay as they are; the caller
    /// gives its series the new mass. The default sweep integrates out all unused atoms, so <see cref="Update"/>
    /// follows.
    /// </summary>
    public double DrawMass(double mass, GammaPrior prior, ref RandomSource random)
    {
        int events = kind == SamplerKind.Default && Truncation is null ? 0 : Math.Min(Truncation ?? LastActive, Count);
        double known = events == 0 ? 0 : atoms[events - 1].Arrival;
        double exposure = known + (Truncation is null ? model.TailIntegral(known) : 0);
        if (events == 0)
            events = ActiveCount;

        double drawn = prior.DrawPosterior(events, exposure / mass, ref random);
        Rescale(drawn / mass);
        return drawn;
    }

    /// <summary>Keeps the rates as they are when the mass is multiplied by <paramref name="factor"/>.</summary>
    public void Rescale(double factor)
    {
        foreach (ref Atom atom in Atoms)
            atom = atom with { Arrival = atom.Arrival * factor };
    }

    /// <summary>
    /// Adds an atom that a structure move or warm-up is about to give counts, and returns its slot. The atoms are out
    /// of order until <see cref="Update"/> or <see cref="Sort"/>.
    /// </summary>
    public int Add(double mark, double arrival)
    {
        CheckBudget(Count + 1);
        atoms.Add(new Atom(arrival, mark, model.Rate(mark, arrival), NoSlot));
        AssignSlots();
        return atoms[^1].Slot;
    }

    /// <summary>Integrates out every unused atom, which frees its slot. <see cref="Update"/> must follow.</summary>
    public void DropUnused()
    {
        int kept = 0;
        foreach (Atom atom in Atoms)
        {
            if (model.IsActive(atom.Slot))
                Atoms[kept++] = atom;
        }
        Shorten(kept);
    }

    public void Sort() => Atoms.Sort();

    public void Write(StateWriter writer)
    {
        writer.Write(SlotLimit);
        writer.Write(Count);
        foreach (Atom atom in Atoms)
        {
            writer.Write(atom.Arrival);
            writer.Write(atom.Mark);
            writer.Write(atom.Rate);
            writer.Write(atom.Slot);
        }
    }

    public void Read(StateReader reader)
    {
        SlotLimit = reader.ReadInt32(0, budget, "number of slots");
        atoms.Clear();
        var seen = new HashSet<int>();
        for (int left = reader.ReadInt32(0, SlotLimit, "number of atoms"); left > 0; left--)
        {
            var atom = new Atom(
                reader.ReadFinite("arrival", 0), reader.ReadFinite("mark"), reader.ReadFinite("rate", 0),
                reader.ReadInt32(0, SlotLimit - 1, "slot"));
            StateReader.Check(seen.Add(atom.Slot), "slot");
            atoms.Add(atom);
        }
    }

    /// <summary>
    /// Without slices, order means nothing: active atoms move freely, and unused ones are drawn afresh.
    /// </summary>
    private void Refresh(ref RandomSource random)
    {
        DropUnused();
        double last = 0;
        foreach (ref Atom atom in Atoms)
        {
            atom = model.Redraw(atom, ref random);
            last = Math.Max(last, atom.Arrival);
        }
        for (Atom next = NextUnused(0, ref random); next.Arrival < last; next = NextUnused(next.Arrival, ref random))
        {
            CheckBudget(Count + 1);
            atoms.Add(next);
        }
        Sort();
        AssignSlots();
    }

    /// <summary>Unordered, a finite series' arrivals have the density exp(−the last of them).</summary>
    private void RefreshFinite(ref RandomSource random)
    {
        // The order of the visits must not depend on the arrivals, and the atoms' order does.
        Span<Atom> all = Atoms;
        for (int index = 1; index < all.Length; index++)
        {
            int other = random.NextIndex(index + 1);
            (all[index], all[other]) = (all[other], all[index]);
        }
        double last = 0;
        for (int index = 0; index < all.Length; index++)
        {
            // Unless this atom is the last, or the first to be visited, the last of the others is known.
            if (all[index].Arrival >= last)
            {
                last = 0;
                for (int other = 0; other < all.Length; other++)
                    last = other == index ? last : Math.Max(last, all[other].Arrival);
            }
            all[index] = AtomSteps.MarkThenArrival(model, all[index], last, ref random);
            last = Math.Max(last, all[index].Arrival);
        }
        Sort();
    }

    /// <summary>Unused atoms are the prior's, each kept with the probability that no row uses it.</summary>
    private Atom NextUnused(double after, ref RandomSource random)
    {
        const int MostTries = 200_000_000;
        for (int tries = 0; tries < MostTries; tries++)
        {
            after += random.NextExponential();
            double mark = model.DrawMark(ref random), rate = model.Rate(mark, after);
            if (-random.NextExponential() < model.LogUnused(rate))
                return new Atom(after, mark, rate, NoSlot);
        }
        throw new SamplingException(
            $"The prior expects more than {MostTries} atoms in use. Lower its mass, concentration or discount.");
    }

    private void Shorten(int count) => CollectionsMarshal.SetCount(atoms, Math.Min(count, Count));

    private void AssignSlots()
    {
        Span<bool> used = Buffers.Reserve(ref taken, Math.Max(SlotLimit, Count));
        used.Clear();
        foreach (Atom atom in Atoms)
        {
            if (atom.Slot != NoSlot)
                used[atom.Slot] = true;
        }
        int free = 0;
        foreach (ref Atom atom in Atoms)
        {
            if (atom.Slot != NoSlot)
                continue;
            free += used[free..].IndexOf(false);
            atom = atom with { Slot = free++ };
            SlotLimit = Math.Max(SlotLimit, free);
        }
    }

    private void CheckBudget(long count)
    {
        if (count > budget)
        {
            throw new SamplingException(
                $"The chain needs more than its budget of {budget} atoms. Raise the atom budget, "
                + "or lower the prior's mass or discount.");
        }
    }
}

using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>The counts X and traits ψ, by slot, and the likelihood's parameters that belong to no atom.</summary>
internal sealed class TraitState(int rows, int traitSize, double[] shared)
{
    private CountColumn[] columns = [];
    private double[] traits = [];

    public int Rows => rows;

    public int TraitSize => traitSize;

    /// <summary>The number of slots that have storage.</summary>
    public int Slots { get; private set; }

    public double[] Shared => shared;

    public ReadOnlySpan<CountColumn> Columns => columns.AsSpan(0, Slots);

    public CountColumn this[int slot] => columns[slot];

    public Span<double> Trait(int slot) => traits.AsSpan(slot * traitSize, traitSize);

    /// <summary>Fills <paramref name="active"/> with the slots in use, and returns that part of it.</summary>
    public Span<int> ActiveSlots(ref int[] active)
    {
        Span<int> slots = Buffers.Reserve(ref active, Slots);
        int found = 0;
        for (int slot = 0; slot < Slots; slot++)
        {
            if (columns[slot].IsActive)
                slots[found++] = slot;
        }
        return slots[..found];
    }

    /// <summary>
    /// The slots in use in a random order. A scan's order must not depend on the state, and slots do.
    /// </summary>
    public Span<int> ShuffledSlots(ref int[] active, ref RandomSource random)
    {
        Span<int> slots = ActiveSlots(ref active);
        for (int index = 1; index < slots.Length; index++)
        {
            int other = random.NextIndex(index + 1);
            (slots[index], slots[other]) = (slots[other], slots[index]);
        }
        return slots;
    }

    public void Reserve(int slots)
    {
        if (slots <= Slots)
            return;
        double bytes = slots * (4.0 * rows + 16.0 * traitSize);
        if (bytes > 1e8
            && (bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes || (double)slots * traitSize > Array.MaxLength))
        {
            throw new SamplingException(
                $"The counts and traits of {slots} atoms on {rows} rows do not fit in memory. "
                + "Lower the prior's mass or discount.");
        }
        Buffers.Reserve(ref columns, slots);
        Buffers.Reserve(ref traits, slots * traitSize);
        while (Slots < slots)
            columns[Slots++] = new CountColumn(rows);
    }

    public void ClearCounts()
    {
        foreach (CountColumn column in Columns)
        {
            if (column.IsActive)
                column.Clear();
        }
    }

    public TraitState NewEmpty() => new(rows, traitSize, [.. shared]);

    /// <summary>Takes the given atoms of another state, as slots 0, 1 and so on.</summary>
    public void CopyFrom(TraitState other, ReadOnlySpan<int> slots)
    {
        ClearCounts();
        Reserve(slots.Length);
        other.Shared.CopyTo(shared, 0);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            columns[slot].CopyFrom(other[slots[slot]]);
            other.Trait(slots[slot]).CopyTo(Trait(slot));
        }
    }

    /// <summary>The counts on the given atoms, row after row.</summary>
    public Span<int> GatherCounts(ReadOnlySpan<int> slots, ref int[] buffer)
    {
        Span<int> counts = Buffers.Reserve(ref buffer, checked(rows * slots.Length));
        counts.Clear();
        for (int atom = 0; atom < slots.Length; atom++)
        {
            CountColumn column = columns[slots[atom]];
            foreach (int row in column.Users)
                counts[row * slots.Length + atom] = column.Counts[row];
        }
        return counts;
    }

    /// <summary>The first <paramref name="size"/> reals of each given atom's trait.</summary>
    public Span<double> GatherTraits(ReadOnlySpan<int> slots, int size, ref double[] buffer)
    {
        Span<double> gathered = Buffers.Reserve(ref buffer, slots.Length * size);
        for (int atom = 0; atom < slots.Length; atom++)
            Trait(slots[atom])[..size].CopyTo(gathered[(atom * size)..]);
        return gathered;
    }
}

using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>
/// Keeps a row's positive counts and their traits packed, as <see cref="ILikelihood.LogDensity"/> takes them.
/// </summary>
internal struct UserRow<TLikelihood>(TLikelihood likelihood) : IRowDensity
    where TLikelihood : ILikelihood
{
    private const string Callback = "The likelihood's LogDensity";

    private TraitState state = null!;
    private int[] slots = [];
    private int[] counts = [];
    private double[] traits = [];
    private int used;
    private int row;
    private int blamed;

    public void Start(TraitState state, int row) => (this.state, this.row, used, blamed) = (state, row, 0, -1);

    public void Change(int slot, int by)
    {
        int size = state.TraitSize, place = slots.AsSpan(0, used).LastIndexOf(slot);
        blamed = slot;
        if (place < 0)
        {
            place = used++;
            Buffers.Reserve(ref slots, used)[place] = slot;
            Buffers.Reserve(ref counts, used)[place] = by;
            state.Trait(slot).CopyTo(Buffers.Reserve(ref traits, used * size)[(place * size)..]);
        }
        else if ((counts[place] += by) == 0 && place != --used)
        {
            (slots[place], counts[place]) = (slots[used], counts[used]);
            traits.AsSpan(used * size, size).CopyTo(traits.AsSpan(place * size));
        }
    }

    public double LogDensity()
    {
        double value;
        try
        {
            value = likelihood.LogDensity(row, counts.AsSpan(0, used), traits.AsSpan(0, used * state.TraitSize));
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, Callbacks.Place(row, blamed), error);
        }
        return Callbacks.IsLogDensity(value)
            ? value
            : throw Callbacks.Returned(Callback, Callbacks.Place(row, blamed), value);
    }
}

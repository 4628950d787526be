using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>
/// Asks <see cref="IAdditiveLikelihood.LogDensities"/> about all rows at once. No trait is ever subtracted from a sum,
/// so rounding cannot make a sum of positive traits negative.
/// </summary>
internal sealed class AdditiveBlock(IAdditiveLikelihood likelihood) : UserBlock
{
    private const string Callback = "The likelihood's LogDensities";

    private readonly int[] asked = new int[MostRows];
    private (int, int)[] after = [];
    private double[] present = [], sums = [], zeros = [];

    /// <summary>The lanes whose sum in <see cref="present"/> is that of their atoms.</summary>
    private ulong summed;

    public override void Start(TraitState state, ReadOnlySpan<int> rows)
    {
        base.Start(state, rows);
        Buffers.Reserve(ref present, rows.Length * state.TraitSize);
        summed = 0;
    }

    public override void Change(int lane, int slot, int by)
    {
        base.Change(lane, slot, by);
        summed &= ~(1UL << lane);
    }

    public override void Score(ReadOnlySpan<RowChange> changes, Span<double> logDensities)
    {
        int size = State.TraitSize;
        Span<double> all = Buffers.Reserve(ref sums, changes.Length * size);
        for (int index = 0; index < changes.Length; index++)
        {
            ref readonly RowChange change = ref changes[index];
            Span<double> sum = all.Slice(index * size, size);
            asked[index] = Rows[change.Lane];
            if (change.By <= 0 || change.From >= 0)
            {
                Sum(change, sum);
                continue;
            }
            Span<double> known = present.AsSpan(change.Lane * size, size);
            if ((summed >> change.Lane & 1) == 0)
                Sum(change with { By = 0 }, known);
            summed |= 1UL << change.Lane;
            VectorMath.AddScaledWide(known, change.By, State.Trait(change.Slot), sum);
        }
        Ask(changes, all, logDensities[..changes.Length]);
    }

    /// <summary>The rows' densities as they are, given each one's sum without a slot.</summary>
    public void Score(ReadOnlySpan<RowChange> changes, int slot, ReadOnlySpan<double> others, Span<double> logDensities)
    {
        int size = State.TraitSize;
        Span<double> all = Buffers.Reserve(ref sums, changes.Length * size), trait = State.Trait(slot);
        int[] counts = State[slot].Counts;
        for (int lane = 0; lane < changes.Length; lane++)
        {
            VectorMath.AddScaledWide(
                others[(lane * size)..], counts[asked[lane] = Rows[lane]], trait, all.Slice(lane * size, size));
        }
        Ask(changes, all, logDensities[..changes.Length]);
    }

    /// <summary>Writes a row's sum after a change.</summary>
    public void Sum(in RowChange change, Span<double> sum)
    {
        // Reading what a wider store has just cleared would stall.
        ReadOnlySpan<double> start = Buffers.Reserve(ref zeros, sum.Length);
        ReadOnlySpan<(int Slot, int Count)> atoms = After(change, ref after);
        if (atoms.IsEmpty)
            sum.Clear();
        foreach ((int slot, int count) in atoms)
        {
            VectorMath.AddScaledWide(start, count, State.Trait(slot), sum);
            start = sum;
        }
    }

    private void Ask(ReadOnlySpan<RowChange> changes, ReadOnlySpan<double> all, Span<double> logDensities)
    {
        // A value that the likelihood forgets to write must not pass for a density.
        logDensities.Fill(double.NaN);
        try
        {
            likelihood.LogDensities(asked.AsSpan(0, changes.Length), all, logDensities);
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, $"for rows from {asked[0]} to {asked[changes.Length - 1]}", error);
        }
        for (int index = 0; index < changes.Length; index++)
        {
            if (!Callbacks.IsLogDensity(logDensities[index]))
            {
                throw Callbacks.Returned(
                    Callback, Callbacks.Place(asked[index], changes[index].Slot), logDensities[index]);
            }
        }
    }
}

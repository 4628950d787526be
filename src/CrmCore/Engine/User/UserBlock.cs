using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>A block of rows for a user's likelihood, each with a list of the atoms that it uses.</summary>
internal abstract class UserBlock : RowBlock
{
    private readonly (int Slot, int Count)[][] uses = [.. Enumerable.Repeat<(int, int)[]>([], MostRows)];
    private readonly int[] lengths = new int[MostRows];
    private ((int Slot, int Count)[] Uses, int[] Starts)? index;

    protected TraitState State { get; private set; } = null!;

    protected int[] Rows { get; } = new int[MostRows];

    public override void Start(TraitState state, ReadOnlySpan<int> rows)
    {
        (State, index) = (state, null);
        rows.CopyTo(Rows);
        lengths.AsSpan(0, rows.Length).Clear();
    }

    /// <summary>
    /// Turns to some rows, only to score them. Row n's atoms are listed from starts[n] to starts[n + 1].
    /// </summary>
    public void Start(TraitState state, ReadOnlySpan<int> rows, (int Slot, int Count)[] listed, int[] starts)
    {
        (State, index) = (state, (listed, starts));
        rows.CopyTo(Rows);
    }

    public override void Change(int lane, int slot, int by)
    {
        Span<(int Slot, int Count)> own = Buffers.Reserve(ref uses[lane], lengths[lane] + 1);
        int place = 0, last = own.Length - 1;
        for (own[last] = (slot, 0); own[place].Slot != slot;)
            place++;
        if (place == last)
            lengths[lane]++;
        if ((own[place].Count += by) == 0)
            own[place] = own[--lengths[lane]];
    }

    /// <summary>The atoms of a row after a change, in a buffer with room for two more than it has now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected ReadOnlySpan<(int Slot, int Count)> After(in RowChange change, ref (int Slot, int Count)[] buffer)
    {
        ReadOnlySpan<(int Slot, int Count)> own = index is var (listed, starts)
            ? listed.AsSpan(starts[Rows[change.Lane]]..starts[Rows[change.Lane] + 1])
            : uses[change.Lane].AsSpan(0, lengths[change.Lane]);
        if (change.By == 0)
            return own;
        Span<(int Slot, int Count)> after = Buffers.Reserve(ref buffer, own.Length + 2);
        (int gaining, int losing, int length) = (change.By, change.From < 0 ? 0 : -change.By, 0);
        foreach ((int slot, int count) in own)
        {
            if (slot == change.Slot)
                gaining += count;
            else if (slot == change.From)
                losing += count;
            else
                after[length++] = (slot, count);
        }
        after[length] = (change.Slot, gaining);
        length += gaining > 0 ? 1 : 0;
        after[length] = (change.From, losing);
        return after[..(length + (losing > 0 ? 1 : 0))];
    }
}

using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>A signature that a row has, by its place in a list, and the row's weight of it.</summary>
internal readonly record struct Membership(int Atom, double Weight);

/// <summary>The weights that are present, row after row.</summary>
internal sealed class RowMembers
{
    private Membership[] members = [];
    private int[] starts = [];

    public int Count { get; private set; }

    public ReadOnlySpan<Membership> this[int row] => members.AsSpan(starts[row], starts[row + 1] - starts[row]);

    /// <summary>How many weights the earlier rows have.</summary>
    public int Before(int row) => starts[row];

    public void List(List<Signature> signatures, int rows)
    {
        Count = 0;
        foreach (Signature signature in signatures)
            Count += signature.Uses;
        Buffers.Reserve(ref members, Count);
        Buffers.Reserve(ref starts, rows + 1);
        for (int row = 0, next = 0; row < rows; starts[++row] = next)
        {
            for (int atom = 0; atom < signatures.Count; atom++)
            {
                if (signatures[atom].Weights[row] is > 0 and double weight)
                    members[next++] = new Membership(atom, weight);
            }
        }
    }
}

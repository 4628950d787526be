using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>Asks <see cref="ILikelihood.LogDensity"/> about one row after another.</summary>
internal sealed class PlainBlock<TLikelihood>(TLikelihood likelihood) : UserBlock
    where TLikelihood : ILikelihood
{
    private const string Callback = "The likelihood's LogDensity";

    private (int, int)[] after = [];
    private int[] counts = [];
    private double[] traits = [];

    public override void Score(ReadOnlySpan<RowChange> changes, Span<double> logDensities)
    {
        int index = 0;
        try
        {
            for (; index < changes.Length; index++)
            {
                if (!Callbacks.IsLogDensity(logDensities[index] = Score(changes[index])))
                    break;
            }
        }
        catch (Exception error)
        {
            throw Callbacks.Threw(Callback, Place(changes[index]), error);
        }
        if (index < changes.Length)
            throw Callbacks.Returned(Callback, Place(changes[index]), logDensities[index]);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double Score(in RowChange change)
    {
        ReadOnlySpan<(int Slot, int Count)> atoms = After(change, ref after);
        int size = State.TraitSize;
        Span<int> packed = Buffers.Reserve(ref counts, atoms.Length);
        Span<double> gathered =
            atoms.Length == 1 ? State.Trait(atoms[0].Slot) : Buffers.Reserve(ref traits, atoms.Length * size);
        for (int atom = 0; atom < atoms.Length; atom++)
        {
            packed[atom] = atoms[atom].Count;
            if (atoms.Length > 1)
                VectorMath.Copy(gathered.Slice(atom * size, size), State.Trait(atoms[atom].Slot));
        }
        return likelihood.LogDensity(Rows[change.Lane], packed, gathered);
    }

    private string Place(RowChange change) => Callbacks.Place(Rows[change.Lane], change.Slot);
}

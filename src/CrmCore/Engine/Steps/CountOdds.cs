using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>The count law at the atoms' present rates, with the values that all rows share worked out once.</summary>
/// <param name="law">The count law.</param>
/// <param name="effort">
/// A row that lacks an atom considers it with this multiple of its prior probability of use, so that rare atoms do not
/// cost every row a density. Infinity considers them all, which for binary counts is the paper's Gibbs step.
/// </param>
internal sealed class CountOdds<TCounts>(TCounts law, double effort = double.PositiveInfinity)
    where TCounts : ICountLaw
{
    private const int CachedCounts = 4;

    private readonly bool sameForAllRows = law.IsSameForAllRows;
    private TCounts counts = law;
    private Atom[] atoms = [];
    private double[] logCounts = [];
    private double[] considered = [];
    private (Rarity Offer, double Gain)[] flips = [];

    public int MaxCount { get; } = law.MaxCount;

    /// <summary>Whether counts are binary, with one law for all rows.</summary>
    public bool AreSimple => sameForAllRows && MaxCount == 1;

    /// <summary>The other methods take an index into these atoms.</summary>
    public void Prepare(ReadOnlySpan<Atom> present)
    {
        present.CopyTo(Buffers.Reserve(ref atoms, present.Length));
        if (!sameForAllRows)
            return;
        Buffers.Reserve(ref logCounts, present.Length * CachedCounts);
        Buffers.Reserve(ref considered, present.Length);
        Buffers.Reserve(ref flips, present.Length);
        for (int index = 0; index < present.Length; index++)
        {
            for (int count = 0; count < CachedCounts; count++)
                logCounts[index * CachedCounts + count] = Evaluate(0, index, count);
            double offer = considered[index] = Consider(logCounts[index * CachedCounts]);
            flips[index] = (
                new Rarity(offer < 1 ? offer : 0),
                LogCount(0, index, 1) - LogCount(0, index, 0) - (offer > 0 ? Math.Log(offer) : 0));
        }
    }

    public int Slot(int index) => atoms[index].Slot;

    public double LogCount(int row, int index, int count) =>
        sameForAllRows && count < CachedCounts ? logCounts[index * CachedCounts + count] : Evaluate(row, index, count);

    /// <summary>The probability that a row which lacks the atom is offered it.</summary>
    public double Considered(int row, int index) =>
        sameForAllRows ? considered[index] : Consider(Evaluate(row, index, 0));

    /// <summary>Where <see cref="AreSimple"/>: an uncertain offer, and the prior's log ratio for it.</summary>
    public ref readonly (Rarity Offer, double Gain) Flip(int index) => ref flips[index];

    private double Consider(double logUnused) =>
        -NearZero.ExpMinusOne(logUnused) is > 0 and double used ? Math.Min(1, effort * used) : 0;

    private double Evaluate(int row, int index, int count) =>
        count > MaxCount
            ? double.NegativeInfinity
            : Callbacks.LogCount(ref counts, row, atoms[index].Slot, count, atoms[index].Rate);
}

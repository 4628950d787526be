using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>The count law at the atoms' present rates, with the values that all rows share worked out once.</summary>
internal sealed class CountOdds<TCounts>(TCounts law)
    where TCounts : ICountLaw
{
    private const int CachedCounts = 4;

    private readonly bool sameForAllRows = law.IsSameForAllRows;
    private TCounts counts = law;
    private Atom[] atoms = [];
    private double[] logCounts = [];
    private double[] used = [];

    public int MaxCount { get; } = law.MaxCount;

    /// <summary>The other methods take an index into these atoms.</summary>
    public void Prepare(ReadOnlySpan<Atom> present)
    {
        present.CopyTo(Buffers.Reserve(ref atoms, present.Length));
        if (!sameForAllRows)
            return;
        Buffers.Reserve(ref logCounts, present.Length * CachedCounts);
        Buffers.Reserve(ref used, present.Length);
        for (int index = 0; index < present.Length; index++)
        {
            for (int count = 0; count < CachedCounts; count++)
                logCounts[index * CachedCounts + count] = Evaluate(0, index, count);
            used[index] = -NearZero.ExpMinusOne(logCounts[index * CachedCounts]);
        }
    }

    public int Slot(int index) => atoms[index].Slot;

    public double LogCount(int row, int index, int count) =>
        sameForAllRows && count < CachedCounts ? logCounts[index * CachedCounts + count] : Evaluate(row, index, count);

    /// <summary>1 − h(0 | θ).</summary>
    public double Used(int row, int index) => sameForAllRows
        ? used[index]
        : -NearZero.ExpMinusOne(Evaluate(row, index, 0));

    private double Evaluate(int row, int index, int count) =>
        count > MaxCount
            ? double.NegativeInfinity
            : Callbacks.LogCount(ref counts, row, atoms[index].Slot, count, atoms[index].Rate);
}

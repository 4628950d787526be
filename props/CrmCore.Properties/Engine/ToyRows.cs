using CrmCore.Engine;
using CrmCore.Sampling;
using FsCheck;
using FsCheck.Fluent;

namespace CrmCore.Properties.Engine;

/// <summary>A finite model with given rates and traits, whose state is the counts, row after row.</summary>
internal sealed record ToyRows(
    double[] Data, double[] Rates, double[] Traits, ToyCounts Law, SliceSchedule Schedule, double Effort)
{
    public int Atoms => Rates.Length;

    /// <summary>Sizes shrink as counts grow, to keep the paths of a whole pass in the thousands.</summary>
    public static Gen<ToyRows> Generator(int mostRows) =>
        from largest in Gen.Choose(1, 3)
        from rows in Gen.Choose(1, largest == 1 ? mostRows : 1)
        from atoms in Gen.Choose(1, largest == 1 ? 6 - 2 * rows + rows / 2 : 5 - largest)
        from data in Depth.Between(-2, 2).ArrayOf(rows)
        from rates in Gen.Frequency((7, Depth.Between(0.02, 0.9)), (1, Gen.Constant(0.0))).ArrayOf(atoms)
        from traits in Depth.Between(-1.5, 1.5).ArrayOf(atoms)
        from sameForAllRows in Gen.Elements(true, false)
        from hasGap in Gen.Elements(false, largest == 3)
        from head in Gen.Choose(0, atoms + 1)
        from scale in Depth.Between(0.3, 3)
        from effort in Gen.Elements(1.5, 4, double.PositiveInfinity)
        select new ToyRows(
            data, rates, traits, new ToyCounts(largest, sameForAllRows, hasGap), new SliceSchedule(head, scale),
            effort);

    public static int LastAtom(ReadOnlySpan<int> counts) => counts.LastIndexOfAnyExcept(0) + 1;

    public IEnumerable<int[]> States() => Enumerable.Range(0, Data.Length * Atoms).Aggregate(
        (IEnumerable<int[]>)[[]],
        (states, _) =>
            from state in states from count in Enumerable.Range(0, Law.Largest + 1) select (int[])[.. state, count]);

    /// <summary>One row's counts, followed by its reach.</summary>
    public IEnumerable<int[]> StatesWithReach() =>
        from state in States() from reach in Enumerable.Range(0, Atoms + 1) select (int[])[.. state, reach];

    public double LogTarget(int[] counts) => counts.Chunk(Atoms).Select((own, row) =>
        -Math.Pow(Data[row] - own.Zip(Traits, (count, trait) => count * trait).Sum(), 2)
        + own.Zip(Rates, (count, rate) => Law.LogProbability(row, count, rate)).Sum()).Sum();

    /// <summary>U is uniform below ξ(k_n), and the reach is r when ξ(r + 1) &lt; U ≤ ξ(r).</summary>
    public double LogTargetWithReach(int[] state)
    {
        double Xi(int index) => index > Atoms ? 0 : Math.Min(1, Math.Exp((Schedule.Head - index) / Schedule.Scale));
        (int last, int reach) = (LastAtom(state.AsSpan(0, Atoms)), state[^1]);
        return reach < last
            ? double.NegativeInfinity
            : LogTarget(state[..^1]) + Math.Log((Xi(reach) - Xi(reach + 1)) / Xi(last));
    }

    /// <summary>The production steps, with slots in the reverse of the series' order.</summary>
    public RowSteps<ToyCounts> Steps(SliceSchedule? schedule = null)
    {
        var odds = new CountOdds<ToyCounts>(Law);
        odds.Prepare([.. Rates.Select((rate, index) => new Atom(index, 0, rate, Atoms - 1 - index))]);
        return new RowSteps<ToyCounts>(odds, schedule ?? Schedule, Effort);
    }

    public ToyDensity Density(int row, ReadOnlySpan<int> counts)
    {
        var density = new ToyDensity(Data[row], Traits);
        for (int index = 0; index < counts.Length; index++)
            density.Change(Atoms - 1 - index, counts[index]);
        return density;
    }

    public override string ToString() =>
        $"data [{string.Join(", ", Data)}], rates [{string.Join(", ", Rates)}], "
        + $"traits [{string.Join(", ", Traits)}], {Law}, {Schedule}, effort {Effort}";
}

/// <summary>
/// A cut geometric law. It owns up to a largest count only if that is 1, so others take the unbounded walk.
/// </summary>
internal readonly record struct ToyCounts(int Largest, bool IsSameForAllRows, bool HasGap) : ICountLaw
{
    public int MaxCount => Largest == 1 ? 1 : int.MaxValue;

    public double LogProbability(int row, int count, double rate)
    {
        double ratio = IsSameForAllRows ? rate : rate * (row + 1.5), total = 0, weight = 0;
        for (int each = 0; each <= Largest; each++)
        {
            double term = HasGap && each == 1 ? 0 : Math.Pow(ratio, each);
            (total, weight) = (total + term, each == count ? term : weight);
        }
        return Math.Log(weight / total);
    }
}

internal struct ToyDensity(double datum, double[] traits) : IRowDensity
{
    private double residual = datum;

    public readonly void Start(TraitState state, int row) =>
        throw new NotSupportedException("The row steps never change rows.");

    public void Change(int slot, int by) => residual -= by * traits[^(slot + 1)];

    public readonly double LogDensity() => -residual * residual;
}

using CrmCore.Engine;
using CrmCore.Sampling;
using CrmCore.Verification;
using FsCheck;
using FsCheck.Fluent;

namespace CrmCore.Properties.Engine;

/// <summary>A finite model with given rates and traits, whose state is the counts, row after row.</summary>
internal sealed record ToyRows(
    double[] Data, double[] Rates, double[] Traits, ToyCounts Law, SliceSchedule Schedule, double Effort,
    bool IsAdditive = false)
{
    private RowBlock? block;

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
        from isAdditive in Gen.Elements(true, false)
        select new ToyRows(
            data, rates, traits, new ToyCounts(largest, sameForAllRows, hasGap), new SliceSchedule(head, scale),
            effort, isAdditive);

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

    public int DrawReach(ReadOnlySpan<int> counts, ref Branches random) =>
        CountPass<ToyCounts>.DrawReach(Schedule.Reach(LastAtom(counts), 0), Schedule.Continuation, Atoms, ref random);

    /// <summary>Runs the production steps on a state, with slots in the reverse of the series' order.</summary>
    public int[] Step(int[] state, ReadOnlySpan<int> reaches, bool updates, bool swaps, ref Branches random)
    {
        var odds = new CountOdds<ToyCounts>(Law, Effort);
        odds.Prepare([.. Rates.Select((rate, index) => new Atom(index, 0, rate, Atoms - 1 - index))]);
        var traits = new TraitState(Data.Length, 1, []);
        traits.Reserve(Atoms);
        int[][] columns = new int[Atoms][];
        for (int index = 0; index < Atoms; index++)
        {
            traits.Trait(Atoms - 1 - index)[0] = Traits[index];
            columns[index] = [.. Data.Select((_, row) => state[row * Atoms + index])];
        }

        RowSteps<ToyCounts> steps = new(odds, block ??= IsAdditive
            ? new AdditiveBlock(new ToyDensity(Data))
            : new PlainBlock<IAdditiveLikelihood>(new ToyDensity(Data)));
        steps.Start(traits, columns, reaches.ToArray().Max(), 0, Data.Length);
        if (updates)
            steps.UpdateCounts(Schedule, reaches, ref random);
        if (swaps)
            steps.Swap(Schedule, ref random);
        for (int cell = 0; cell < Data.Length * Atoms; cell++)
            state[cell] = columns[cell % Atoms][cell / Atoms];
        return state;
    }

    public override string ToString() =>
        $"data [{string.Join(", ", Data)}], rates [{string.Join(", ", Rates)}], "
        + $"traits [{string.Join(", ", Traits)}], {Law}, {Schedule}, effort {Effort}, additive {IsAdditive}";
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

internal sealed class ToyDensity(double[] data) : IAdditiveLikelihood
{
    public int Rows => data.Length;

    public int TraitSize => 1;

    public void DrawTrait(Span<double> trait, ref RandomSource random) =>
        throw new NotSupportedException("The row steps never draw a trait.");

    public void LogDensities(ReadOnlySpan<int> rows, ReadOnlySpan<double> sums, Span<double> logDensities)
    {
        for (int index = 0; index < rows.Length; index++)
            logDensities[index] = -Math.Pow(data[rows[index]] - sums[index], 2);
    }
}

using System.Numerics.Tensors;
using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>Ways to write the same sums of traits with other atoms. They are where greedy fitting gets stuck.</summary>
internal static class DraftEdits
{
    private const int MostReplacements = 6;

    /// <summary>The sums and differences of one or two other atoms whose traits come nearest to this atom's.</summary>
    public static PairChange[] Replacements(TraitState state, int[] slots, int removed)
    {
        double Dot(int first, int second) => VectorMath.Dot(state.Trait(slots[first]), state.Trait(slots[second]));
        (int Index, int By, double Distance)[] singles =
        [
            .. from index in Enumerable.Range(0, slots.Length)
               where index != removed
               from sign in (int[])[1, -1]
               select (index, sign, Dot(index, index) - 2 * sign * Dot(index, removed)),
        ];
        IEnumerable<(PairChange Change, double Distance)> pairs =
            from first in singles.OrderBy(single => single.Distance).Take(16)
            from second in singles
            where (first.Distance, first.Index).CompareTo((second.Distance, second.Index)) < 0
                && first.Index != second.Index
            select (new PairChange(first.Index, first.By, second.Index, second.By),
                first.Distance + second.Distance + 2 * first.By * second.By * Dot(first.Index, second.Index));
        IEnumerable<(PairChange Change, double Distance)> alone =
            singles.Select(single => (new PairChange(single.Index, single.By, single.Index, 0), single.Distance));
        var nearest = pairs.Concat(alone).OrderBy(each => each.Distance).Take(MostReplacements);
        return [.. nearest.Select(each => each.Change)];
    }

    /// <summary>
    /// Pairs in which the first atom's rows nearly all use the second (−1), or nearly none do though the traits are
    /// alike (+1). <see cref="Recombine"/> leaves their fit as it is.
    /// </summary>
    public static List<(int Inner, int Outer, int By)> Recombinations(TraitState state, int[] slots)
    {
        List<(int, int, int)> found = [];
        for (int inner = 0; inner < slots.Length; inner++)
        {
            CountColumn column = state[slots[inner]];
            for (int outer = 0; outer < slots.Length && column.UserCount >= 5; outer++)
            {
                CountColumn other = state[slots[outer]];
                int both = 0;
                foreach (int row in column.Users)
                    both += other.Counts[row] > 0 ? 1 : 0;
                double likeness = Cosine(state.Trait(slots[inner]), state.Trait(slots[outer]));
                if (outer != inner && both >= 0.8 * column.UserCount)
                    found.Add((inner, outer, -1));
                else if (both <= 0.1 * column.UserCount && likeness > 0.4)
                    found.Add((inner, outer, 1));
            }
        }
        return found;
    }

    /// <summary>The inner atom's rows lose or gain the outer atom, and the inner trait makes up for it.</summary>
    public static void Recombine(TraitState state, int inner, int outer, int by, int maxCount)
    {
        foreach (int row in state[inner].Users)
        {
            state[outer].Counts[row] =
                (int)Math.Clamp(state[outer].Counts[row] + (long)by * state[inner].Counts[row], 0, maxCount);
        }
        VectorMath.AddScaled(state.Trait(inner), -by, state.Trait(outer));
    }

    /// <summary>
    /// An atom and those most tangled with it, judged by how alike their traits are and how their rows overlap.
    /// </summary>
    public static int[] Tangle(TraitState state, int[] slots, int centre, int size)
    {
        CountColumn column = state[centre];
        double Closeness(int slot)
        {
            double both = 0, share = (double)column.UserCount / state.Rows;
            double other = (double)state[slot].UserCount / state.Rows;
            foreach (int row in column.Users)
                both += state[slot].Counts[row] > 0 ? 1.0 / state.Rows : 0;
            double correlation = (both - share * other) / Math.Sqrt(share * (1 - share) * other * (1 - other));
            return Math.Abs(correlation) + Math.Abs(Cosine(state.Trait(centre), state.Trait(slot)));
        }
        return [.. slots.OrderByDescending(Closeness).Take(size)];
    }

    /// <summary>Moves an atom into the offset, and gives its opposite to the rows that lacked it.</summary>
    public static void Complement(TraitState state, int slot, Span<double> offset)
    {
        VectorMath.AddScaled(offset, 1, state.Trait(slot));
        foreach (ref int count in state[slot].Counts.AsSpan())
            count = count == 0 ? 1 : 0;
        TensorPrimitives.Negate<double>(state.Trait(slot), state.Trait(slot));
    }

    private static double Cosine(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        VectorMath.Dot(first, second)
        / Math.Sqrt(VectorMath.Dot(first, first)) / Math.Sqrt(VectorMath.Dot(second, second));
}

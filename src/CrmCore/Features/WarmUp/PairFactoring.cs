using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>
/// Warm-up only. True features are used independently, so two columns that go together are parts of something else.
/// The rows with one pattern in the two get the opposite pattern, and a new feature that makes up the difference. The
/// fit stays as it is, and the move is made if the prior density rises. <see cref="DeleteAndRepair"/> then clears up.
/// </summary>
internal static class PairFactoring
{
    /// <summary>
    /// Makes up to <paramref name="most"/> moves, best first, on disjoint pairs. Rates must be drawn afterwards.
    /// </summary>
    public static void Run(FeatureState state, int most)
    {
        Assignments x = state.X;
        int[] columns = state.ActiveColumns(withOffset: false).ToArray();
        var moves = new List<(double Gain, int First, int Second, bool HasFirst, bool HasSecond)>();
        double Surprise(long rows) => rows == 0 ? 0 : rows * Math.Log((double)x.Rows / rows);
        double Entropy(long rows) => Surprise(rows) + Surprise(x.Rows - rows);
        for (int index = 0; index < columns.Length; index++)
        {
            foreach (int second in columns.AsSpan(0, index))
            {
                int first = columns[index];
                long firsts = x.Count(first), seconds = x.Count(second), both = x.Overlap(first, second);
                double before = Entropy(firsts) + Entropy(seconds);
                void Consider(bool hasFirst, bool hasSecond, long rows)
                {
                    if (rows < 2)
                        return;
                    double after = Entropy(firsts + (hasFirst ? -rows : rows))
                        + Entropy(seconds + (hasSecond ? -rows : rows)) + Entropy(rows);

                    // Only half the new trait's cost is charged, since a deletion is likely to follow.
                    double gain = before - after - state.TraitVolume(rows) / 2;
                    if (gain > 0)
                        moves.Add((gain, first, second, hasFirst, hasSecond));
                }
                Consider(true, true, both);
                Consider(true, false, firsts - both);
                Consider(false, true, seconds - both);
                Consider(false, false, x.Rows - firsts - seconds + both);
            }
        }

        var touched = new HashSet<int>();
        foreach ((_, int first, int second, bool hasFirst, bool hasSecond) in moves.OrderDescending())
        {
            if (touched.Count / 2 >= most || touched.Contains(first) || touched.Contains(second))
                continue;
            touched.UnionWith([first, second]);
            Factor(state, first, second, hasFirst, hasSecond);
        }
        x.Merge();
    }

    private static void Factor(FeatureState state, int first, int second, bool hasFirst, bool hasSecond)
    {
        int added = state.AddFeature();
        state.Trait(added).Clear();
        VectorMath.AddScaled(state.Trait(added), hasFirst ? 1 : -1, state.Trait(first));
        VectorMath.AddScaled(state.Trait(added), hasSecond ? 1 : -1, state.Trait(second));

        Tally tally = state.X.TallyOf(0);
        for (int tile = 0; tile < state.Grid.Count; tile++)
        {
            ulong firsts = state.X.Masks(first)[tile], seconds = state.X.Masks(second)[tile];
            ulong rows = state.X.Masks(Assignments.OffsetColumn)[tile]
                & (hasFirst ? firsts : ~firsts) & (hasSecond ? seconds : ~seconds);
            tally.Set(tile, first, firsts ^ rows);
            tally.Set(tile, second, seconds ^ rows);
            tally.Set(tile, added, rows);
        }
    }
}

using System.Numerics.Tensors;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Warm-up only: deletes each feature whose rows, greedily repaired with the other features, lose less fit than the
/// feature costs in prior density. With an offset, a common feature can also go by being given to every row.
/// </summary>
internal sealed class DeleteAndRepair
{
    private const int AllRemovals = -1;
    private const int MostFlips = 7;

    /// <summary>A row's change counts for no more than this many nats, which bounds the fixed-point sums.</summary>
    private const double LargestChange = 1e6;

    private readonly FeatureState state;
    private readonly TileKernel kernel;
    private readonly CountsPlan plan;
    private readonly FixedPoint steps;
    private readonly long[][] changes;
    private readonly TileGrid.BlockAction visitBlock;
    private double[] barred = [];
    private bool[] wanted = [];
    private bool applying;

    public DeleteAndRepair(FeatureState state, FeatureSweep sweep)
    {
        (this.state, kernel, plan) = (state, sweep.Kernel, sweep.Counts.Plan);
        steps = new FixedPoint(LargestChange, state.Setup.Rows);
        changes = [.. Enumerable.Repeat<long[]>([], state.Grid.Workers.Count)];
        visitBlock = VisitBlock;
    }

    /// <summary>The plan must be that of the last pass over X.</summary>
    public void Run()
    {
        barred = [.. plan.Columns.ToArray().Select(column => state.X.Count(column) > 0 ? 0 : double.NegativeInfinity)];
        double[] gains = Gains(AllRemovals);
        foreach (int removal in Enumerable.Range(0, gains.Length).Where(each => gains[each] > 0)
            .OrderByDescending(each => gains[each]))
        {
            // An earlier removal may have made this feature needed.
            if (!(Gains(removal)[removal] > 0))
                continue;
            applying = true;
            state.Grid.ForBlocks(visitBlock);
            state.X.Merge();
            barred[removal / 2] = double.NegativeInfinity;
        }
        if (state.Setup.Model.Offset)
            FoldIntoOffset();
    }

    /// <summary>
    /// Removal 2k takes atom k from the rows that have it, and removal 2k + 1 gives it to those that lack it.
    /// </summary>
    private static int Removal(int atom, bool rowHasIt) => 2 * atom + (rowHasIt ? 0 : 1);

    private bool IsPossible(int removal) => barred[removal / 2] == 0
        && (removal % 2 == 0
            || (state.Setup.Model.Offset && 4 * state.X.Count(plan.Columns[removal / 2]) > state.X.Rows));

    private void FoldIntoOffset()
    {
        foreach (int column in state.ActiveColumns(withOffset: false))
        {
            if (state.X.Count(column) < state.X.Rows)
                continue;
            VectorMath.AddScaled(state.Trait(Assignments.OffsetColumn), 1, state.Trait(column));
            for (int tile = 0; tile < state.Grid.Count; tile++)
                state.X.TallyOf(0).Set(tile, column, 0);
        }
        state.X.Merge();
    }

    /// <summary>The rise in log density from one removal, or from each on its own.</summary>
    private double[] Gains(int which)
    {
        wanted = [.. Enumerable.Range(0, 2 * plan.Atoms)
            .Select(removal => (which == AllRemovals || which == removal) && IsPossible(removal))];
        applying = false;
        for (int worker = 0; worker < changes.Length; worker++)
            changes[worker] = new long[wanted.Length];
        state.Grid.ForBlocks(visitBlock);
        long[] total = changes[0];
        foreach (long[] more in changes.AsSpan(1))
            TensorPrimitives.Add<long>(total, more, total);
        state.Grid.Ranks.Sum(total);
        return [.. total.Select((sum, removal) =>
            wanted[removal] ? steps.Decode(sum) + Cost(plan.Columns[removal / 2]) : 0)];
    }

    /// <summary>
    /// What a feature costs with its rate and trait integrated out, as if the others did not overlap it.
    /// </summary>
    private double Cost(int column)
    {
        long uses = state.X.Count(column);
        if (uses == 0)
            return 0;
        Span<double> trait = state.Trait(column);
        double excess = VectorMath.Dot(trait, trait) / state.Hyperparameters.FeatureVariance - state.Width;
        return state.TraitVolume(uses) + excess / 2 - state.Atoms.LogColumnWeight(uses);
    }

    private void VisitBlock(int firstTile, int endTile, int worker)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        int atoms = plan.Atoms;
        Span<ulong> present = scratch.Masks(atoms);
        Span<double> work = scratch.Row(5 * atoms), odds = work[..atoms], signs = work.Slice(atoms, atoms);
        for (int tile = firstTile; tile < endTile; tile++)
        {
            ulong lanes = 0, rows = state.X.Masks(Assignments.OffsetColumn)[tile];
            for (int atom = 0; atom < atoms; atom++)
            {
                present[atom] = state.X.Masks(plan.Columns[atom])[tile];
                lanes |= (wanted[Removal(atom, true)] ? present[atom] : 0)
                    | (wanted[Removal(atom, false)] ? rows & ~present[atom] : 0);
            }
            if (lanes == 0)
                continue;

            ReadOnlySpan<double> tileOdds = kernel.LogOdds(state, plan, tile, present, scratch);
            while (lanes != 0)
            {
                int lane = TileGrid.PopLane(ref lanes);
                for (int atom = 0; atom < atoms; atom++)
                {
                    (odds[atom], signs[atom]) =
                        (tileOdds[atom * Table.TileRows + lane], (present[atom] >> lane & 1) == 0 ? 1 : -1);
                }
                for (int atom = 0; atom < atoms; atom++)
                {
                    if (wanted[Removal(atom, signs[atom] < 0)])
                        VisitRow(atom, lane, work, present, worker);
                }
            }
            for (int atom = 0; applying && atom < atoms; atom++)
                state.X.TallyOf(worker).Set(tile, plan.Columns[atom], present[atom]);
        }
        TileScratch.Pool.Return(scratch);
    }

    /// <summary>Flips an atom in a row, then makes the best single flip for as long as one helps.</summary>
    /// <param name="deleted">The atom.</param>
    /// <param name="lane">The row.</param>
    /// <param name="work">
    /// The row's log odds, its signs (+1 where a flip would add), and room for three more vectors.
    /// </param>
    /// <param name="present">The tile's masks, which change only when a deletion is applied.</param>
    /// <param name="worker">Whose sums to add to.</param>
    private void VisitRow(int deleted, int lane, Span<double> work, Span<ulong> present, int worker)
    {
        int atoms = plan.Atoms;
        Span<double> odds = work.Slice(2 * atoms, atoms);
        Span<double> signs = work.Slice(3 * atoms, atoms), gains = work[(4 * atoms)..];
        work[..(2 * atoms)].CopyTo(work[(2 * atoms)..]);
        int removal = Removal(deleted, signs[deleted] < 0);
        double change = -signs[deleted] * plan.PriorLogOdds[deleted];
        Span<int> flips = stackalloc int[MostFlips];
        (double Change, int Flips) best = (double.NegativeInfinity, 0);
        for (int made = 0, next = deleted; made < MostFlips;)
        {
            flips[made++] = next;
            change += signs[next] * odds[next];
            VectorMath.AddScaled(odds, signs[next], plan.Couplings(next));
            signs[next] = -signs[next];
            if (change > best.Change)
                best = (change, made);

            TensorPrimitives.MultiplyAdd(signs, odds, barred, gains);
            gains[deleted] = gains[next] = double.NegativeInfinity;
            double gain = TensorPrimitives.Max<double>(gains);

            // The first repair may make things worse: half of a sum can fit less well than none of it.
            if (!(gain > (made == 1 ? double.NegativeInfinity : 0)))
                break;
            next = gains.IndexOf(gain);
        }

        if (!applying)
            changes[worker][removal] += steps.Encode(Math.Clamp(best.Change, -LargestChange, LargestChange));
        foreach (int atom in flips[..(applying ? best.Flips : 0)])
            present[atom] ^= 1UL << lane;
    }
}

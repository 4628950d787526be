using System.Runtime.Intrinsics;
using CrmCore.Engine;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// Updates the traits and the offset in one block of four columns. Given the counts, columns are independent, so each
/// lane takes its own step and blocks run in parallel.
/// </summary>
internal readonly ref struct ColumnBlockStep<TFamily>
    where TFamily : struct, ICellFamily
{
    /// <summary>Stands for the offset where a slot is expected.</summary>
    public const int Offset = -1;

    private readonly TableParameters table;
    private readonly TraitState state;
    private readonly int block;
    private readonly Span<Lanes> sums;
    private readonly Span<Lanes> cells;

    /// <summary>
    /// Fills <paramref name="room"/> with each row's η in this block, then its cells, which lie too far apart in the
    /// grid to stay in the cache.
    /// </summary>
    public ColumnBlockStep(
        TableParameters table, TraitState state, ReadOnlySpan<int> slots, int block, Span<Lanes> room)
    {
        (this.table, this.state, this.block) = (table, state, block);
        ReadOnlySpan<Lanes> all = table.Grid.All;
        sums = room[..state.Rows];
        cells = room[state.Rows..];
        for (int row = 0, blocks = table.Grid.Blocks; row < cells.Length; row++)
            cells[row] = all[row * blocks + block];
        sums.Fill(Value(Offset));
        foreach (int slot in slots)
            AddToSums(slot, Value(slot));
    }

    /// <summary>The lanes that are columns and not padding.</summary>
    private int Columns => Math.Min(Lanes.Count, table.Grid.Columns - block * Lanes.Count);

    /// <summary>A Newton step, shortened where the density may be far from its parabola.</summary>
    public static Lanes NewtonStep(Lanes slope, Lanes curvature, double longest) =>
        TFamily.Kind == TableLikelihood.Gaussian
            ? slope / curvature
            : Vector256.Clamp(slope / curvature, Vector256.Create(-longest), Vector256.Create(longest));

    /// <summary>The Gibbs draw, for Gaussian cells.</summary>
    public void DrawConjugate(int slot, ref RandomSource random)
    {
        Expansion here = Expand(slot, Lanes.Zero);
        Lanes noise = default;
        for (int lane = 0; lane < Columns; lane++)
            noise = noise.WithElement(lane, random.NextNormal());
        Move(slot, here.Step + noise / Vector256.Sqrt(here.Curvature));
    }

    /// <summary>
    /// Metropolis–Hastings from a Student t with two degrees of freedom around the Newton step. The curvature sets its
    /// width, so nothing is tuned, and its tails let the chain leave a start far from the mode.
    /// </summary>
    public void DrawMetropolis(int slot, ref RandomSource random)
    {
        Lanes uniform = Vector256.Create(0.5), threshold = Lanes.One;
        for (int lane = 0; lane < Columns; lane++)
        {
            uniform = uniform.WithElement(lane, random.NextUniform());
            threshold = threshold.WithElement(lane, random.NextUniform());
        }
        Expansion here = Expand(slot, Lanes.Zero);
        Lanes change = here.Step
            + (uniform * 2 - Lanes.One) / Vector256.Sqrt(uniform * (Lanes.One - uniform) * 2 * here.Curvature);
        Expansion there = Expand(slot, change);
        Lanes logRatio =
            there.LogDensity - here.LogDensity + Vector256.Log(there.Proposal(-change) / here.Proposal(change));
        Move(slot, change & Vector256.LessThan(Vector256.Log(threshold), logRatio));
    }

    /// <summary>One Newton step towards the conditional mode.</summary>
    public void Climb(int slot)
    {
        Lanes step = Expand(slot, Lanes.Zero).Step;
        Move(slot, Vector256.ConditionalSelect(Vector256.IsNaN(step), -Value(slot), step));
    }

    /// <summary>The sum of the squared residuals, for Gaussian cells.</summary>
    public double ResidualSquares()
    {
        var total = new CellSums<TFamily>();
        for (int row = 0; row < sums.Length; row++)
            total.Add(cells[row], sums[row]);
        return -2 * total.Total;
    }

    private ref Lanes Value(int slot) => ref (slot == Offset ? state.Offset() : state.Trait(slot)).InBlocks()[block];

    private void Move(int slot, Lanes change)
    {
        Value(slot) += change;
        AddToSums(slot, change);
    }

    private void AddToSums(int slot, Lanes change)
    {
        if (slot == Offset)
        {
            foreach (ref Lanes sum in sums)
                sum += change;
            return;
        }
        int[] counts = state[slot].Counts;
        foreach (int row in state[slot].Users)
            sums[row] += change * counts[row];
    }

    /// <summary>The log conditional density of a trait's entries, and its parabola, after a change.</summary>
    private Expansion Expand(int slot, Lanes change)
    {
        ReadOnlySpan<int> users = slot == Offset ? [] : state[slot].Users;
        ReadOnlySpan<int> counts = slot == Offset ? [] : state[slot].Counts;
        int items = slot == Offset ? sums.Length : users.Length;
        var logDensity = new CellSums<TFamily>();
        Lanes slope = default, curvature = default;
        for (int item = 0; item < items; item++)
        {
            (int row, double count) = slot == Offset ? (item, 1) : (users[item], counts[users[item]]);
            Lanes cell = cells[row], sum = sums[row] + change * count;
            Lanes observed = CellSums<TFamily>.Observed(cell);
            Lanes exponential = TFamily.Exponential(sum);
            logDensity.Add(cell, sum, exponential);
            (Lanes cellSlope, Lanes cellCurvature) = TFamily.Derivatives(cell, sum, exponential);
            slope += (cellSlope & observed) * count;
            curvature += (cellCurvature & observed) * (count * count);
        }

        double precision = state.Precision<TFamily>(), sd = slot == Offset ? table.OffsetSd ?? 0 : state.FeatureSd();
        Lanes value = Value(slot) + change, pull = value / (sd * sd);
        curvature = curvature * precision + Vector256.Create(1 / (sd * sd));
        double longest = slot == Offset ? 1 : (double)items / state[slot].Total;
        return new Expansion(
            logDensity.ByColumn * precision - value * pull / 2,
            NewtonStep(slope * precision - pull, curvature, longest), curvature);
    }

    private readonly record struct Expansion(Lanes LogDensity, Lanes Step, Lanes Curvature)
    {
        /// <summary>The density of proposing this change from here, up to a constant.</summary>
        public Lanes Proposal(Lanes change)
        {
            Lanes spread = Vector256.Create(2.0) + (change - Step) * (change - Step) * Curvature;
            return Vector256.Sqrt(Curvature / spread) / spread;
        }
    }
}

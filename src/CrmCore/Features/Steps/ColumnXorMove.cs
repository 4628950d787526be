using System.Numerics.Tensors;
using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>
/// Replaces a column a of X with a XOR b, with the rates integrated out. This escapes the modes in which a feature is
/// a sum or difference of true ones; with the offset as b it takes a's complement.
/// </summary>
/// <remarks>
/// The rows in a or b fall into three cells: a only, b only, and both. The traits of a and b change so that two cells
/// keep their fitted values, and only the smallest cell's move, by ±2ψ_a. The move swaps two cells' sizes, so the
/// smallest stays the smallest and the move is its own inverse, with a Jacobian of 1. It is accepted in two stages:
/// on the prior, which is O(D), and then on the smallest cell's likelihood.
/// </remarks>
internal sealed class ColumnXorMove(FeatureState state)
{
    private long[] cellSums = [];
    private int[] columns = [];

    private enum Cell
    {
        TargetOnly,
        SourceOnly,
        Both,
    }

    /// <summary>The exact move. The number of attempts may depend on K⁺, which the move keeps.</summary>
    public void Run(int attempts, StreamKey key) => Run(attempts, key, exact: true);

    /// <summary>Warm-up only: discounts the misfit, which the next pass over X will mend.</summary>
    public void Climb(int attempts, StreamKey key) => Run(attempts, key, exact: false);

    private void Run(int attempts, StreamKey key, bool exact)
    {
        RandomSource random = key.Stream();
        ReadOnlySpan<int> active = state.ActiveColumns(withOffset: true);
        active.CopyTo(Buffers.Reserve(ref columns, active.Length));
        int count = active.Length, firstTarget = state.Setup.Model.Offset ? 1 : 0;
        for (int attempt = 0; count > 1 && attempt < attempts; attempt++)
        {
            int target = firstTarget + random.NextIndex(count - firstTarget);
            Try(columns[target], columns[(target + 1 + random.NextIndex(count - 1)) % count], exact, ref random);
        }
    }

    private void Try(int target, int source, bool exact, ref RandomSource random)
    {
        Assignments x = state.X;
        long both = x.Overlap(target, source), targetOnly = x.Count(target) - both, sourceOnly = x.Count(source) - both;
        long smallest = Math.Min(targetOnly, Math.Min(sourceOnly, both));
        long middle = targetOnly + sourceOnly + both - smallest - Math.Max(targetOnly, Math.Max(sourceOnly, both));

        // A large smallest cell is hopeless. These conditions hold after the move exactly when they hold before it.
        if (smallest > 2 + middle / 4 || (targetOnly > smallest && sourceOnly == both) || targetOnly + sourceOnly == 0)
            return;
        Cell misfit = targetOnly == smallest ? Cell.TargetOnly : sourceOnly == smallest ? Cell.SourceOnly : Cell.Both;

        Span<double> targetTrait = state.Trait(target), sourceTrait = state.Trait(source);
        double shift = misfit == Cell.Both ? -1 : 1, squares = VectorMath.Dot(targetTrait, targetTrait);
        double logPrior = state.Atoms.LogColumnWeight(targetOnly + sourceOnly)
            - state.Atoms.LogColumnWeight(targetOnly + both)
            - (shift * VectorMath.Dot(targetTrait, sourceTrait) + squares / 2) / state.PriorVariance(source);
        if (logPrior <= (exact ? -random.NextExponential() : -10))
            return;
        Span<long> sums = Buffers.Reserve(ref cellSums, x.SumsLength);
        sums.Clear();
        double logFit = smallest == 0 ? 0 : LogLikelihoodRatio(target, source, misfit, sums, squares);
        if (-random.NextExponential() >= (exact ? logFit : logPrior + logFit / 10))
            return;

        VectorMath.AddScaled(sourceTrait, shift, targetTrait);
        if (misfit == Cell.TargetOnly)
            TensorPrimitives.Negate(targetTrait, targetTrait);
        if (misfit != Cell.Both)
            TensorPrimitives.Subtract(x.Sums(misfit == Cell.TargetOnly ? target : source), sums, sums);
        x.Xor(target, source, sums);
    }

    /// <summary>Also leaves the cell's sums in <paramref name="sums"/>.</summary>
    private double LogLikelihoodRatio(int target, int source, Cell cell, Span<long> sums, double squares)
    {
        Assignments x = state.X;
        ulong[] targetMasks = x.Masks(target), sourceMasks = x.Masks(source);
        ulong withoutTarget = cell == Cell.SourceOnly ? ulong.MaxValue : 0;
        ulong withoutSource = cell == Cell.TargetOnly ? ulong.MaxValue : 0;
        for (int tile = 0; tile < targetMasks.Length; tile++)
        {
            if (((targetMasks[tile] ^ withoutTarget) & (sourceMasks[tile] ^ withoutSource)) is not 0 and ulong members)
                x.TallyOf(0).Add(tile, members, 0, x.Columns, sums);
        }
        state.Grid.Ranks.Sum(sums);

        Span<double> trait = state.Trait(target);
        double alongResiduals = 0;
        for (int column = 0; column < trait.Length; column++)
            alongResiduals += trait[column] * x.Steps.Decode(sums[column]);
        for (int column = 0; column < x.Columns; column++)
        {
            if (sums[trait.Length + column] is > 0 and long overlap)
                alongResiduals -= overlap * VectorMath.Dot(trait, state.Trait(column));
        }
        double move = cell == Cell.SourceOnly ? 2 : -2, rows = sums[trait.Length + Assignments.OffsetColumn];
        return (move * alongResiduals - 2 * rows * squares) / state.Hyperparameters.NoiseVariance;
    }
}

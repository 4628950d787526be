using System.Runtime.Intrinsics;
using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Priors;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// A table whose cells are independent given η_n = offset + Σ_k X_nk ψ_k, with ψ_k ~ N(0, σ₀² I). Missing cells are
/// integrated out.
/// </summary>
internal sealed class TableModel<TFamily> : TraitModel<TableRow<TFamily>>
    where TFamily : struct, ICellFamily
{
    private const int Offset = ColumnBlockStep<TFamily>.Offset;

    private readonly TableParameters table;
    private readonly Workers workers;
    private readonly AlignedArray<double>[] sums;
    private readonly double[] residualSquares;
    private readonly Action<int, int> drawBlock;
    private readonly Action<int, int> fitBlock;
    private int[] active = [];
    private (TraitState State, int Active, int? Only, StreamKey Key) job;

    public TableModel(TableParameters table, Workers workers)
    {
        (this.table, this.workers, drawBlock, fitBlock) = (table, workers, DrawBlock, FitBlock);
        (sums, residualSquares) = (new AlignedArray<double>[workers.Count], new double[table.Grid.Blocks]);
    }

    public override bool IsAdditive => true;

    public override TraitState NewState() => table.NewState();

    public override TableRow<TFamily> NewRow() => new(table);

    public override RowBlock NewBlock() => new TableBlock<TFamily>(table);

    public override void DrawTrait(TraitState state, int slot, ref RandomSource random)
    {
        foreach (ref double value in state.Trait(slot)[..table.Grid.Columns])
            value = state.FeatureSd() * random.NextNormal();
    }

    /// <summary>Each trait and the offset in turn, then σ and σ₀ by conjugacy.</summary>
    public override void UpdateTraits(TraitState state, StreamKey key)
    {
        RandomSource random = key.Stream(-1);
        job = (state, state.ShuffledSlots(ref active, ref random).Length, null, key);
        workers.For(table.Grid.Blocks, drawBlock);
        if (table.NoisePrecision is { } noise)
        {
            state.NoiseSd() =
                1 / Math.Sqrt(noise.DrawPosterior(table.Grid.Observed / 2.0, ResidualSquares() / 2, ref random));
        }
        if (table.FeaturePrecision is { } feature)
            state.FeatureSd() = 1 / Math.Sqrt(feature.DrawPosterior(TraitEntries / 2, TraitSquares() / 2, ref random));
    }

    public override void ProposeTrait(TraitState state, int slot, ref TableRow<TFamily> row, ref RandomSource random)
    {
        Span<double> trait = state.Trait(slot);
        for (int block = 0; block < table.Grid.Blocks; block++)
        {
            (Lanes mean, Lanes sd) = FitToRow(state, ref row, block);
            for (int lane = 0, column = block * Lanes.Count; lane < Lanes.Count && column < table.Grid.Columns;
                lane++, column++)
            {
                trait[column] = mean[lane] + sd[lane] * random.NextNormal();
            }
        }
    }

    /// <summary>In the padding the proposal is the prior and the trait is 0, so those lanes add nothing.</summary>
    public override double LogPriorOverProposal(TraitState state, int slot, ref TableRow<TFamily> row)
    {
        Lanes total = default;
        for (int block = 0; block < table.Grid.Blocks; block++)
        {
            (Lanes mean, Lanes sd) = FitToRow(state, ref row, block);
            Lanes value = state.Trait(slot).InBlocks()[block], underPrior = value / state.FeatureSd();
            Lanes underProposal = (value - mean) / sd;
            total += (underProposal * underProposal - underPrior * underPrior) / 2
                + Vector256.Log(sd / state.FeatureSd());
        }
        return Vector256.Sum(total);
    }

    public override void Fit(TraitState state, int? slot, StreamKey key)
    {
        FitTraits(state, slot);
        static double Mode(GammaPrior prior, double values, double squares) =>
            Math.Sqrt((2 * prior.Rate + squares) / (2 * prior.Shape + values));
        if (table.NoisePrecision is { } noise)
            state.NoiseSd() = Mode(noise, table.Grid.Observed, ResidualSquares());
        if (table.FeaturePrecision is { } feature && slot is null)
            state.FeatureSd() = Mode(feature, TraitEntries, TraitSquares());
    }

    /// <summary>Newton steps for one slot's trait or all, and for the offset.</summary>
    public void FitTraits(TraitState state, int? slot)
    {
        job = (state, state.ActiveSlots(ref active).Length, slot, default);
        workers.For(table.Grid.Blocks, fitBlock);
    }

    /// <summary>Laplace's approximation, with the curvature of a row that has this atom alone.</summary>
    public override double TraitCost(TraitState state, int slot)
    {
        double variance = state.FeatureSd() * state.FeatureSd();
        double weight = state[slot].Total * state.Precision<TFamily>() * variance, cost = 0;
        for (int column = 0; column < table.Grid.Columns; column++)
        {
            double value = state.Trait(slot)[column];
            Lanes sum = Vector256.Create(state.Offset()[column] + value);
            double curvature = TFamily.Derivatives(default, sum, TFamily.Exponential(sum)).Curvature[0];
            cost += (value * value / variance + Math.Log(1 + weight * curvature)) / 2;
        }
        return cost;
    }

    /// <summary>Laplace's approximation to the Bayes factor of an atom that this row alone has.</summary>
    public override double Surprise(TraitState state, ref TableRow<TFamily> row)
    {
        Lanes total = default;
        for (int block = 0; block < table.Grid.Blocks; block++)
        {
            (Lanes mean, Lanes sd) = FitToRow(state, ref row, block);
            (CellSums<TFamily> with, CellSums<TFamily> without) = (new(), new());
            with.Add(row.Cells[block], row.Sums()[block] + mean);
            without.Add(row.Cells[block], row.Sums()[block]);
            total += (with.ByColumn - without.ByColumn) * state.Precision<TFamily>()
                - mean * mean / (2 * state.FeatureSd() * state.FeatureSd()) + Vector256.Log(sd / state.FeatureSd());
        }
        return Vector256.Sum(total);
    }

    public override void SeedTrait(TraitState state, int slot, ref TableRow<TFamily> row, ref RandomSource random)
    {
        for (int block = 0; block < table.Grid.Blocks; block++)
            state.Trait(slot).InBlocks()[block] = FitToRow(state, ref row, block).Mean;
    }

    /// <summary>A missing cell counts as its column's offset.</summary>
    public override double Project(TraitState state, int slot, int row)
    {
        ReadOnlySpan<double> cells = table.Grid.Row(row), trait = state.Trait(slot);
        double sum = 0;
        for (int column = 0; column < cells.Length; column++)
        {
            double cell = double.IsNaN(cells[column]) ? TFamily.Mean(state.Offset()[column]) : cells[column];
            sum += trait[column] * TFamily.Linearized(cell);
        }
        return sum;
    }

    public override Span<double> OffsetOf(TraitState state) => table.OffsetSd is null ? [] : state.Offset();

    private double TraitEntries => (double)job.Active * table.Grid.Columns;

    /// <summary>
    /// The normal approximation to a trait's posterior if only this row used it. Exact for Gaussian cells.
    /// </summary>
    private static (Lanes Mean, Lanes Sd) FitToRow(TraitState state, ref TableRow<TFamily> row, int block)
    {
        double precision = state.Precision<TFamily>(), priorPrecision = 1 / (state.FeatureSd() * state.FeatureSd());
        Lanes cell = row.Cells[block], others = row.Sums()[block], observed = CellSums<TFamily>.Observed(cell);
        Lanes mean = default, width = default;
        for (int step = TFamily.Kind == TableLikelihood.Gaussian ? 1 : 5; step > 0; step--)
        {
            (Lanes slope, Lanes curvature) =
                TFamily.Derivatives(cell, others + mean, TFamily.Exponential(others + mean));
            width = (curvature & observed) * precision + Vector256.Create(priorPrecision);
            mean += ColumnBlockStep<TFamily>.NewtonStep(
                (slope & observed) * precision - mean * priorPrecision, width, 1.5);
        }
        return (mean, Lanes.One / Vector256.Sqrt(width));
    }

    private double ResidualSquares()
    {
        double total = 0;
        foreach (double squares in residualSquares)
            total += squares;
        return total;
    }

    private double TraitSquares()
    {
        double total = 0;
        foreach (int slot in active.AsSpan(0, job.Active))
            total += VectorMath.Dot(job.State.Trait(slot), job.State.Trait(slot));
        return total;
    }

    private ColumnBlockStep<TFamily> StepFor(int block, int worker)
    {
        if (sums[worker].Length == 0)
            sums[worker] = new AlignedArray<double>(2 * table.Grid.Rows * Lanes.Count);
        return new ColumnBlockStep<TFamily>(
            table, job.State, active.AsSpan(0, job.Active), block, sums[worker].Span.InBlocks());
    }

    private void DrawBlock(int block, int worker)
    {
        ColumnBlockStep<TFamily> step = StepFor(block, worker);
        RandomSource random = job.Key.Stream(block);
        for (int index = table.OffsetSd is null ? 0 : -1; index < job.Active; index++)
        {
            int slot = index < 0 ? Offset : active[index];
            if (TFamily.Kind == TableLikelihood.Gaussian && table.UsesConjugacy)
                step.DrawConjugate(slot, ref random);
            else
                step.DrawMetropolis(slot, ref random);
        }
        residualSquares[block] = table.NoisePrecision is null ? 0 : step.ResidualSquares();
    }

    private void FitBlock(int block, int worker)
    {
        ColumnBlockStep<TFamily> step = StepFor(block, worker);
        for (int round = 0; round < 2; round++)
        {
            foreach (int slot in job.Only is { } only ? [only] : active.AsSpan(0, job.Active))
            {
                // Rare atoms start furthest from their mode, and cost least.
                bool rare = job.State[slot].UserCount * 16 < job.State.Rows;
                for (int left = TFamily.Kind != TableLikelihood.Gaussian && rare ? 3 : 1; left > 0; left--)
                    step.Climb(slot);
            }
            if (table.OffsetSd is not null)
                step.Climb(Offset);
        }
        residualSquares[block] = table.NoisePrecision is null ? 0 : step.ResidualSquares();
    }
}

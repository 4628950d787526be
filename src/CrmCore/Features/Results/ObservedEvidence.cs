using System.Numerics;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Takes the filled-in cells out of the evidence. They are draws like any other, so a density that scored them would
/// favour the states that happened to fill them in neatly. Given X the table's columns are independent, and each
/// column with missing cells needs its own Q, without the rows that lack it.
/// </summary>
internal sealed class ObservedEvidence(FeatureState state, LinearAlgebra algebra)
{
    private WorkingTable? indexed;

    /// <summary>For each table column, the tiles with a missing cell in it, and their lanes.</summary>
    private (int Tile, ulong Lanes)[][] holes = [];

    /// <summary>For each table column, its missing cells on all ranks.</summary>
    private long[] missing = [];

    /// <summary>log p(filled-in cells | observed cells, X, σ, σ₀).</summary>
    public double LogOfFilled()
    {
        if (!state.X.Data.HasMissing)
            return 0;
        Index();
        int[] columns = state.ActiveColumns(withOffset: true).ToArray();
        int order = columns.Length, width = state.Width;
        double variance = state.Hyperparameters.NoiseVariance, sum = 0;
        double[] whole = new double[order * order], factor = new double[order * order], totals = new double[order];
        for (int cell = 0; cell < whole.Length; cell++)
            whole[cell] = state.X.Overlap(columns[cell / order], columns[cell % order]);
        for (int index = 0; index < order; index++)
            whole[index * (order + 1)] += variance / state.PriorVariance(columns[index]);
        double[] wholeFactor = [.. whole];
        Factor(wholeFactor, order);

        var filled = new long[order * order + order + 1];
        for (int column = 0; column < width; column++)
        {
            if (missing[column] == 0)
                continue;
            SumFilled(column, columns, filled);
            for (int index = 0; index < order; index++)
                totals[index] = state.X.Total(columns[index], column);
            sum += LogIntegral(wholeFactor, [.. totals], variance);

            for (int cell = 0; cell < whole.Length; cell++)
                factor[cell] = whole[cell] - filled[cell];
            for (int index = 0; index < order; index++)
                totals[index] -= state.X.Steps.Decode(filled[whole.Length + index]);
            Factor(factor, order);
            sum -= LogIntegral(factor, totals, variance)
                + (missing[column] * Math.Log(Math.Tau * variance)
                    + state.X.SquareSteps.Decode(filled[^1]) / variance) / 2;
        }
        return sum;
    }

    private void Index()
    {
        WorkingTable data = state.X.Data;
        if (indexed == data)
            return;
        List<(int Tile, ulong Lanes)>[] found =
            [.. Enumerable.Range(0, state.Width).Select(_ => new List<(int, ulong)>())];
        for (int tile = 0; tile < state.Grid.Count; tile++)
        {
            foreach (IGrouping<int, int> column in data.Missing[tile].GroupBy(position => position / Table.TileRows))
                found[column.Key].Add((tile, column.Aggregate(0UL, (lanes, at) => lanes | 1UL << at % Table.TileRows)));
        }
        (indexed, holes) = (data, [.. found.Select(list => list.ToArray())]);
        missing = [.. holes.Select(list => list.Sum(hole => (long)BitOperations.PopCount(hole.Lanes)))];
        state.Grid.Ranks.Sum(missing);
    }

    /// <summary>Over one column's filled-in cells: the lower triangle of XᵀX, then XᵀY, then ‖Y‖².</summary>
    private void SumFilled(int column, int[] columns, Span<long> sums)
    {
        sums.Clear();
        (Assignments x, int order) = (state.X, columns.Length);
        Span<long> cells = stackalloc long[Table.TileRows];
        var present = new (int Index, ulong Lanes)[order];
        foreach ((int tile, ulong lanes) in holes[column])
        {
            for (ulong left = lanes; left != 0;)
            {
                int lane = TileGrid.PopLane(ref left);
                double value =
                    x.Data.Scaling.ToWorking(x.Data.Tiles[tile].Span[column * Table.TileRows + lane], column);
                (cells[lane], sums[^1]) = (x.Steps.Encode(value), sums[^1] + x.SquareSteps.Encode(value * value));
            }
            for (int index = 0, count = 0; index < order; index++)
            {
                if ((x.Masks(columns[index])[tile] & lanes) is not (not 0 and ulong own))
                    continue;
                present[count++] = (index, own);
                foreach ((int other, ulong theirs) in present.AsSpan(0, count))
                    sums[other * order + index] += BitOperations.PopCount(own & theirs);
                while (own != 0)
                    sums[order * order + index] += cells[TileGrid.PopLane(ref own)];
            }
        }
        state.Grid.Ranks.Sum(sums);
    }

    private void Factor(double[] precision, int order)
    {
        if (order > 0 && !algebra.TryFactor(precision, order))
            throw TraitStep.TooLittleNoise(state.Hyperparameters);
    }

    /// <summary>bᵀQ⁻¹b / 2σ² − log √det Q, given Q's factor. It overwrites b.</summary>
    private double LogIntegral(double[] factor, double[] totals, double variance)
    {
        int order = totals.Length;
        if (order > 0)
            algebra.Solve(factor, order, totals, 1, transposed: false);
        double sum = VectorMath.Dot(totals, totals) / (2 * variance);
        for (int index = 0; index < order; index++)
            sum -= Math.Log(factor[index * (order + 1)]);
        return sum;
    }
}

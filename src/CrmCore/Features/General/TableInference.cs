using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// A new row's counts given one draw, by the engine's own row steps with the missing cells integrated out.
/// </summary>
internal sealed class TableInference
{
    /// <summary>At the true density a row sticks in the first fit that it finds, so it is flattened at first.</summary>
    private const int CoolingSweeps = 24;
    private const int KeptSweeps = 12;

    private readonly IFeatureSettings model;
    private readonly ColumnScaling scaling;
    private readonly CellGrid grid;

    /// <summary>Takes a row of working values.</summary>
    public TableInference(FeatureSetup setup, ReadOnlySpan<double> row)
    {
        (model, scaling) = (setup.Model, setup.Scaling);
        CellLaw.Of(model.Likelihood).Check(row, setup.ColumnNames, number: null);
        grid = new CellGrid(model.Likelihood, 1, row.Length);
        grid.SetRow(0, row);
    }

    /// <summary>
    /// The row's mean counts under the best draw, and its mean cells over the others in the table's units.
    /// </summary>
    public (double[] Counts, double[] Fitted) Apply(
        FeatureSnapshot best, FeatureSnapshot[] draws, ref RandomSource random)
    {
        double[] counts = Infer(best, ref random).Counts, mean = new double[grid.Columns];
        foreach (FeatureSnapshot draw in draws)
            VectorMath.AddScaled(mean, 1.0 / draws.Length, Infer(draw, ref random).Cells);
        return (counts, [.. mean.Select(scaling.ToCell)]);
    }

    /// <summary>The posterior means of the row's counts and of its working cells.</summary>
    public (double[] Counts, double[] Cells) Infer(FeatureSnapshot draw, ref RandomSource random)
    {
        var job = new Job(this, draw, random);
        (double[] counts, double[] cells, random) = CellLaw.Of(model.Likelihood).Run(job);
        return (counts, cells);
    }

    private (double[] Counts, double[] Cells) Infer<TFamily>(FeatureSnapshot draw, ref RandomSource random)
        where TFamily : struct, ICellFamily
    {
        int features = draw.Features.Length;
        var table = new TableParameters(grid, draw.Hyperparameters);
        TraitState state = table.NewState();
        state.Reserve(features);
        draw.Offset.CopyTo(state.Offset());
        for (int feature = 0; feature < features; feature++)
            draw.Features[feature].Trait.CopyTo(state.Trait(feature));
        var odds = new CountOdds<TableCounts>(new TableCounts(model));
        odds.Prepare([.. draw.Features.Select((feature, slot) => new Atom(0, 0, feature.Rate, slot))]);
        var block = new TableBlock<TFamily>(table);
        var steps = new RowSteps<TableCounts>(odds, block);
        var slices = new SliceSchedule(features, 1);
        int[][] counts = [.. draw.Features.Select(_ => new int[1])];
        steps.Start(state, counts, features, 0, 1);

        double hottest = Math.Max(LargestGain(features, block) / 2, 1);
        (double[] meanCounts, double[] cells) = (new double[features], new double[grid.Columns]);
        for (int sweep = -CoolingSweeps; sweep < KeptSweeps; sweep++)
        {
            steps.Power = Math.Pow(hottest, Math.Min(sweep, 0) / (double)CoolingSweeps);
            steps.UpdateCounts(slices, [features], ref random);
            steps.Swap(slices, ref random);
            if (sweep < 0)
                continue;
            for (int feature = 0; feature < features; feature++)
                meanCounts[feature] += counts[feature][0];
            ReadOnlySpan<double> sums = block.Sums(0);
            for (int column = 0; column < cells.Length; column++)
                cells[column] += TFamily.Mean(sums[column]);
        }
        return ([.. meanCounts.Select(total => total / KeptSweeps)], [.. cells.Select(total => total / KeptSweeps)]);
    }

    /// <summary>The most that one feature adds to the log density of a row with none.</summary>
    private static double LargestGain(int features, RowBlock block)
    {
        var scores = new double[features + 1];
        block.Score(
            [new(0, -1, 0), .. Enumerable.Range(0, features).Select(slot => new RowChange(0, slot, 1))], scores);
        return Math.Min(scores.Aggregate(0.0, (largest, score) => double.MaxNumber(largest, score - scores[0])), 1e100);
    }

    private sealed class Job(TableInference inference, FeatureSnapshot draw, RandomSource random)
        : ICellWork<(double[], double[], RandomSource)>
    {
        public (double[], double[], RandomSource) Run<TFamily>()
            where TFamily : struct, ICellFamily
        {
            (double[] counts, double[] cells) = inference.Infer<TFamily>(draw, ref random);
            return (counts, cells, random);
        }
    }
}

using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
        var steps = new RowSteps<TableCounts>(odds, new SliceSchedule(features, 1), double.PositiveInfinity);

        var density = new Tempered<TableRow<TFamily>> { Row = new TableRow<TFamily>(table), Power = 1 };
        density.Start(state, 0);
        double hottest = Math.Max(LargestGain(features, ref density) / 2, 1);
        (int[] counts, double[] meanCounts, double[] cells) =
            (new int[features], new double[features], new double[grid.Columns]);
        for (int sweep = -CoolingSweeps; sweep < KeptSweeps; sweep++)
        {
            density.Power = Math.Pow(hottest, Math.Min(sweep, 0) / (double)CoolingSweeps);
            steps.Swap(0, counts, steps.UpdateCounts(0, counts, ref density, ref random), ref density, ref random);
            if (sweep < 0)
                continue;
            for (int feature = 0; feature < features; feature++)
                meanCounts[feature] += counts[feature];
            ReadOnlySpan<double> sums = MemoryMarshal.Cast<Vector256<double>, double>(density.Row.Sums());
            for (int column = 0; column < cells.Length; column++)
                cells[column] += TFamily.Mean(sums[column]);
        }
        return ([.. meanCounts.Select(total => total / KeptSweeps)], [.. cells.Select(total => total / KeptSweeps)]);
    }

    /// <summary>The most that one feature adds to the log density of a row with none.</summary>
    private static double LargestGain<TRow>(int features, ref TRow density)
        where TRow : struct, IRowDensity
    {
        double none = density.LogDensity(), largest = 0;
        for (int feature = 0; feature < features; feature++)
        {
            density.Change(feature, 1);
            largest = double.MaxNumber(largest, density.LogDensity() - none);
            density.Change(feature, -1);
        }
        return Math.Min(largest, 1e100);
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

    private struct Tempered<TRow> : IRowDensity
        where TRow : struct, IRowDensity
    {
        public TRow Row;
        public double Power;

        public void Start(TraitState state, int row) => Row.Start(state, row);

        public void Change(int slot, int by) => Row.Change(slot, by);

        public double LogDensity() => Power * Row.LogDensity();
    }
}

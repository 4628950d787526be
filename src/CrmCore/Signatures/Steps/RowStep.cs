using CrmCore.Numerics;
using CrmCore.Sampling;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Draws the slices, updates every row given the traits and rates, and then δ given the rows and their events. δ moves
/// among a few evenly spaced values of log(δ + δ₀), placed at random around it, so one pass serves both. δ₀ is where
/// a typical cell stops being Poisson, which gives that logarithm about the same sd everywhere.
/// </summary>
internal sealed class RowStep
{
    private const int DispersionPoints = 7;

    private readonly SignatureState state;
    private readonly RowPass pass = new();
    private readonly RowUpdate?[] updates;
    private readonly int[] reaches;
    private readonly double[] dispersions, reports;
    private readonly double logFactorials, dispersionOffset;
    private readonly Action<int, int> updateRow;
    private SignatureMoves moves;
    private StreamKey key;

    public RowStep(SignatureState state)
    {
        this.state = state;
        updates = new RowUpdate[state.Lines.Workers.Count];
        reaches = new int[state.Layout.Rows];
        dispersions = new double[state.Setup.Settings.Dispersion is null ? DispersionPoints : 1];
        reports = new double[state.Layout.Rows * ReportWidth];
        logFactorials = state.Layout.Histogram.Sum(cell => cell.Times * SpecialFunctions.FactorialLn(cell.Count));
        double squares = state.Layout.Histogram.Sum(cell => (double)cell.Times * cell.Count * cell.Count);
        dispersionOffset = Math.Sqrt((state.Layout.ListedCells + 1) / (squares + 1));
        updateRow = UpdateRow;
    }

    private int ReportWidth => dispersions.Length + 1;

    /// <summary>Draws how many of the measure's atoms each row reaches, and returns the most.</summary>
    public int DrawSlices(SliceSchedule schedule, StreamKey stepKey)
    {
        if (state.Measure.Truncation is { } all)
        {
            Array.Fill(reaches, all);
            return all;
        }
        Array.Clear(reaches);
        for (int index = schedule.Head; index < state.Measure.Count; index++)
        {
            foreach (int row in state[state.Measure.Atoms[index].Slot].Users)
                reaches[row] = index + 1;
        }
        RandomSource random = stepKey.Stream();
        int most = 0;
        foreach (ref int reach in reaches.AsSpan())
            most = Math.Max(most, reach = schedule.Reach(reach, schedule.DrawOvershoot(ref random)));
        return most;
    }

    public void Run(SliceSchedule schedule, SignatureMoves chosen, StreamKey stepKey)
    {
        (moves, key) = (chosen, stepKey);
        pass.Prepare(state, state.Measure.Truncation is { } all ? new SliceSchedule(all, 1) : schedule);
        RandomSource random = key.Stream(-1);
        int present = PlaceDispersions(ref random);

        state.Lines.For(state.Layout.Rows, updateRow);
        state.Lines.Join(reports, ReportWidth);
        foreach (Signature signature in pass.Signatures)
        {
            state.Lines.Join(signature.Weights);
            signature.Recount();
        }
        DrawDispersion(present, ref random);
    }

    private void UpdateRow(int row, int worker)
    {
        RowUpdate update = updates[worker] ??= new RowUpdate(state, pass);
        RandomSource random = key.Stream(row);
        update.Run(row, pass.Known + reaches[row], moves, ref random);
        update.Report(row, dispersions, reports.AsSpan(row * ReportWidth, ReportWidth));
    }

    /// <summary>
    /// The spacing is usually near the sd that there is when every cell tells of δ, and sometimes far wider. A point
    /// that is out of range repeats the present one, and is never chosen.
    /// </summary>
    private int PlaceDispersions(ref RandomSource random)
    {
        double finest = 0.4 / Math.Sqrt(state.Layout.ListedCells + 1.0);
        double widest = random.NextBernoulli(0.1) ? 1 : 15 * finest;
        double spacing = finest * Math.Pow(widest / finest, random.NextUniform());
        int present = random.NextIndex(dispersions.Length);
        for (int point = 0; point < dispersions.Length; point++)
        {
            double moved =
                state.Dispersion + (state.Dispersion + dispersionOffset) * (Math.Exp((point - present) * spacing) - 1);
            bool isInRange = moved is >= SignatureSetup.LeastDispersion and <= SignatureSetup.MostDispersion;
            dispersions[point] = isInRange ? moved : state.Dispersion;
        }
        return present;
    }

    private void DrawDispersion(int present, ref RandomSource random)
    {
        Span<double> sums = stackalloc double[ReportWidth];
        for (int row = 0; row < state.Layout.Rows; row++)
        {
            for (int point = 0; point < sums.Length; point++)
                sums[point] += reports[row * sums.Length + point];
        }

        // The largest of the log densities plus Gumbel noise is a draw from them.
        (int chosen, double highest) = (present, double.NegativeInfinity);
        for (int point = 0; point < dispersions.Length; point++)
        {
            double dispersion = dispersions[point];
            if (dispersion == 0 || (dispersion == state.Dispersion && point != present))
                continue;
            sums[point] += LogGamma.SumRising(1 / dispersion, state.Layout.Histogram)
                + state.Layout.Matrix.Total * Math.Log(dispersion);
            double level = sums[point] + SignatureSetup.DispersionPrior.LogDensityOfLog(dispersion)
                + Math.Log(1 + dispersionOffset / dispersion) - Math.Log(random.NextExponential());
            if (level > highest)
                (chosen, highest) = (point, level);
        }
        if ((moves & SignatureMoves.Dispersion) == 0)
            chosen = present;
        state.Dispersion = dispersions[chosen];
        state.LogLikelihood = sums[chosen] + sums[^1] - logFactorials;
    }
}

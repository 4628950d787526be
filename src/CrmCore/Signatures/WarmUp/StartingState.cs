using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>Carries a draft over to all rows and columns, as a state that an exact sweep can start from.</summary>
internal static class StartingState
{
    private const int RowRounds = 3, ColumnRounds = 8;

    public static void Fill(SignatureState state, Sketch sketch, Draft draft, DraftFitter fitter)
    {
        var signatures = new List<Signature>(state.Known);
        foreach (int atom in draft.Learned())
        {
            double rate = (draft.Uses[atom] + 0.5) / (draft.Rows + 1);
            double concentration = state.Setup.Settings.Concentration, mark = concentration == 1 ? 1 : (1 + rate) / 2;
            signatures.Add(state[state.Measure.Add(mark, state.Mass * concentration * Math.Log(mark / rate))]);
        }
        state.Measure.Sort();
        if (state.Setup.Settings.Dispersion is null)
            state.Dispersion = Math.Max(draft.Dispersion, 1e-5);

        FillWeights(state, sketch, draft, fitter, signatures);
        FillTraits(state, sketch, draft, signatures);
    }

    private static void FillWeights(
        SignatureState state, Sketch sketch, Draft draft, DraftFitter fitter, List<Signature> signatures)
    {
        double[] logOdds = DraftFitter.LogOdds(draft), counts = new double[sketch.Width];
        double[] weights = new double[draft.Count];
        int commonest = Array.IndexOf(draft.Uses, draft.Uses.Max());
        RowSolver solver = fitter.SolverOf(0);
        for (int row = 0; row < state.Layout.Rows; row++)
        {
            double weightMean = state.Setup.WeightMean(sketch.Load(row, counts));
            draft.WeightsOf((int)((long)row * draft.Rows / state.Layout.Rows)).CopyTo(weights);
            DesignKernel.Combine(draft.Traits, weights, Sketch.Offset, solver.Means);
            for (int round = 0; round < (draft.Rows == state.Layout.Rows ? 0 : RowRounds); round++)
                solver.Solve(counts, draft, logOdds, weightMean, weights);

            // A row with counts needs a signature, even if the sketch has none of them.
            if (weights.Sum() == 0)
                weights[commonest] = state.Layout.RowTotals[row];
            for (int atom = 0; atom < draft.Count; atom++)
                signatures[atom].Weights[row] = weights[atom];
        }
        signatures.ForEach(signature => signature.Recount());
    }

    /// <summary>
    /// Entries outside the sketch start in proportion to their columns' totals, and follow Poisson EM.
    /// </summary>
    private static void FillTraits(SignatureState state, Sketch sketch, Draft draft, List<Signature> signatures)
    {
        CountLayout layout = state.Layout;
        int count = draft.Count;
        double[] exposures = [.. signatures.Select(signature => Quads.Total(signature.Weights))];
        double[] entries = new double[checked(layout.Columns * count)];
        for (int index = 0; index < entries.Length; index++)
        {
            (int column, int atom) = Math.DivRem(index, count);
            entries[index] = atom < draft.Known
                ? signatures[atom].Trait[layout.PositionOf[column]]
                : (layout.ColumnTotals[column] + 1) / (exposures.Length + Quads.Total(exposures));
        }
        for (int round = 0; round < (sketch.Columns.Length < layout.Columns ? ColumnRounds : 0); round++)
            Reestimate(state, signatures, exposures, entries);

        foreach (int atom in draft.Learned())
        {
            double[] trait = signatures[atom].Trait;
            for (int column = 0; column < layout.Columns; column++)
                trait[layout.PositionOf[column]] = entries[column * count + atom];
            for (int place = 0; place < sketch.Columns.Length; place++)
            {
                trait[layout.PositionOf[sketch.Columns[place]]] =
                    draft.Trait(atom)[place] + 0.1 / (exposures[atom] + layout.Columns);
            }
        }
    }

    private static void Reestimate(
        SignatureState state, List<Signature> signatures, double[] exposures, double[] entries)
    {
        CountMatrix matrix = state.Layout.Matrix;
        int count = signatures.Count;
        double[] gains = new double[entries.Length], weights = new double[count];
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int atom = 0; atom < count; atom++)
                weights[atom] = signatures[atom].Weights[row];
            for (int cell = matrix.Starts[row]; cell < matrix.Starts[row + 1]; cell++)
            {
                int start = matrix.ColumnIds[cell] * count;
                double mean = VectorMath.Dot(weights, entries.AsSpan(start, count));
                VectorMath.AddScaled(gains.AsSpan(start, count), matrix.Counts[cell] / mean, weights);
            }
        }
        for (int index = 0; index < entries.Length; index++)
        {
            if (index % count >= state.Known.Length)
                entries[index] = (entries[index] * gains[index] + 0.05) / (exposures[index % count] + 1);
        }
    }
}

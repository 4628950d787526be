using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>Runs the row pass alone, under fixed factors: for scores, and for the missing cells of new rows.</summary>
internal sealed unsafe class RowInference(FactorDesign design, CodedTable table, ulong seed, int threads)
{
    private const int SettlingPasses = 60, CoolingPasses = 30, PassesBetweenDraws = 4, DrawsPerModel = 10;

    public CodedTable Table => table;

    /// <summary>Rows × the model's factors: the mean of each score.</summary>
    public double[,] Scores(FactorSnapshot model)
    {
        var sums = new double[table.Rows, model.Factors.Length];
        if (model.Factors.Length == 0)
            return sums;
        (FactorState state, RowPass pass, StreamKey key) = Settle(model, 0);
        int passes = (int)Math.Clamp(5e7 / ((double)table.Rows * design.Width), 50, 1000);
        for (int done = 0; done < passes; done++)
        {
            pass.Run(key.Branch(done), withSums: false);
            foreach (RowTile tile in state.Blocks.Tiles)
            {
                for (int factor = 0; factor < model.Factors.Length; factor++)
                {
                    float* scores = tile.Scores(FactorState.FactorOf(factor));
                    int first = tile.Index * RowTile.Lanes;
                    for (int lane = 0; lane < Math.Min(RowTile.Lanes, table.Rows - first); lane++)
                        sums[first + lane, factor] += scores[lane];
                }
            }
        }

        var means = new double[table.Rows, model.Factors.Length];
        for (int place = 0; place < table.Rows; place++)
        {
            for (int factor = 0; factor < model.Factors.Length; factor++)
                means[table.Order[place], factor] = sums[place, factor] / passes;
        }
        return means;
    }

    /// <summary>Draws of the missing cells' codes, several under each of as many models as are affordable.</summary>
    public IReadOnlyList<float[]> Fill(IReadOnlyList<FactorSnapshot> models, int leastDraws)
    {
        List<float[]> draws = [];
        int count = Math.Max(
            (int)Math.Clamp(2e7 / ((double)table.Rows * design.Width), 8, 40), leastDraws / DrawsPerModel + 1);
        for (int index = 0; index < count; index++)
        {
            FactorSnapshot model = models[(int)((2L * index + 1) * models.Count / (2 * count))];
            if (table.MissingCount == 0)
            {
                draws.AddRange(Enumerable.Repeat<float[]>([], DrawsPerModel));
                continue;
            }
            (FactorState state, RowPass pass, StreamKey key) = Settle(model, index + 1);
            for (int done = 1; done <= DrawsPerModel * PassesBetweenDraws; done++)
            {
                pass.Run(key.Branch(done), withSums: false);
                if (done % PassesBetweenDraws == 0)
                    draws.Add(FactorSnapshot.FilledCodes(state, pass.Cells));
            }
        }
        return draws;
    }

    private (FactorState State, RowPass Pass, StreamKey Key) Settle(FactorSnapshot model, int index)
    {
        var context = ChainContext.Single(
            new ChainOptions { Seed = seed, Threads = threads, AtomBudget = model.Factors.Length + 1 });
        var state = new FactorState(design, table, context);
        state.Adopt(model.Parameters.Copy());
        model.Offset.CopyTo(state.Loadings(FactorState.Offset));
        foreach (SampledFactor factor in model.Factors)
        {
            // At an arrival of 0, an atom's rate is its mark.
            int slot = state.Measure.Add(Math.Min(factor.Usage, 1 - 1e-6), arrival: 0);
            state.Reserve();
            factor.Loadings.CopyTo(state.Loadings(FactorState.FactorOf(slot)));
        }

        var pass = new RowPass(state);
        pass.Scores.Slices.Cover(state.Measure.Count);
        StreamKey key = context.SweepKey(-2).Branch(index);
        pass.Cool(CoolingPasses, SettlingPasses, key.Branch(-1));
        return (state, pass, key);
    }
}

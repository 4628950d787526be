using CrmCore.Engine;
using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>Draws a table from any feature model, without an offset.</summary>
internal static class TableSimulator
{
    private const int MostFeatures = 10_000;

    public static FeatureSimulation Draw(IFeatureSettings model, int rows, int columns, ulong seed)
    {
        SeriesModel series = TablePrior.Of(model, rows, model.Mass ?? 1);
        double expected = series.TailIntegral(0);
        Require.That(expected <= MostFeatures, "mass", "small enough to give at most 10,000 features", series.Mass);
        Require.Memory(
            8.0 * ((double)rows * (expected + columns) + expected * columns), "The simulation",
            "Ask for fewer rows or columns.");
        RandomSource random = new StreamKey(seed).Stream();
        int features = DrawAtoms(series, ref random);

        var law = CellLaw.Of(model.Likelihood);
        double featureSd = model.FeatureSd ?? law.SimulatedFeatureSd;
        var traits = new double[features, columns];
        for (int feature = 0; feature < features; feature++)
        {
            for (int column = 0; column < columns; column++)
                traits[feature, column] = featureSd * random.NextNormal();
        }

        var table = new TableBuilder(columns);
        var assignments = new int[rows, features];
        double[] cells = new double[columns];
        for (int row = 0; row < rows; row++)
        {
            Array.Clear(cells);
            for (int feature = 0; feature < features; feature++)
            {
                int count = assignments[row, feature] = series.State[feature].Counts[row];
                for (int column = 0; column < columns && count > 0; column++)
                    cells[column] += count * traits[feature, column];
            }
            foreach (ref double cell in cells.AsSpan())
                cell = law.Draw(cell, model.NoiseSd ?? 0.2, ref random);
            table.Add(cells);
        }
        return new FeatureSimulation(table.Build(), traits, assignments);
    }

    /// <summary>A draw that is too large to hold comes from the settings, so it is reported as bad input.</summary>
    private static int DrawAtoms(SeriesModel series, ref RandomSource random)
    {
        try
        {
            return PriorDraw.Atoms(series, truncation: null, MostFeatures, ref random).Count;
        }
        catch (SamplingException error)
        {
            throw new ArgumentException(error.Message, error);
        }
    }
}

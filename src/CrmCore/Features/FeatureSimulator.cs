using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>Draws a table from the beta-Bernoulli linear Gaussian model, by the Indian buffet process.</summary>
internal static class FeatureSimulator
{
    public static FeatureSimulation Draw(IFeatureSettings model, int rows, int columns, ulong seed)
    {
        var truth = new Hyperparameters(model.Mass ?? 1, model.NoiseSd ?? 0.2, model.FeatureSd ?? 0.5);
        RandomSource random = new StreamKey(seed).Stream();
        List<(int FirstRow, double Rate, double[] Trait)> features = [];
        for (int row = 0; row < rows; row++)
        {
            // The rate of a feature that first appears in this row, given that no earlier row has it.
            for (int born = random.NextPoisson(truth.Mass * model.Concentration / (model.Concentration + row));
                born > 0;
                born--)
            {
                var trait = new double[columns];
                foreach (ref double value in trait.AsSpan())
                    value = truth.FeatureSd * random.NextNormal();
                features.Add((row, random.NextBeta(1, model.Concentration + row), trait));
            }
            Require.That(features.Count <= 10_000, "mass", "small enough to give at most 10,000 features", truth.Mass);
        }
        Require.Memory(
            4.0 * rows * (features.Count + 2.0 * columns), "The simulation", "Ask for fewer rows or columns.");

        var table = new TableBuilder(columns);
        var assignments = new int[rows, features.Count];
        var cells = new double[columns];
        for (int row = 0; row < rows; row++)
        {
            foreach (ref double cell in cells.AsSpan())
                cell = truth.NoiseSd * random.NextNormal();
            for (int feature = 0; feature < features.Count && features[feature].FirstRow <= row; feature++)
            {
                if (features[feature].FirstRow < row && !random.NextBernoulli(features[feature].Rate))
                    continue;
                assignments[row, feature] = 1;
                VectorMath.AddScaled(cells, 1, features[feature].Trait);
            }
            table.Add(cells);
        }

        var traits = new double[features.Count, columns];
        for (int feature = 0; feature < features.Count; feature++)
        {
            Buffer.BlockCopy(
                features[feature].Trait, 0, traits, feature * columns * sizeof(double), columns * sizeof(double));
        }
        return new FeatureSimulation(table.Build(), traits, assignments);
    }
}

using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;

namespace CrmCore.Tests.Features;

/// <summary>
/// The density that picks the best draw is that of X and the observed cells, whatever else was drawn.
/// </summary>
public class LogJointTests
{
    private const int Rows = 70, Columns = 5;
    private const double Mass = 1.5, Concentration = 2, NoiseSd = 0.4, FeatureSd = 0.9;

    private static readonly FeatureModel Fixed =
        new() { Mass = Mass, Concentration = Concentration, NoiseSd = NoiseSd, FeatureSd = FeatureSd };

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void It_is_the_closed_form_over_the_observed_cells(bool vectorPath, bool offset)
    {
        FeatureModel model =
            Fixed with { Offset = offset, Representation = vectorPath ? null : Representation.Rejection };
        Table whole = Fixed.Simulate(Rows, Columns, 3).Table;
        double[] cells = [.. Enumerable.Range(0, Rows * Columns)
            .Select(cell => cell % 7 == 0 && cell % Columns > 0 ? double.NaN : whole[cell / Columns, cell % Columns])];
        (FeatureSetup setup, IFeatureChain chain) = Start(model, Table.From(cells, Columns));
        for (int sweep = 0; sweep < 5; sweep++)
        {
            chain.Advance();
            SampledFeature[] features = chain.Current().Features;
            Assert.NotEmpty(features);
            double evidence = Enumerable.Range(0, Columns).Sum(column => LogEvidence(setup, cells, column, features));
            Assert.Equal(evidence + LogPrior(features, Rows), LogJoint(setup, chain), 1e-3);
        }
    }

    [Theory]
    [InlineData(TableLikelihood.Logistic)]
    [InlineData(TableLikelihood.Poisson)]
    public void Other_likelihoods_come_near_the_integral_over_a_trait(TableLikelihood likelihood)
    {
        double[] cells = [.. Enumerable.Range(0, Rows)
            .Select(row => row % 9 == 0 ? 0 : likelihood == TableLikelihood.Poisson ? 4.0 : 1)];
        FeatureModel model = Fixed with { Likelihood = likelihood, NoiseSd = null, Offset = false };
        (FeatureSetup setup, IFeatureChain chain) = Start(model, Table.From(cells, 1), truncate: 1);
        for (int sweep = 0; sweep < 5; sweep++)
        {
            chain.Advance();
            SampledFeature feature = Assert.Single(chain.Current().Features);
            double LogDensity(double trait) =>
                -trait * trait / (2 * FeatureSd * FeatureSd) + cells.Select((cell, row) =>
            {
                double sum = feature.Count(row) * trait;
                return cell * sum - (likelihood == TableLikelihood.Poisson
                    ? Math.Exp(sum) + SpecialFunctions.FactorialLn((int)cell)
                    : Math.Log(1 + Math.Exp(sum)));
            }).Sum();
            double integral = SimpsonRule.IntegrateComposite(trait => Math.Exp(LogDensity(trait)), -8, 8, 4000);
            double evidence = Math.Log(integral / FeatureSd) - Constants.LogSqrt2Pi;
            Assert.Equal(evidence + LogPrior([feature], Rows), LogJoint(setup, chain), 0.02);
        }
    }

    private static (FeatureSetup, IFeatureChain) Start(FeatureModel model, Table table, int? truncate = null)
    {
        var setup = FeatureSetup.For(model, table, Ranks.Alone);
        IFeatureChain chain = setup.CreateChain(
            table, ChainContext.Single(new ChainOptions { Seed = 1, Warmup = 40, Truncate = truncate }));
        while (!chain.IsWarm)
            chain.Advance();
        return (setup, chain);
    }

    private static double LogJoint(FeatureSetup setup, IFeatureChain chain)
    {
        var values = new double[setup.Variables.Count];
        chain.Record(values);
        return values[DrawColumns.LogJoint];
    }

    private static double LogPrior(SampledFeature[] features, int rows) =>
        features.Sum(feature =>
            Math.Log(Mass * Concentration) + SpecialFunctions.BetaLn(feature.Rows, rows - feature.Rows + Concentration))
        - SpecialFunctions.FactorialLn(features.Length)
        - Enumerable.Range(0, rows).Sum(row => Mass * Concentration / (Concentration + row));

    /// <summary>A column's observed cells are jointly normal.</summary>
    private static double LogEvidence(FeatureSetup setup, double[] cells, int column, SampledFeature[] features)
    {
        int[] rows = [.. Enumerable.Range(0, Rows).Where(row => !double.IsNaN(cells[row * Columns + column]))];
        Vector<double> values = Vector<double>.Build.Dense(
            rows.Length, at => setup.Scaling.ToWorking(cells[rows[at] * Columns + column], column));
        var factor = Matrix<double>.Build.Dense(rows.Length, rows.Length, (first, second) =>
            (first == second ? NoiseSd * NoiseSd : 0) + (setup.Model.Offset ? setup.OffsetSd * setup.OffsetSd : 0)
            + FeatureSd * FeatureSd * features.Sum(feature => feature.Count(rows[first]) * feature.Count(rows[second])))
                .Cholesky();
        return -rows.Length * Constants.LogSqrt2Pi - (factor.DeterminantLn + values * factor.Solve(values)) / 2;
    }
}

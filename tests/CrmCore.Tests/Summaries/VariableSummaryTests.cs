using System.Globalization;
using CrmCore.Testing;

namespace CrmCore.Tests.Summaries;

public class VariableSummaryTests
{
    // The expected values are those of R's posterior 1.4.0 for the same draws.
    [Theory]
    [InlineData(4, 500, 0, 0, 0, 0.284861098, 1.00026535, 1924.84972, 1929.88201, 0.00652783454)]
    [InlineData(4, 501, 0.95, 0, 0, 0.889218036, 1.0737348, 62.7670937, 69.2191619, 0.115761704)]
    [InlineData(2, 300, -0.9, 0, 0, 0.558564229, 1.01796717, 1666.89075, 158.024012, 0.0136810538)]
    [InlineData(3, 200, 0.5, 0.4, 0, 0.44049218, 1.4160973, 6.65249776, 56.2634739, 0.172532566)]
    [InlineData(1, 1001, 0.7, 0, 0, 0.398498295, 0.999331651, 174.99727, 500.13364, 0.0303635502)]
    [InlineData(4, 250, 0.8, 0, 0.25, 1.91592139, 1.02533513, 108.962371, 367.222791, 0.185077997)]
    [InlineData(2, 100, 0, 0, 0.5, 0.501229644, 0.995992508, 188.239796, double.NaN, 0.0365326374)]
    [InlineData(2, 4, 0, 0, 0, 0.292032692, 1.10054558, double.NaN, double.NaN, double.NaN)]
    [InlineData(2, 7, 0, 0, 0, 0.314543601, 1.02945729, 6, 6, 0.128411887)]
    [InlineData(1, 13, 0.5, 0, 0, 0.344874667, 1.58352468, 4.41366423, 12.950175, 0.165040752)]
    public void Autoregressive_chains_match_R(
        int chains, int length, double memory, double shift, double step,
        double sd, double rhat, double bulk, double tail, double error)
    {
        var summary = VariableSummary.Of(Autoregressive(chains, length, memory, shift, step));

        AssertClose(
            [sd, rhat, bulk, tail, error],
            [summary.Sd, summary.Rhat, summary.EssBulk, summary.EssTail, summary.McseMean]);
    }

    [SkippableFact]
    public void The_reference_draws_match_R()
    {
        string[][] draws = ReadCsv("oracles/diagnostics-draws.csv");
        string[][] expected = ReadCsv("oracles/diagnostics-expected.csv")[1..];
        Assert.NotEmpty(expected);
        foreach (string[] variable in expected)
        {
            int column = Array.IndexOf(draws[0], variable[0]);
            var summary = VariableSummary.Of(
                [.. draws[1..].GroupBy(row => row[0], row => Parse(row[column])).Select(chain => chain.ToArray())]);

            AssertClose(
                [.. variable[1..].Select(Parse)], [summary.Rhat, summary.EssBulk, summary.EssTail, summary.McseMean]);
        }
    }

    [Theory]
    [InlineData(double.NaN, double.NaN)]
    [InlineData(3, double.NaN, 3.0)]
    [InlineData(2, 1, 1.0, 3.0, 2.0)]
    [InlineData(0.1, 0, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1)]
    [InlineData(double.NaN, double.NaN, 1.0, 2.0, double.NaN, 4.0, 5.0, 6.0, 7.0, 8.0)]
    public void Few_constant_or_undefined_draws_have_no_diagnostics(double mean, double sd, params double[] draws) =>
        Assert.Equal(
            new VariableSummary(mean, sd, double.NaN, double.NaN, double.NaN, double.NaN), VariableSummary.Of([draws]));

    [Fact]
    public void No_chains_have_no_mean() => Assert.Equal(double.NaN, VariableSummary.Of([]).Mean);

    [Fact]
    public void Chains_stuck_at_different_values_disagree_without_bound() =>
        Assert.Equal(double.PositiveInfinity, VariableSummary.Of([[1, 1, 1, 1], [2, 2, 2, 2], [7, 7, 7, 7]]).Rhat);

    [Fact]
    public void Unequal_chains_are_compared_over_their_common_length()
    {
        double[][] chains = Autoregressive(2, 100, 0.5, 0, 0);

        var summary = VariableSummary.Of([chains[0], [.. chains[1], 50]]);

        Assert.Equal(VariableSummary.Of(chains).Rhat, summary.Rhat);
        Assert.Equal((chains[0].Sum() + chains[1].Sum() + 50) / 201, summary.Mean, 1e-12);
    }

    /// <summary>Chains driven by a Lehmer generator, each shifted from the last, and rounded if step is set.</summary>
    private static double[][] Autoregressive(int chains, int length, double memory, double shift, double step)
    {
        long state = 1;
        var draws = new double[chains][];
        for (int chain = 0; chain < chains; chain++)
        {
            draws[chain] = new double[length];
            double level = 0;
            for (int i = 0; i < length; i++)
            {
                state = state * 16807 % int.MaxValue;
                level = memory * level + (double)state / int.MaxValue - 0.5;
                double draw = level + shift * chain;
                draws[chain][i] = step > 0 ? Math.Floor(draw / step) : draw;
            }
        }
        return draws;
    }

    private static void AssertClose(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (left, right) => left.Equals(right) || Math.Abs(right / left - 1) < 1e-6);

    private static string[][] ReadCsv(string name) =>
        [.. File.ReadLines(Repository.Shared(name)).Select(line => line.Split(','))];

    private static double Parse(string cell) =>
        cell == "NA" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture);
}

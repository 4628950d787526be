using CrmCore.Engine;
using CrmCore.Testing;

namespace CrmCore.Tests.Engine;

/// <summary>Runs the general engine on an oracle case, and judges every field that the case has.</summary>
internal static class OracleCheck
{
    public static void Run(OracleCase oracle, TraitChain chain, int draws, double bias = MonteCarlo.Long)
    {
        List<(MonteCarlo Mean, Func<double> Value, Action<MonteCarlo> Judge)> fields = [];
        void Add(string name, Func<double> value, Action<MonteCarlo> judge) =>
            fields.Add((new MonteCarlo(name, draws), value, judge));
        void AddMean(string name, Func<double> value)
        {
            if (oracle.Expected[name] is { } expected)
            {
                Add(name, value, mean => mean.ShouldMatchClosely(
                    (double)expected, (double?)oracle.Expected[name + "_se"] ?? 1e-7, bias));
            }
        }
        void AddMatrix(string name, Func<int, int, int, double> term)
        {
            double[][] rows = oracle.Expected[name] is { } matrix ? OracleCase.Matrix(matrix) : [];
            foreach ((int row, double[] cells) in rows.Index())
            {
                foreach ((int column, double expected) in cells.Index())
                {
                    Func<int, double> ofSlot = slot => term(row, column, slot);
                    Add(
                        $"{name}[{row}, {column}]",
                        () => SumOverAtoms(chain.State, ofSlot),
                        mean => mean.ShouldMatch(expected));
                }
            }
        }

        TraitState state = chain.State;
        int active = 0;
        AddMean("mean_active", () => active = chain.Measure.ActiveCount);
        AddMean("mean_total_count", () => SumOverAtoms(state, slot => state[slot].Total));
        AddMean("mean_mass", () => chain.Series.Mass);
        double[] probabilities = oracle.Expected["active_pmf"] is { } pmf ? OracleCase.Vector(pmf) : [];
        foreach ((int count, double expected) in probabilities.Index())
            Add($"active_pmf[{count}]", () => active == count ? 1 : 0, mean => mean.ShouldMatchProbability(expected));
        AddMatrix("mean_xxt", (row, other, slot) => state[slot].Counts[row] * state[slot].Counts[other]);
        AddMatrix("mean_fitted", (row, column, slot) => state[slot].Counts[row] * state.Trait(slot)[column]);

        while (!chain.IsWarm)
            chain.Advance();
        for (int draw = 0; draw < draws; draw++)
        {
            chain.Advance();
            foreach ((MonteCarlo mean, Func<double> value, _) in fields)
                mean.Add(value());
        }
        Assert.All(fields, field => field.Judge(field.Mean));
    }

    private static double SumOverAtoms(TraitState state, Func<int, double> term)
    {
        double sum = 0;
        for (int slot = 0; slot < state.Slots; slot++)
            sum += state[slot].IsActive ? term(slot) : 0;
        return sum;
    }
}

using CrmCore.Engine;
using CrmCore.Verification;

namespace CrmCore.Properties.Engine;

/// <summary>Enumerates the general engine's discrete steps on generated toy models.</summary>
public class RowStepProperties
{
    [Fact]
    public void Slices_are_invariant() => OnOneRow((toy, steps) => (state, ref random) =>
    {
        state[^1] = steps.DrawReach(ToyRows.LastAtom(state.AsSpan(0, toy.Atoms)), toy.Atoms, ref random);
        return state;
    });

    [Fact]
    public void Counts_given_slices_are_invariant() => OnOneRow((toy, steps) => (state, ref random) =>
    {
        ToyDensity density = toy.Density(0, state.AsSpan(0, toy.Atoms));
        steps.UpdateCounts(0, state.AsSpan(0, state[^1]), ref density, ref random);
        return state;
    });

    [Fact]
    public void Swaps_given_slices_are_invariant() => OnOneRow((toy, steps) => (state, ref random) =>
    {
        ToyDensity density = toy.Density(0, state.AsSpan(0, toy.Atoms));
        steps.Swap(0, state.AsSpan(0, state[^1]), density.LogDensity(), ref density, ref random);
        return state;
    });

    [Fact]
    public void The_whole_pass_is_invariant_and_irreducible() => Depth.Check(ToyRows.Generator(mostRows: 2), 40, toy =>
    {
        RowSteps<ToyCounts> steps = toy.Steps();
        FiniteReport report = Invariance.Enumerate(
            toy.States(), toy.LogTarget, (state, ref random) => Pass(toy, steps, steps, state, ref random));
        Assert.True(report.Passed, report.ToString());
    });

    internal static int[] Pass(
        ToyRows toy, RowSteps<ToyCounts> slices, RowSteps<ToyCounts> steps, int[] state, ref Branches random)
    {
        for (int row = 0; row < toy.Data.Length; row++)
        {
            Span<int> counts = state.AsSpan(row * toy.Atoms, toy.Atoms);
            ToyDensity density = toy.Density(row, counts);
            counts = counts[..slices.DrawReach(ToyRows.LastAtom(counts), toy.Atoms, ref random)];
            steps.Swap(row, counts, steps.UpdateCounts(row, counts, ref density, ref random), ref density, ref random);
        }
        return state;
    }

    private static void OnOneRow(Func<ToyRows, RowSteps<ToyCounts>, ChainStep<int[], Branches>> step) =>
        Depth.Check(ToyRows.Generator(mostRows: 1), 60, toy =>
        {
            FiniteReport report =
                Invariance.Enumerate(toy.StatesWithReach(), toy.LogTargetWithReach, step(toy, toy.Steps()));
            Assert.True(report.IsInvariant, report.ToString());
        });
}

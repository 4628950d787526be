using CrmCore.Numerics;
using CrmCore.Testing;
using CrmCore.Verification;

namespace CrmCore.Properties.Engine;

/// <summary>Enumerates the general engine's discrete steps on generated toy models.</summary>
public class RowStepProperties
{
    [Fact]
    public void Slices_are_invariant() => OnOneRow(toy => (state, ref random) =>
    {
        state[^1] = toy.DrawReach(state.AsSpan(0, toy.Atoms), ref random);
        return state;
    });

    [Fact]
    public void Counts_given_slices_are_invariant() =>
        OnOneRow(toy => (state, ref random) => toy.Step(state, [state[^1]], updates: true, swaps: false, ref random));

    [Fact]
    public void Swaps_given_slices_are_invariant() =>
        OnOneRow(toy => (state, ref random) => toy.Step(state, [state[^1]], updates: false, swaps: true, ref random));

    [Fact]
    public void The_whole_pass_is_invariant_and_irreducible() => Depth.Check(ToyRows.Generator(mostRows: 2), 40, toy =>
    {
        FiniteReport report =
            Invariance.Enumerate(toy.States(), toy.LogTarget, (state, ref random) => Pass(toy, toy, state, ref random));
        Assert.True(report.Passed, report.ToString());
    });

    /// <summary>Runs of events that share a uniform must still be independent, however likely they are.</summary>
    [Fact]
    public void Thrifty_choices_have_their_probabilities()
    {
        const int Draws = 400_000;
        double[] chances = [0.01, 0.6, 0.9, 0.2];
        MonteCarlo[] patterns = [.. Enumerable.Range(0, 16).Select(bits => new MonteCarlo($"pattern {bits}", Draws))];
        var random = new ThriftyRandom(new RandomSource(1));
        for (int draw = 0; draw < Draws; draw++)
        {
            int seen = 0;
            for (int bit = 0; bit < chances.Length; bit++)
                seen |= random.NextBernoulli(chances[bit]) ? 1 << bit : 0;
            for (int bits = 0; bits < patterns.Length; bits++)
                patterns[bits].Add(bits == seen ? 1 : 0);
        }
        Assert.All(patterns, (pattern, bits) => pattern.ShouldMatchProbability(
            chances.Select((chance, bit) => (bits >> bit & 1) == 1 ? chance : 1 - chance)
                .Aggregate((all, one) => all * one)));
    }

    /// <summary>The enumerations try each bit in turn, so the gaps of real sweeps must have the same law.</summary>
    [Theory]
    [InlineData(0.002, 4_000_000)]
    [InlineData(0.3, 200_000)]
    public void Thinning_by_gaps_keeps_bits_independently(double chance, int draws)
    {
        const ulong Mask = 0xC000_00F0_0000_FFFB;
        ulong[] sets = [1, 2, 3, 0xF8, 0xF0_0000_FF00, 3UL << 62, 1UL << 63, Mask];
        MonteCarlo[] hits = [.. sets.Select(set => new MonteCarlo($"any of {set:X}", draws))];
        var random = new ThriftyRandom(new RandomSource(1));
        var rarity = new Rarity(chance);
        ulong seen = 0;
        for (int draw = 0; draw < draws; draw++)
        {
            ulong kept = rarity.Thin(Mask, ref random);
            seen |= kept;
            for (int set = 0; set < sets.Length; set++)
                hits[set].Add((kept & sets[set]) != 0 ? 1 : 0);
        }
        Assert.Equal(Mask, seen);
        Assert.All(hits, (hit, set) => hit.ShouldMatchProbability(1 - Math.Pow(1 - chance, ulong.PopCount(sets[set]))));
    }

    internal static int[] Pass(ToyRows slices, ToyRows steps, int[] state, ref Branches random)
    {
        var reaches = new int[slices.Data.Length];
        for (int row = 0; row < reaches.Length; row++)
            reaches[row] = slices.DrawReach(state.AsSpan(row * slices.Atoms, slices.Atoms), ref random);
        return steps.Step(state, reaches, updates: true, swaps: true, ref random);
    }

    private static void OnOneRow(Func<ToyRows, ChainStep<int[], Branches>> step) =>
        Depth.Check(ToyRows.Generator(mostRows: 1), 60, toy =>
        {
            FiniteReport report = Invariance.Enumerate(toy.StatesWithReach(), toy.LogTargetWithReach, step(toy));
            Assert.True(report.IsInvariant, report.ToString());
        });
}

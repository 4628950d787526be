using CrmCore.Features;
using CrmCore.Verification;

namespace CrmCore.Properties.Features;

/// <summary>The scalar pass is exact by enumeration, and the vector pass equals it.</summary>
public class CountsPassProperties
{
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void The_vector_pass_equals_the_scalar_reference(int bits) =>
        Depth.Check(ToyFeatures.Generator(mostRows: 300, mostAtoms: 14), 150, toy => _ = AssertSamePass(toy, bits));

    /// <summary>Enough cells for hundreds to be rare, at a noise level where some of those flip.</summary>
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void The_vector_pass_takes_unlikely_flips_too(int bits) =>
        Assert.NotEqual(0, AssertSamePass(new ToyFeatures(0, 200_003, 4, 12, 9, 0.5, 0.45, 3, 1), bits));

    [Fact]
    public void Sums_kept_up_by_flips_equal_a_recount() => Depth.Check(ToyFeatures.Generator(300, 14), 50, toy =>
    {
        CountsStep step = toy.Prepare(TileKernel.Widest, withSlices: true);
        step.Run();
        new ColumnXorMove(step.State).Climb(200, step.Key);
        long[][] kept = Sums(step.State.X);
        step.State.X.Recount();
        Assert.Equal(Sums(step.State.X), kept);
    });

    [Fact]
    public void A_slice_and_a_row_update_leave_the_rows_posterior_invariant() =>
        Depth.Check(ToyFeatures.Generator(1, 4), 100, toy =>
    {
        // At the smallest noise some states are too improbable for a double to connect them.
        toy = toy with { NoiseSd = Math.Max(toy.NoiseSd, 1.5) };
        CountsStep step = toy.Prepare(TileKernel.Widest, withSlices: false);
        var update = new ScalarRowUpdate(step);
        int lane = toy.FirstRow % 64;
        IEnumerable<bool[]> states = Enumerable.Range(0, 1 << toy.Atoms)
            .Select(bits => Enumerable.Range(0, toy.Atoms).Select(atom => (bits >> atom & 1) != 0).ToArray());

        FiniteReport report = Invariance.Enumerate(
            states, has => LogPosterior(step.State, lane, has), (bool[] has, ref Branches random) =>
        {
            int overshoot = 0;
            while (overshoot < toy.Atoms && random.NextBernoulli(toy.Schedule.Continuation))
                overshoot++;
            var choices = new EnumeratedChoices { Random = random };
            update.Update(0, lane, has, overshoot, ref choices);
            random = choices.Random;
            return has;
        });
        Assert.True(report.Passed, report.ToString());
    });

    /// <summary>Returns the number of unlikely flips.</summary>
    private static int AssertSamePass(ToyFeatures toy, int bits)
    {
        CountsStep vector = toy.Prepare(TileKernel.For(bits), withSlices: true);
        CountsStep scalar = toy.Prepare(TileKernel.For(bits), withSlices: true);
        vector.Run();
        var reference = new ScalarRowUpdate(scalar);
        reference.Run();
        Assert.Equal(scalar.State.X.AllMasks.ToArray(), vector.State.X.AllMasks.ToArray());
        return reference.UnlikelyFlips;
    }

    private static long[][] Sums(Assignments x) =>
        [.. Enumerable.Range(0, x.Columns).Select(column => x.Sums(column).ToArray())];

    private static double LogPosterior(FeatureState state, int lane, bool[] has)
    {
        var row = new double[state.Width];
        state.X.Data.CopyRow(0, lane, row);
        double Residual(int cell) =>
            row[cell] - state.Trait(0)[cell] - has.Select((on, atom) => on ? state.Trait(atom + 1)[cell] : 0).Sum();
        return has.Select((on, atom) =>
            Math.Log(on ? state.Measure.Atoms[atom].Rate : 1 - state.Measure.Atoms[atom].Rate)).Sum()
            - Enumerable.Range(0, row.Length).Sum(cell => Math.Pow(Residual(cell), 2))
            / (2 * state.Hyperparameters.NoiseVariance);
    }

    private struct EnumeratedChoices : IFlipChoices
    {
        public Branches Random;

        public bool Flip(int decision, double probability) => Random.NextBernoulli(probability);
    }
}

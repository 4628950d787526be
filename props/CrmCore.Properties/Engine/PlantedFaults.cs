using CrmCore.Sampling;
using CrmCore.Verification;

namespace CrmCore.Properties.Engine;

/// <summary>
/// Mistakes that are easy to make in this sampler. The kit must fail each, and pass the same code without it.
/// </summary>
public class PlantedFaults
{
    private static readonly ToyRows Toy = new(
        [0.7], [0.6, 0.4, 0.3], [1, -0.5, 0.8], new ToyCounts(1, true, false), new SliceSchedule(1, 1),
        double.PositiveInfinity);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_dropped_one_over_xi(bool faulty) => ShouldFailIf(faulty, (state, ref random) =>
        RowStepProperties.Pass(
            Toy, faulty ? Toy with { Schedule = Toy.Schedule with { Scale = double.PositiveInfinity } } : Toy, state,
            ref random));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_head_that_follows_the_state(bool faulty) => ShouldFailIf(faulty, (state, ref random) =>
    {
        ToyRows toy = Toy with { Schedule = Toy.Schedule with { Head = 1 + (faulty ? state.Sum() : 1) } };
        return RowStepProperties.Pass(toy, toy, state, ref random);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_stale_last_atom(bool faulty) => ShouldFailIf(faulty, (state, ref random) =>
    {
        int[] atStart = [.. state];
        double Weight(int index, int count)
        {
            int[] seen = [.. faulty ? atStart : state];
            seen[index] = state[index] = count;
            return Math.Exp(Toy.LogTarget(state) + Toy.Schedule.Depth(ToyRows.LastAtom(seen)));
        }

        for (int index = 0, reach = Toy.DrawReach(state, ref random); index < reach; index++)
        {
            state[index] = random.NextCategorical([Weight(index, 0), Weight(index, 1)]);
        }
        return state;
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_clamped_proposal_without_its_correction(bool faulty)
    {
        // Between its neighbours, an arrival that no count depends on is uniform.
        JointReport report = Invariance.TestJoint(
            (ref random) => random.NextUniform(),
            (arrival, ref random) =>
            {
                bool reversible = PaperSteps.TryClampedWalk(arrival, 0, 1, 0.1, ref random, out double proposed);
                return reversible || faulty ? proposed : arrival;
            },
            new Dictionary<string, Func<double, double>> { ["room"] = arrival => Math.Min(arrival, 1 - arrival) },
            new JointOptions { Draws = 20_000, Steps = 10 });
        Assert.True(report.Passed != faulty, report.ToString());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void New_atoms_without_thinning(bool faulty)
    {
        JointReport report = new ToyMeasure(1, Representation.Bondesson, 3, SamplerKind.Default, null, false)
            .Test(new JointOptions { Draws = 2000, Steps = 1 }, model => faulty ? new Unthinned(model) : model);
        Assert.True(report.Passed != faulty, report.ToString());
        Assert.Equal(faulty, report.Failures.Any(failure => failure.Name == "unused rates"));
    }

    private static void ShouldFailIf(bool faulty, ChainStep<int[], Branches> step)
    {
        FiniteReport report = Invariance.Enumerate(Toy.States(), Toy.LogTarget, step);
        Assert.True(report.IsInvariant != faulty, report.ToString());
    }

    private sealed class Unthinned(AtomModel model) : AtomModel
    {
        public override double LogUnused(double rate) => 0;

        public override double DrawMark(ref RandomSource random) => model.DrawMark(ref random);

        public override double Rate(double mark, double arrival) => model.Rate(mark, arrival);

        public override bool IsActive(int slot) => model.IsActive(slot);

        public override double LogLikelihood(int slot, double rate) => model.LogLikelihood(slot, rate);

        public override double TailIntegral(double arrival) => model.TailIntegral(arrival);
    }
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>The steps that a sweep can do without, which tests and benchmarks run one at a time.</summary>
[Flags]
internal enum FactorMoves
{
    None = 0,
    Scales = 1,
    Singletons = 2,
    Pairs = 4,
    ColumnLoadings = 8,
    All = Scales | Singletons | Pairs | ColumnLoadings,
}

/// <summary>One exact sweep of the factor model. It starts and ends with fresh sums.</summary>
internal sealed class FactorSweep
{
    private const int PairSteps = 12;

    private readonly FactorState state;
    private readonly FactorMoves moves;

    public FactorSweep(FactorState state, ChainOptions options, FactorMoves moves = FactorMoves.All)
    {
        this.state = state;

        // The moves that integrate rates out rest on the infinite model's prior.
        this.moves = options.Sampler == SamplerKind.Paper ? FactorMoves.None
            : options.Truncate is null ? moves
            : moves & ~(FactorMoves.Singletons | FactorMoves.Pairs);
        Pass = new RowPass(state);
        Loadings = new LoadingStep(state, Pass.Sums, LinearAlgebra.Default);
        Scales = new ScaleMoves(state, Pass.Sums);
        Singletons = new SingletonMove(state);
        Pairs = new PairMove(state, Pass.Scores);
        Knots = new KnotStep(state, Pass.Cells.Means);
        Joint = new JointDensity(state, Pass);
    }

    public RowPass Pass { get; }

    public LoadingStep Loadings { get; }

    public ScaleMoves Scales { get; }

    public SingletonMove Singletons { get; }

    public PairMove Pairs { get; }

    public KnotStep Knots { get; }

    public JointDensity Joint { get; }

    /// <summary>The share of sweeps that take the costly steps which matter most on small tables.</summary>
    public double Thrift { get => Math.Min(field, Math.Clamp(1536.0 / state.Blocks.Rows, 0.125, 1)); set; } = 1;

    /// <summary>Which optional steps run is left to chance, and never to the state.</summary>
    public void Run(SliceSchedule schedule, StreamKey key)
    {
        StreamKey structure = key.For(SweepStep.Structure), learned = key.For(SweepStep.Hyperparameters);
        StreamKey traits = key.For(SweepStep.Traits);
        RandomSource chance = structure.Stream();

        Loadings.DrawEach(traits.Branch(0));
        if (Has(FactorMoves.ColumnLoadings) && chance.NextBernoulli(0.25))
            Loadings.DrawColumn(chance.NextIndex(state.Width), traits.Branch(1));
        VarianceSteps.DrawNoise(state, Pass.Sums, learned.Branch(0));

        if (Has(FactorMoves.Scales) && chance.NextBernoulli(0.25))
            Scales.Run(structure.Branch(0));
        if (Has(FactorMoves.Singletons))
            Singletons.Run(structure.Branch(1));
        if (Has(FactorMoves.Pairs) && chance.NextBernoulli(Thrift))
            Pairs.Run(PairSteps, structure.Branch(2));
        if (chance.NextBernoulli(0.25))
            Knots.Run(learned.Branch(1));
        VarianceSteps.DrawLoadingVariance(state, learned.Branch(2));
        VarianceSteps.DrawMass(state, learned.Branch(3));

        RefreshAtoms(schedule, key);
        Pass.Run(key.For(SweepStep.Counts), rareShare: Thrift);
    }

    /// <summary>The rates, the slices, the unused atoms that those reach, and their loadings.</summary>
    public void RefreshAtoms(SliceSchedule schedule, StreamKey key)
    {
        state.Measure.Update(key.For(SweepStep.Measure));
        state.Measure.Extend(DrawSlices(schedule, key.For(SweepStep.Slices)), key.For(SweepStep.Extension));
        state.Reserve();
        Loadings.DrawUnused(key.For(SweepStep.Traits).Branch(2));
    }

    private bool Has(FactorMoves move) => (moves & move) != 0;

    /// <summary>Returns a number of atoms that no row reaches past.</summary>
    private int DrawSlices(SliceSchedule schedule, StreamKey key)
    {
        if (state.Measure.Truncation is not { } all)
            return schedule.Reach(state.Measure.LastActive, Pass.Scores.Slices.Draw(schedule, key));
        Pass.Scores.Slices.Cover(all);
        return all;
    }
}

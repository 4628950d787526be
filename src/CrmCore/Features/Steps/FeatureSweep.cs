using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>The structure moves of the default sweep, which tests run one at a time.</summary>
[Flags]
internal enum FeatureMoves
{
    None = 0,
    ColumnXor = 1,
    Singletons = 2,
    PairFlips = 4,
    BirthAndDeath = 8,
    All = ColumnXor | Singletons | PairFlips | BirthAndDeath,
}

/// <summary>One exact sweep of the linear Gaussian model, and the steps that it is made of.</summary>
internal sealed class FeatureSweep
{
    /// <summary>The paper's slices: no head, and Δ = 1.</summary>
    public static readonly SliceSchedule PaperSlices = new(0, 1);

    private const int ImputationPart = 0, XorPart = 1, SingletonPart = 2, BirthPart = 3;

    private readonly FeatureState state;
    private readonly FeatureMoves moves;

    public FeatureSweep(FeatureState state, ChainOptions options, FeatureMachinery machinery)
    {
        this.state = state;

        // The column moves rest on the infinite model's prior.
        moves = options.Sampler == SamplerKind.Paper ? FeatureMoves.None
            : options.Truncate is null ? machinery.Moves
            : machinery.Moves & FeatureMoves.PairFlips;
        Kernel = machinery.Kernel;
        Imputation = new ImputationStep(state, machinery.Kernel);
        Xor = new ColumnXorMove(state);
        Births = new BirthAndDeath(state);
        Singletons = new SingletonMove(state, machinery.Kernel, options.AtomBudget);
        Traits = new TraitStep(state, machinery.Algebra);
        Counts = new CountsStep(state, machinery.Kernel);
    }

    public TileKernel Kernel { get; }

    public ImputationStep Imputation { get; }

    public ColumnXorMove Xor { get; }

    public BirthAndDeath Births { get; }

    public SingletonMove Singletons { get; }

    public TraitStep Traits { get; }

    public CountsStep Counts { get; }

    /// <summary>
    /// A visit costs about as much as the pass over X, so large tables spread theirs over several sweeps.
    /// </summary>
    private int SingletonStride => Math.Clamp(state.Setup.Rows / 1024, 1, 16);

    public void Run(SliceSchedule schedule, StreamKey key, bool isSettling = false)
    {
        StreamKey structure = key.For(SweepStep.Structure), hyperparameters = key.For(SweepStep.Hyperparameters);

        // These four condition on the traits, which the singleton move then integrates out until they are drawn.
        Imputation.Draw(structure.Branch(ImputationPart));
        HyperparameterSteps.DrawVariances(state, hyperparameters);
        if (Has(FeatureMoves.ColumnXor))
            Xor.Run(state.Measure.ActiveCount, structure.Branch(XorPart));
        if (Has(FeatureMoves.BirthAndDeath))
            Births.Run(structure.Branch(BirthPart), isSettling);
        if (Has(FeatureMoves.Singletons))
            Singletons.Run(SingletonStride, structure.Branch(SingletonPart));

        HyperparameterSteps.DrawMass(state, hyperparameters);
        state.Measure.Update(key.For(SweepStep.Measure));
        state.Measure.Extend(DrawSlices(schedule, key.For(SweepStep.Slices)), key.For(SweepStep.Extension));
        state.Reserve();
        Traits.Draw(key.For(SweepStep.Traits));
        int pairs = Has(FeatureMoves.PairFlips) ? (Counts.Slices.Schedule.Head + 7) / 8 : 0;
        Counts.Draw(pairs, key.For(SweepStep.Counts));
    }

    private bool Has(FeatureMoves move) => (moves & move) != 0;

    /// <summary>Returns a number of atoms that no row reaches past.</summary>
    private int DrawSlices(SliceSchedule schedule, StreamKey key)
    {
        if (state.Measure.Truncation is not { } all)
            return schedule.Reach(state.Measure.LastActive, Counts.Slices.Draw(schedule, key));
        Counts.Slices.Cover(all);
        return all;
    }
}

/// <summary>The parts of a chain that tests and benchmarks swap.</summary>
internal sealed record FeatureMachinery
{
    public TileKernel Kernel { get; init; } = TileKernel.Widest;

    public LinearAlgebra Algebra { get; init; } = LinearAlgebra.Default;

    public FeatureMoves Moves { get; init; } = FeatureMoves.All;
}

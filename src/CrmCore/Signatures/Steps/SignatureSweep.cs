using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Signatures;

/// <summary>The moves of a sweep, which tests run one at a time.</summary>
[Flags]
internal enum SignatureMoves
{
    None = 0,
    Columns = 1,
    Scales = 2,
    Weights = 4,
    Flips = 8,
    Dispersion = 16,
    Joint = 32,
    All = Columns | Scales | Weights | Flips | Dispersion | Joint,
}

/// <summary>One exact sweep of the signature model.</summary>
internal sealed class SignatureSweep(SignatureState state)
{
    private const int DensePart = 0, SparsePart = 1, UnusedPart = 2, JointPart = 3;

    private readonly DenseColumnStep denseColumns = new(state);
    private readonly SparseColumnStep sparseColumns = new(state);
    private readonly PriorSteps priors = new(state);

    public SignatureMoves Moves { get; set; } = SignatureMoves.All;

    public RowStep Rows { get; } = new(state);

    public JointStep Joint { get; } = new(state);

    public void Run(SliceSchedule schedule, StreamKey key)
    {
        RandomSource hyperparameters = key.For(SweepStep.Hyperparameters).Stream();
        if (!state.Setup.Settings.OnlyKnown)
            UpdateLearned(schedule, key, ref hyperparameters);
        priors.DrawKnownRates(ref hyperparameters);
        Rows.Run(schedule, Moves, key.For(SweepStep.Counts));
    }

    private void UpdateLearned(SliceSchedule schedule, StreamKey key, ref RandomSource hyperparameters)
    {
        StreamKey traits = key.For(SweepStep.Traits);
        if ((Moves & SignatureMoves.Columns) != 0)
        {
            denseColumns.Run(traits.Branch(DensePart));
            sparseColumns.Run(traits.Branch(SparsePart));
        }
        if ((Moves & SignatureMoves.Joint) != 0)
            Joint.Run(traits.Branch(JointPart));
        if ((Moves & SignatureMoves.Scales) != 0)
            priors.DrawScales(key.For(SweepStep.Structure));
        if (state.Setup.LearnsWordPrior)
            priors.DrawWordPrior(ref hyperparameters);
        if (state.Setup.LearnsMass)
            state.Mass = state.Measure.DrawMass(state.Mass, SignatureSetup.MassPrior, ref hyperparameters);

        state.Measure.Update(key.For(SweepStep.Measure));
        state.Measure.Extend(Rows.DrawSlices(schedule, key.For(SweepStep.Slices)), key.For(SweepStep.Extension));
        priors.DrawUnusedTraits(traits.Branch(UnusedPart));
    }
}

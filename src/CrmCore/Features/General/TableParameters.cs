using System.Runtime.InteropServices;
using CrmCore.Engine;
using CrmCore.Priors;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>A table's cells with the priors of its model. A null prior holds its parameter fixed.</summary>
internal sealed class TableParameters(CellGrid grid, Hyperparameters initial)
{
    public CellGrid Grid { get; set; } = grid;

    /// <summary>The prior sd of the offset; null keeps the offset at 0.</summary>
    public double? OffsetSd { get; init; }

    public GammaPrior? NoisePrecision { get; init; }

    public GammaPrior? FeaturePrecision { get; init; }

    /// <summary>
    /// Densities take σ in this unit, so that warm-up sees the same numbers in any units of the data.
    /// </summary>
    public double Unit { get; init; } = 1;

    /// <summary>False sends Gaussian traits through the Metropolis step of the other likelihoods.</summary>
    public bool UsesConjugacy { get; init; } = true;

    public TraitState NewState()
    {
        var state = new TraitState(Grid.Rows, Grid.Width, new double[Grid.Width + 2]);
        (state.NoiseSd(), state.FeatureSd()) = (initial.NoiseSd, initial.FeatureSd);
        if (OffsetSd is not null)
            Grid.FitOffset(state.Offset());
        return state;
    }
}

/// <summary>A table model's shared parameters are the offset, then σ and σ₀.</summary>
internal static class SharedParameters
{
    public static Span<double> Offset(this TraitState state) => state.Shared.AsSpan(0, state.TraitSize);

    public static ref double NoiseSd(this TraitState state) => ref state.Shared[^2];

    public static ref double FeatureSd(this TraitState state) => ref state.Shared[^1];

    /// <summary>What a family's log density is multiplied by.</summary>
    public static double Precision<TFamily>(this TraitState state)
        where TFamily : ICellFamily =>
            TFamily.Kind == TableLikelihood.Gaussian ? 1 / (state.NoiseSd() * state.NoiseSd()) : 1;

    public static Span<Lanes> InBlocks(this Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);
}

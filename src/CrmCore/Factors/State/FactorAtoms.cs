using CrmCore.Engine;

namespace CrmCore.Factors;

/// <summary>The factor model's atoms: a row has one wherever its score is not 0.</summary>
internal sealed class FactorAtoms(FactorState state) : BetaBernoulliAtoms
{
    protected override double Mass => state.Parameters.Mass;

    protected override double Concentration => state.Design.Settings.Concentration;

    protected override long Rows => state.Blocks.Rows;

    protected override long Uses(int slot) =>
        FactorState.FactorOf(slot) < state.Factors ? state.Uses[FactorState.FactorOf(slot)] : 0;
}

using CrmCore.Engine;

namespace CrmCore.Features;

/// <summary>The linear Gaussian model's atoms, whose counts are the columns of X.</summary>
internal sealed class FeatureAtoms(FeatureState state) : BetaBernoulliAtoms
{
    protected override double Mass => state.Hyperparameters.Mass;

    protected override double Concentration => state.Setup.Model.Concentration;

    protected override long Rows => state.X.Rows;

    protected override long Uses(int slot) =>
        Assignments.ColumnOf(slot) < state.X.Columns ? state.X.Count(Assignments.ColumnOf(slot)) : 0;
}

using CrmCore.Engine;
using CrmCore.Priors;
using CrmCore.Sampling;
using MathNet.Numerics;

namespace CrmCore.Features;

/// <summary>The beta process with Bernoulli counts, where an atom's counts matter only through their sum m.</summary>
internal sealed class BetaBernoulliAtoms(FeatureState state) : AtomModel
{
    private TailTable? unitTail;

    private BondessonBeta Series => new(state.Hyperparameters.Mass, Concentration);

    private double Concentration => state.Setup.Model.Concentration;

    private long Rows => state.X.Rows;

    /// <summary>The prior mean number of features that one given row alone has.</summary>
    public double SingletonRate => state.Hyperparameters.Mass * Concentration / (Concentration + Rows - 1);

    public override double DrawMark(ref RandomSource random) => Series.DrawMark(ref random);

    public override double Rate(double mark, double arrival) => Series.Rate(mark, arrival);

    public override bool IsActive(int slot) => Uses(slot) > 0;

    public override double LogLikelihood(int slot, double rate) =>
        Uses(slot) * Math.Log(rate) + (Uses(slot) == Rows ? 0 : (Rows - Uses(slot)) * NearZero.LogOnePlus(-rate));

    public override double LogUnused(double rate) => Rows * NearZero.LogOnePlus(-rate);

    /// <summary>Only the paper's sampler asks past 0, and by then all rows take part.</summary>
    public override double TailIntegral(double arrival)
    {
        double mass = state.Hyperparameters.Mass;
        if (arrival == 0)
        {
            return mass * Concentration
                * (SpecialFunctions.DiGamma(Concentration + Rows) - SpecialFunctions.DiGamma(Concentration));
        }
        unitTail ??= new SeriesModel<BetaProcess, BernoulliCounts>(
            new BetaProcess(1, Concentration), default, state.Setup.Rows).Tail;
        return mass * unitTail.At(arrival / mass);
    }

    /// <summary>Exact: the rate is Beta(m, N − m + λ), whatever it was before.</summary>
    public override Atom Redraw(Atom atom, ref RandomSource random)
    {
        double rate = Math.Min(
            random.NextBeta(Uses(atom.Slot), Rows - Uses(atom.Slot) + Concentration), Math.BitDecrement(1));
        (double mark, double arrival) = Series.Locate(rate, ref random);
        return new Atom(arrival, mark, rate, atom.Slot);
    }

    /// <summary>log αλ·B(m, N − m + λ): the prior weight of a column with m rows, its rate integrated out.</summary>
    public double LogColumnWeight(long uses) =>
        Math.Log(state.Hyperparameters.Mass * Concentration)
            + SpecialFunctions.BetaLn(uses, Rows - uses + Concentration);

    private long Uses(int slot) =>
        Assignments.ColumnOf(slot) < state.X.Columns ? state.X.Count(Assignments.ColumnOf(slot)) : 0;
}

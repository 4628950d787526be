using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using MathNet.Numerics;

namespace CrmCore.Engine;

/// <summary>The beta process with Bernoulli counts, where an atom's counts matter only through their sum m.</summary>
internal abstract class BetaBernoulliAtoms : AtomModel
{
    private TailTable? unitTail;

    /// <summary>The prior mean number of features that one given row alone has.</summary>
    public double SingletonRate => Mass * Concentration / (Concentration + Rows - 1);

    protected abstract double Mass { get; }

    protected abstract double Concentration { get; }

    /// <summary>The rows that take part, on all ranks.</summary>
    protected abstract long Rows { get; }

    private BondessonBeta Series => new(Mass, Concentration);

    public override double DrawMark(ref RandomSource random) => Series.DrawMark(ref random);

    public override double Rate(double mark, double arrival) => Series.Rate(mark, arrival);

    public override bool IsActive(int slot) => Uses(slot) > 0;

    public override double LogLikelihood(int slot, double rate) =>
        Uses(slot) * Math.Log(rate) + (Uses(slot) == Rows ? 0 : (Rows - Uses(slot)) * NearZero.LogOnePlus(-rate));

    public override double LogUnused(double rate) => Rows * NearZero.LogOnePlus(-rate);

    /// <summary>Only the paper's sampler asks past 0, and by then all rows take part.</summary>
    public override double TailIntegral(double arrival)
    {
        if (arrival == 0)
        {
            return Mass * Concentration
                * (SpecialFunctions.DiGamma(Concentration + Rows) - SpecialFunctions.DiGamma(Concentration));
        }
        unitTail ??= new SeriesModel<BetaProcess, BernoulliCounts>(
            new BetaProcess(1, Concentration), default, (int)Rows).Tail;
        return Mass * unitTail.At(arrival / Mass);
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
        Math.Log(Mass * Concentration) + SpecialFunctions.BetaLn(uses, Rows - uses + Concentration);

    /// <summary>m: the rows that have the atom.</summary>
    protected abstract long Uses(int slot);
}

using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>The atoms as the engine sees them: ψ, θ_dk and π_dk are integrated out, and the counts are given.</summary>
internal sealed class TopicAtoms(TopicState state) : AtomModel
{
    /// <summary>The paper's Δ_V.</summary>
    private const double MarkWindow = 0.3;

    public override double DrawMark(ref RandomSource random) => state.Prior.Series.DrawMark(ref random);

    public override double Rate(double mark, double arrival) => state.Prior.Series.Rate(mark, arrival);

    public override bool IsActive(int slot) => state.Documents.Total(slot) > 0;

    public override double LogLikelihood(int slot, double rate) =>
        state.Documents.LogRising(slot, state.Prior.Weight(rate)) + LogUnused(rate);

    public override double LogUnused(double rate) => state.Lengths.LogUnused(state.Prior.Weight(rate));

    /// <summary>
    /// I(Γ) = αλ ∫ (1 − Π_d h(0 | s·e^(−Γ/αλ))) (1 − s)^(λ−1) ds/s. In logit s the integrand is analytic and decays at
    /// both ends, so the trapezoid rule is accurate to about seven digits.
    /// </summary>
    public override double TailIntegral(double arrival)
    {
        const double Step = 0.6, Negligible = 1e-8;
        double largest = Rate(1, arrival), concentration = state.Prior.Concentration, sum = 0;
        for (double odds = Math.Pow(Negligible, -1 / concentration), shrink = Math.Exp(-Step); ; odds *= shrink)
        {
            double logUnused = LogUnused(largest * odds / (1 + odds));
            sum += (1 - Math.Exp(logUnused)) * Math.Pow(1 + odds, -concentration);
            if (odds * concentration < 1 && -logUnused < Negligible * Math.Max(sum, 1))
                return state.Prior.Weight(Step * sum);
        }
    }

    /// <summary>A slice step for log θ under the Lévy density, then the mark and arrival given θ.</summary>
    public override Atom Redraw(Atom atom, ref RandomSource random)
    {
        double width = 4 / Math.Sqrt(state.Documents.Uses(atom.Slot));
        double current = Math.Log(Math.Clamp(atom.Rate, 1e-300, 1 - 1e-12));
        double logRate = UnivariateSlice.Step(new LogRateDensity(this, atom.Slot), current, width, ref random);
        return At(Math.Exp(logRate), atom.Slot, ref random);
    }

    public override (double Mark, double LogRatio) ProposeMark(double mark, ref RandomSource random)
    {
        if (!PaperSteps.TryClampedWalk(mark, 0, 1, MarkWindow, ref random, out double proposed))
            return (mark, double.NegativeInfinity);
        return (proposed, (state.Prior.Concentration - 2) * Math.Log((1 - proposed) / (1 - mark)));
    }

    /// <summary>An atom with this rate, and a mark and an arrival drawn to match.</summary>
    public Atom At(double rate, int slot, ref RandomSource random)
    {
        (double mark, double arrival) = state.Prior.Series.Locate(rate, ref random);
        return new Atom(arrival, mark, rate, slot);
    }

    /// <summary>
    /// The joint density of an active atom's log θ and its counts, but for the terms that no rate enters.
    /// </summary>
    public double LogDensity(int slot, double rate) => rate < 1
        ? Math.Log(state.Prior.Weight(1)) + (state.Prior.Concentration - 1) * Math.Log(1 - rate)
            + LogLikelihood(slot, rate)
        : double.NegativeInfinity;

    private readonly struct LogRateDensity(TopicAtoms atoms, int slot) : ILogDensity
    {
        public double At(double point) => atoms.LogDensity(slot, Math.Exp(point));
    }
}

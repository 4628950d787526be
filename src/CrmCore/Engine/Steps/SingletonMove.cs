using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// Births and deaths of atoms that one row uses once, with the slices, the unused atoms and their traits integrated
/// out. The model may fit the newborn's trait to the row: in many dimensions one from the prior never fits. A birth
/// picks among the rows and a death among the singletons, so neither grows rarer as the rows grow in number.
/// </summary>
internal sealed class SingletonMove<TRow>(TraitState state, Measure measure, SeriesModel series, TraitModel<TRow> model)
    where TRow : struct, IRowDensity
{
    private const double Leeway = 4;

    // Where rows differ, each candidate for an arrival costs a pass over all of them.
    private readonly int attempts = Math.Max(Math.Min(state.Rows, 32), series.IsSameForAllRows ? state.Rows / 16 : 0);
    private readonly int candidates = series.IsSameForAllRows ? Math.Clamp(state.Rows / 32, 2, 16) : 1;
    private readonly double logRows = Math.Log(state.Rows);
    private readonly List<Atom> singletons = [];
    private int[] activeSlots = [];

    /// <summary>Makes a number of attempts that does not depend on the state.</summary>
    /// <param name="typicalArrival">The median of a candidate's arrival. It must not follow the state.</param>
    /// <param name="density">A density to work with.</param>
    /// <param name="random">The step's stream.</param>
    public void Run(double typicalArrival, ref TRow density, ref RandomSource random)
    {
        if (measure.Truncation is null)
            measure.DropUnused();
        for (int left = attempts; left > 0; left--)
        {
            if (measure.Truncation is not null)
                Toggle(measure.Atoms[random.NextIndex(measure.Count)], ref density, ref random);
            else if (random.NextBernoulli(0.5))
                Birth(typicalArrival, ref density, ref random);
            else
                Death(typicalArrival, ref density, ref random);
        }
    }

    /// <summary>
    /// The part of a fit's log ratio that is judged first, which spares a hopeless move its candidates. It is odd in
    /// the ratio, so each stage is a Metropolis test of its own.
    /// </summary>
    private static double Screened(double logFit) => logFit - Math.Clamp(logFit, -Leeway, Leeway);

    private void Birth(double typicalArrival, ref TRow density, ref RandomSource random)
    {
        (int row, int spare) = (random.NextIndex(state.Rows), measure.SlotLimit);
        state.Reserve(spare + 1);
        double logFit = ProposeFit(row, spare, ref density, ref random);
        if (!(-random.NextExponential() < Screened(logFit)))
            return;
        Atom atom = Candidate(typicalArrival, ref random);
        double logRatio = LogMeanWeight(row, ref atom, typicalArrival, ref random) - Math.Log(FindSingletons() + 1);
        if (-random.NextExponential() < logRatio + logRows + Math.Clamp(logFit, -Leeway, Leeway))
        {
            int slot = measure.Add(atom.Mark, atom.Arrival);
            state.Trait(spare).CopyTo(state.Trait(slot));
            state[slot].BecomeSingleton(row);
        }
    }

    private void Death(double typicalArrival, ref TRow density, ref RandomSource random)
    {
        if (FindSingletons() == 0)
            return;
        Atom atom = singletons[random.NextIndex(singletons.Count)];
        (int slot, int row) = (atom.Slot, state[atom.Slot].Users[0]);
        double logFit = PresentFit(row, slot, ref density);
        if (!(-random.NextExponential() < -Screened(logFit)))
            return;
        double logBirthRatio = LogMeanWeight(row, ref atom, typicalArrival, ref random) - Math.Log(singletons.Count);
        if (-random.NextExponential() < -logBirthRatio - logRows - Math.Clamp(logFit, -Leeway, Leeway))
        {
            state[slot].ClearSingleton();
            measure.DropUnused();
        }
    }

    /// <summary>A finite model keeps all its atoms, so there an unused one becomes a row's, and back.</summary>
    private void Toggle(Atom atom, ref TRow density, ref RandomSource random)
    {
        CountColumn column = state[atom.Slot];
        if (column.Total == 1)
        {
            int row = column.Users[0];
            if (-random.NextExponential() < -LogOdds(row, atom) - logRows - PresentFit(row, atom.Slot, ref density))
                column.ClearSingleton();
        }
        else if (!column.IsActive)
        {
            int row = random.NextIndex(state.Rows);
            double level = -random.NextExponential();
            if (level < LogOdds(row, atom) + logRows + ProposeFit(row, atom.Slot, ref density, ref random))
                column.BecomeSingleton(row);
        }
    }

    private double ProposeFit(int row, int slot, ref TRow density, ref RandomSource random)
    {
        density.Load(state, row, state.ActiveSlots(ref activeSlots));
        model.ProposeTrait(state, slot, ref density, ref random);
        return LogFit(slot, ref density);
    }

    private double PresentFit(int row, int slot, ref TRow density)
    {
        density.Load(state, row, state.ActiveSlots(ref activeSlots));
        density.Change(slot, -1);
        return LogFit(slot, ref density);
    }

    /// <summary>The part of a birth's ratio that is the row's, from a density that lacks the atom.</summary>
    private double LogFit(int slot, ref TRow density)
    {
        double logRatio = model.LogPriorOverProposal(state, slot, ref density) - density.LogDensity();
        density.Change(slot, 1);
        return logRatio + density.LogDensity();
    }

    /// <summary>A mark from G, and an arrival with density s/(s + Γ)².</summary>
    private Atom Candidate(double typicalArrival, ref RandomSource random)
    {
        double uniform = random.NextUniform(), arrival = typicalArrival * uniform / (1 - uniform);
        return series.Moved(new Atom(0, 0, 0, measure.SlotLimit), series.DrawMark(ref random), arrival);
    }

    /// <summary>
    /// Multiple-try Metropolis, since few arrivals suit a singleton: adds fresh candidates to the atom, replaces it
    /// with one chosen by weight, and returns the logarithm of their mean weight.
    /// </summary>
    private double LogMeanWeight(int row, ref Atom atom, double typicalArrival, ref RandomSource random)
    {
        double logTotal = LogWeight(row, atom, typicalArrival);
        for (int left = candidates - 1; left > 0; left--)
        {
            Atom other = Candidate(typicalArrival, ref random);
            double logWeight = LogWeight(row, other, typicalArrival);
            if (!(logWeight > logTotal - 40))
                continue;
            logTotal = logWeight + NearZero.Softplus(logTotal - logWeight);
            atom = random.NextBernoulli(Math.Exp(logWeight - logTotal)) ? other : atom;
        }
        return logTotal - Math.Log(candidates);
    }

    /// <summary>The intensity of the row's singletons, over the density of a candidate.</summary>
    private double LogWeight(int row, Atom atom, double typicalArrival)
    {
        double logOdds = LogOdds(row, atom), spread = typicalArrival + atom.Arrival;
        return double.IsFinite(logOdds)
            ? series.LogUnused(atom.Rate) + logOdds + Math.Log(spread * spread / typicalArrival)
            : double.NegativeInfinity;
    }

    private double LogOdds(int row, Atom atom) =>
        series.LogCount(row, atom.Slot, 1, atom.Rate) - series.LogCount(row, atom.Slot, 0, atom.Rate);

    private int FindSingletons()
    {
        singletons.Clear();
        foreach (Atom atom in measure.Atoms)
        {
            if (state[atom.Slot].Total == 1)
                singletons.Add(atom);
        }
        return singletons.Count;
    }
}

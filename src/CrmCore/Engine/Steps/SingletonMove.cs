using CrmCore.Priors;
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

    private void Birth(double typicalArrival, ref TRow density, ref RandomSource random)
    {
        int row = random.NextIndex(state.Rows);
        Atom atom = Candidate(typicalArrival, ref random);
        double logRatio = LogMeanWeight(row, ref atom, typicalArrival, ref random) - Math.Log(FindSingletons() + 1);
        if (!(logRatio > double.NegativeInfinity))
            return;

        state.Reserve(atom.Slot + 1);
        if (AcceptsBirth(row, atom.Slot, logRatio, ref density, ref random))
        {
            int slot = measure.Add(atom.Mark, atom.Arrival);
            state.Trait(atom.Slot).CopyTo(state.Trait(slot));
            state[slot].BecomeSingleton(row);
        }
    }

    private void Death(double typicalArrival, ref TRow density, ref RandomSource random)
    {
        if (FindSingletons() == 0)
            return;
        Atom atom = singletons[random.NextIndex(singletons.Count)];
        (int slot, int row) = (atom.Slot, state[atom.Slot].Users[0]);
        double logBirthRatio = LogMeanWeight(row, ref atom, typicalArrival, ref random) - Math.Log(singletons.Count);
        if (TryRemove(row, slot, logBirthRatio, ref density, ref random))
            measure.DropUnused();
    }

    /// <summary>A finite model keeps all its atoms, so there an unused one becomes a row's, and back.</summary>
    private void Toggle(Atom atom, ref TRow density, ref RandomSource random)
    {
        CountColumn column = state[atom.Slot];
        if (column.Total == 1)
        {
            TryRemove(column.Users[0], atom.Slot, LogOdds(column.Users[0], atom), ref density, ref random);
        }
        else if (!column.IsActive)
        {
            int row = random.NextIndex(state.Rows);
            if (AcceptsBirth(row, atom.Slot, LogOdds(row, atom), ref density, ref random))
                column.BecomeSingleton(row);
        }
    }

    private bool AcceptsBirth(int row, int slot, double logRatio, ref TRow density, ref RandomSource random)
    {
        density.Load(state, row, state.ActiveSlots(ref activeSlots));
        model.ProposeTrait(state, slot, ref density, ref random);
        return -random.NextExponential() < logRatio + LogFit(slot, ref density);
    }

    private bool TryRemove(int row, int slot, double logBirthRatio, ref TRow density, ref RandomSource random)
    {
        density.Load(state, row, state.ActiveSlots(ref activeSlots));
        density.Change(slot, -1);
        if (!(-random.NextExponential() < -logBirthRatio - LogFit(slot, ref density)))
            return false;
        state[slot].ClearSingleton();
        return true;
    }

    /// <summary>The part of a birth's ratio that is the row's, from a density that lacks the atom.</summary>
    private double LogFit(int slot, ref TRow density)
    {
        double logRatio = logRows + model.LogPriorOverProposal(state, slot, ref density) - density.LogDensity();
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

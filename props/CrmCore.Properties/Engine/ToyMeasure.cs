using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using CrmCore.Verification;

namespace CrmCore.Properties.Engine;

/// <summary>
/// A joint test of the steps on the measure, whose data are Bernoulli counts. Fresh draws follow the definition of the
/// series, and share no code with the engine's simulator.
/// </summary>
internal sealed record ToyMeasure(
    double Concentration, Representation Series, int Rows, SamplerKind Kind, int? Truncation, bool LearnsMass)
{
    private const int LeadingAtoms = 4;

    private static readonly GammaPrior MassPrior = new(4, 3);

    private static readonly Dictionary<string, Func<(Measure Measure, SeriesModel Model), double>> Statistics = new()
    {
        ["mass"] = state => state.Model.Mass,
        ["last active"] = state => state.Measure.LastActive,
        ["first arrival"] = state => state.Measure.Atoms[0].Arrival,
        ["first mark"] = state => state.Measure.Atoms[0].Mark,
        ["first gap"] = state => state.Measure.Atoms[0].Arrival / state.Measure.Atoms[1].Arrival,
        ["last active arrival"] = state => state.Measure.Atoms[Math.Max(state.Measure.LastActive - 1, 0)].Arrival,
        ["last leading arrival"] = state =>
            state.Measure.Atoms[Math.Min(state.Measure.Count, LeadingAtoms) - 1].Arrival,
        ["unused rates"] = state =>
            Leading(state.Measure).Where(atom => !state.Model.IsActive(atom.Slot)).Sum(atom => atom.Rate),
        ["active rates"] = state =>
            Leading(state.Measure).Where(atom => state.Model.IsActive(atom.Slot)).Sum(atom => atom.Rate),
        ["mass per atom"] = state => state.Model.Mass / (1 + state.Measure.ActiveCount),
    };

    /// <summary>
    /// Tests the production steps, on a model that the measure may be shown through a faulty wrapper.
    /// </summary>
    public JointReport Test(JointOptions options, Func<AtomModel, AtomModel>? wrap = null)
    {
        var model =
            new SeriesModel<BetaProcess, BernoulliCounts>(new BetaProcess(1, Concentration, 0, Series), default, Rows);
        return Invariance.TestJoint(
            (ref random) => (Measure: Draw(model, wrap?.Invoke(model) ?? model, ref random), Model: (SeriesModel)model),
            (state, ref random) =>
            {
                if (LearnsMass)
                    model.Mass = state.Measure.DrawMass(model.Mass, MassPrior, ref random);
                state.Measure.Update(new StreamKey(random.NextBits()));
                state.Measure.Extend(LeadingAtoms, new StreamKey(random.NextBits()));
                return state;
            },
            Statistics,
            options);
    }

    private static Atom[] Leading(Measure measure) => measure.Atoms[..Math.Min(measure.Count, LeadingAtoms)].ToArray();

    private Measure Draw(SeriesModel model, AtomModel shown, ref RandomSource random)
    {
        model.Mass = LearnsMass ? MassPrior.DrawPosterior(0, 0, ref random) : 1.5;
        model.State.ClearCounts();
        var measure = new Measure(shown, Kind, 5000) { Truncation = Truncation };
        double arrival = 0;

        // By then rates have fallen by e^−14.
        while (measure.Count < (Truncation ?? LeadingAtoms)
            || (Truncation is null && arrival < 14 * model.Mass * Math.Max(Concentration, 1)))
        {
            arrival += random.NextExponential();
            int slot = measure.Add(model.DrawMark(ref random), arrival);
            model.State.Reserve(slot + 1);
            for (int row = 0; row < Rows; row++)
            {
                if (random.NextBernoulli(measure.Atoms[^1].Rate))
                    model.State[slot].Set(row, 1);
            }
        }
        return measure;
    }
}

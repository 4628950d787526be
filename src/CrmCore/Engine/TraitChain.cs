using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Engine;

/// <summary>The general engine: one chain for any series, count law and likelihood.</summary>
internal abstract class TraitChain : Chain
{
    private readonly TraitWarmUp warmUp;

    protected TraitChain(SeriesModel series, TraitState state, ChainContext context)
        : base(context)
    {
        (Series, State, series.State, SavedTraitSize) = (series, state, state, state.TraitSize);
        Measure = context.CreateMeasure(series);
        warmUp = new TraitWarmUp(this, context.Options);
        Measure.Extend(0, context.SweepKey(-1));
        state.Reserve(Measure.SlotLimit);
    }

    public SeriesModel Series { get; }

    public TraitState State { get; }

    public override Measure Measure { get; }

    public override WarmUp WarmUp => warmUp;

    /// <summary>The prior of the mass, or null to hold it fixed.</summary>
    public GammaPrior? MassPrior { get; set; }

    /// <summary>The reals of each trait that are saved; the rest is padding.</summary>
    public int SavedTraitSize { get; set; }

    /// <summary>Σ_n log f(Y_n | X_n, ψ).</summary>
    public abstract double LogLikelihood();

    public void CheckRowsArePossible()
    {
        if (LogLikelihood() == double.NegativeInfinity)
        {
            throw new SamplingException(
                $"Warm-up found no counts under which row {FirstImpossibleRow()} has a positive density. Check the "
                + "row and the likelihood, or set a longer warm-up.");
        }
    }

    /// <summary>Gives up what is left of warm-up, so that every later sweep is exact.</summary>
    public void EndWarmUp() => warmUp.Skip();

    /// <summary>Replaces the atoms, counts and traits with a draw from the prior, given the hyperparameters.</summary>
    public void DrawFromPrior()
    {
        StreamKey key = Context.SweepKey(Sweeps++).For(SweepStep.Extension);
        RandomSource random = key.Stream(1);
        Forget();
        List<Atom> atoms = PriorDraw.Atoms(Series, Measure.Truncation, Context.Options.AtomBudget, ref random);
        foreach (Atom atom in atoms)
            DrawTrait(atom.Slot, ref random);

        // Only the paper's sweep keeps unused atoms from one sweep to the next.
        if (Context.Options.Sampler == SamplerKind.Paper && Measure.Truncation is null && atoms.Count > 0)
            atoms.AddRange(PriorDraw.UnusedBefore(Series, atoms[^1].Arrival, ref random));
        Adopt(atoms, key);
    }

    protected override void SweepExactly(StreamKey key) => Sweep(key);

    protected override void WriteState(StateWriter writer)
    {
        writer.Write(Series.Mass);
        warmUp.Write(writer);
        Measure.Write(writer);
        foreach (Atom atom in Measure.Atoms)
        {
            writer.Write(State[atom.Slot].IsActive);
            if (!State[atom.Slot].IsActive)
                continue;
            writer.WriteArray<int>(State[atom.Slot].Counts);
            writer.WriteArray<double>(State.Trait(atom.Slot)[..SavedTraitSize]);
        }
    }

    protected override void ReadState(StateReader reader)
    {
        Series.Mass = reader.ReadFinite("mass", double.Epsilon);
        warmUp.Read(reader);
        Measure.Read(reader);
        StateReader.Check(Measure.Count == (Measure.Truncation ?? Measure.Count), "number of atoms");
        State.ClearCounts();
        State.Reserve(Measure.SlotLimit);
        foreach (Atom atom in Measure.Atoms)
        {
            if (!reader.ReadBoolean())
                continue;
            int[] counts = reader.ReadArray<int>(State.Rows, "column of counts");
            StateReader.Check(!counts.AsSpan().ContainsAnyExceptInRange(0, Series.MaxCount), "column of counts");
            counts.CopyTo(State[atom.Slot].Counts, 0);
            State[atom.Slot].Tally();
            ReadFinite(reader, State.Trait(atom.Slot)[..SavedTraitSize], "trait");
        }
    }

    public static void ReadFinite(StateReader reader, Span<double> values, string field)
    {
        double[] read = reader.ReadArray<double>(values.Length, field);
        StateReader.Check(read.All(double.IsFinite), field);
        read.CopyTo(values);
    }

    /// <summary>Empties the state and the measure, for <see cref="Adopt"/> to fill.</summary>
    protected void Forget()
    {
        State.ClearCounts();
        Measure.DropUnused();
    }

    /// <summary>Gives an empty measure atoms whose counts and traits are on slots 0, 1 and so on.</summary>
    protected void Adopt(IEnumerable<Atom> atoms, StreamKey key)
    {
        foreach (Atom atom in atoms)
            Measure.Add(atom.Mark, atom.Arrival);
        Measure.Sort();
        Measure.Extend(0, key);
        State.Reserve(Measure.SlotLimit);
    }

    /// <summary>Follows a call of <see cref="LogLikelihood"/>.</summary>
    protected abstract int FirstImpossibleRow();

    protected abstract void DrawTrait(int slot, ref RandomSource random);

    /// <summary>One round of the inexact search for structure. Returns the score that it reached.</summary>
    public abstract double Search(StreamKey key);

    public abstract void MoveSingletons(StreamKey key);

    protected abstract int DrawSlices(StreamKey key);

    public abstract void UpdateActiveTraits(StreamKey key);

    protected abstract void UpdateCounts(StreamKey key);

    public void Sweep(StreamKey key)
    {
        if (Context.Options.Sampler == SamplerKind.Default)
            MoveSingletons(key.For(SweepStep.Structure));
        DrawMass(key.For(SweepStep.Hyperparameters));
        Measure.Update(key.For(SweepStep.Measure));
        Measure.Extend(DrawSlices(key.For(SweepStep.Slices)), key.For(SweepStep.Extension));
        State.Reserve(Measure.SlotLimit);
        UpdateActiveTraits(key.For(SweepStep.Traits).Branch(0));
        DrawUnusedTraits(key.For(SweepStep.Traits));
        UpdateCounts(key.For(SweepStep.Counts));
    }

    private void DrawMass(StreamKey key)
    {
        RandomSource random = key.Stream();
        if (MassPrior is { } prior)
            Series.Mass = Measure.DrawMass(Series.Mass, prior, ref random);
    }

    private void DrawUnusedTraits(StreamKey key)
    {
        RandomSource random = key.Stream();
        foreach (Atom atom in Measure.Atoms)
        {
            if (!State[atom.Slot].IsActive && atom.Rate > 0)
                DrawTrait(atom.Slot, ref random);
        }
    }
}

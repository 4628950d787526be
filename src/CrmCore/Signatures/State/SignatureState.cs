using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>One chain's state. Every rank holds all of it, and they divide the work of each step.</summary>
internal sealed class SignatureState
{
    private readonly List<Signature> slots = [];

    public SignatureState(SignatureSetup setup, CountLayout layout, ChainContext context)
    {
        (Setup, Layout, Lines) = (setup, layout, new LineLoop(context.Workers, context.Ranks));
        Mass = setup.Settings.Mass ?? 1;
        WordPrior = setup.Settings.WordPrior ?? 0.5;
        Dispersion = setup.Settings.Dispersion ?? 0.05;
        Atoms = new SignatureAtoms(this);
        Measure = context.CreateMeasure(Atoms);
        WeightRates = [.. layout.RowTotals.Select(total => setup.Settings.WeightShape / setup.WeightMean(total))];
        Known = [.. setup.Known.Select(profile => new Signature(layout.Rows, layout.Columns))];
        foreach ((Signature signature, double[] profile) in Known.Zip(setup.Known))
        {
            for (int position = 0; position < layout.Columns; position++)
                signature.Trait[position] = Math.Max(profile[layout.ColumnAt[position]], Signature.LeastKnownEntry);
        }
    }

    public SignatureSetup Setup { get; }

    public CountLayout Layout { get; }

    public LineLoop Lines { get; }

    public BetaBernoulliAtoms Atoms { get; }

    /// <summary>The atoms of the signatures that are not known.</summary>
    public Measure Measure { get; }

    public Signature[] Known { get; }

    /// <summary>a/m_n for each row.</summary>
    public double[] WeightRates { get; }

    public double Mass { get; set; }

    public double WordPrior { get; set; }

    public double Dispersion { get; set; }

    /// <summary>As the last pass over the rows left it, without Σ log y!.</summary>
    public double LogLikelihood { get; set; }

    /// <summary>βW.</summary>
    public double TraitRate => WordPrior * Layout.Columns;

    /// <summary>The signature in one of the measure's slots.</summary>
    public Signature this[int slot]
    {
        get
        {
            if (slots.Count <= slot)
            {
                Require.Memory(
                    (slot + 1.0) * (20.0 * Layout.Rows + 16.0 * Layout.Columns), "The signatures", "Lower the mass.");
            }
            while (slots.Count <= slot)
                slots.Add(new Signature(Layout.Rows, Layout.Columns));
            return slots[slot];
        }
    }

    /// <summary>Lists the signatures that some row has, and returns how many lead the list as known ones.</summary>
    public int ListActive(List<Signature> active)
    {
        active.Clear();
        foreach (Signature signature in Known)
        {
            if (signature.Uses > 0)
                active.Add(signature);
        }
        int known = active.Count;

        // Slots, unlike the atoms' order, do not depend on the rates.
        foreach (Signature signature in slots)
        {
            if (signature.Uses > 0)
                active.Add(signature);
        }
        return known;
    }

    public void Write(StateWriter writer)
    {
        new Fields().Add("mass", Mass).Add("word-prior", WordPrior).Add("dispersion", Dispersion)
            .Add("log-likelihood", LogLikelihood).Write(writer);
        Measure.Write(writer);
        foreach (Signature signature in Known)
            signature.Write(writer, withTrait: false);
        foreach (Atom atom in Measure.Atoms)
            this[atom.Slot].Write(writer, withTrait: Atoms.IsActive(atom.Slot));
    }

    public void Read(StateReader reader)
    {
        var fields = Fields.Read(reader);
        (Mass, WordPrior) = (fields.Get("mass", Mass), fields.Get("word-prior", WordPrior));
        (Dispersion, LogLikelihood) = (fields.Get("dispersion", Dispersion), fields.Get("log-likelihood", 0.0));
        StateReader.Check(
            Mass > 0 && WordPrior > 0 && Dispersion >= 0 && double.IsFinite(Mass + WordPrior + Dispersion),
            "set of hyperparameters");
        Measure.Read(reader);
        slots.Clear();
        foreach (Signature signature in Known)
            signature.Read(reader);
        foreach (Atom atom in Measure.Atoms)
            this[atom.Slot].Read(reader);
    }

    private sealed class SignatureAtoms(SignatureState state) : BetaBernoulliAtoms
    {
        protected override double Mass => state.Mass;

        protected override double Concentration => state.Setup.Settings.Concentration;

        protected override long Rows => state.Layout.Rows;

        protected override long Uses(int slot) => slot >= 0 && slot < state.slots.Count ? state.slots[slot].Uses : 0;
    }
}

using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;
using MathNet.Numerics;

namespace CrmCore.Features;

/// <summary>A chain of any feature model, on the general engine.</summary>
internal sealed class TableChain : IFeatureChain
{
    /// <summary>Each is two Gauss–Seidel passes from the drawn traits, which is unbiased for their mean.</summary>
    private const int MeanFits = 4;

    private readonly FeatureSetup setup;
    private readonly TableParameters table;
    private readonly Action<TraitState, int?> fitTraits;
    private double logConstant;

    public TableChain(FeatureSetup setup, Table data, ChainContext context, bool usesConjugacy = true)
    {
        if (context.Ranks.Count > 1)
        {
            throw new ArgumentException(
                "Only the Gaussian likelihood with Bernoulli counts and a beta prior with no discount and a "
                + "concentration of at least 1 runs across machines. Run this model without MPI.");
        }
        Require.Memory(
            context.Chains * (8.0 * data.Columns + 400) * data.Rows, "This model's copies of the table",
            "Run fewer chains.");
        IFeatureSettings model = setup.Model;
        this.setup = setup;
        table = new TableParameters(CellGrid.Of(data, model.Likelihood, setup.Scaling), setup.Initial)
        {
            OffsetSd = model.Offset ? setup.OffsetSd : null,
            NoisePrecision = setup.LearnsNoise ? setup.NoisePrecisionPrior : null,
            FeaturePrecision = model.FeatureSd is null ? setup.FeaturePrecisionPrior : null,
            Unit = setup.Scaling.Spread,
            UsesConjugacy = usesConjugacy,
        };
        logConstant = table.Grid.LogConstant(table.Unit);
        (Engine, fitTraits) = CreateEngine(model, table, context);
        Engine.SavedTraitSize = setup.Columns;
        Engine.MassPrior = model.Mass is null ? setup.MassPrior : null;
    }

    public TraitChain Engine { get; }

    public bool IsWarm => Engine.IsWarm;

    public WarmUp WarmUp => Engine.WarmUp;

    public long Sweeps => Engine.Sweeps;

    public int ActiveCount => Engine.Measure.ActiveCount;

    public Hyperparameters Hyperparameters
    {
        get => new(Engine.Series.Mass, State.NoiseSd(), State.FeatureSd());
        set
        {
            Engine.Measure.Rescale(value.Mass / Engine.Series.Mass);
            (Engine.Series.Mass, State.NoiseSd(), State.FeatureSd()) = value;
        }
    }

    private TraitState State => Engine.State;

    /// <summary>The engine for a model's prior and likelihood, and its means of fitting traits to counts.</summary>
    public static (TraitChain Engine, Action<TraitState, int?> FitTraits) CreateEngine(
        IFeatureSettings model, TableParameters table, ChainContext context) =>
        CellLaw.Of(model.Likelihood).Run(new EngineFactory(model, table, context));

    public void Advance() => Engine.Advance();

    /// <summary>
    /// The log joint density has the traits and the rates integrated out, as the vector path's has, so any two draws
    /// compare. Unused atoms are integrated out as in the infinite model.
    /// </summary>
    public void Record(Span<double> values)
    {
        Atom[] active = [.. Engine.Measure.Atoms.ToArray().Where(atom => State[atom.Slot].IsActive)];
        double logDensity = setup.ScoresDrawnValues
            ? LogDensityOfDrawn(active)
            : CellLaw.Of(setup.Model.Likelihood).Run(new TableEvidence(table, State)) + active.Sum(LogColumnWeight);
        values[DrawColumns.Active] = active.Length;
        values[DrawColumns.TotalCount] = active.Sum(atom => State[atom.Slot].Total);
        values[DrawColumns.LogJoint] = logDensity + logConstant + setup.LogPrior(Hyperparameters)
            - Engine.Series.TailIntegral(0) - SpecialFunctions.FactorialLn(active.Length);
        setup.RecordLearned(Hyperparameters, values);
    }

    public ISnapshot Snapshot()
    {
        var copy = new Draft(State, Engine.Measure.Atoms.ToArray());
        for (int left = setup.Model.Likelihood == TableLikelihood.Gaussian ? MeanFits : 0; left > 0; left--)
            fitTraits(copy.State, null);
        return Copy(copy.State, copy.Atoms);
    }

    public FeatureSnapshot Current() =>
        Copy(State, Engine.Measure.Atoms.ToArray().Where(atom => State[atom.Slot].IsActive));

    public void ReplaceObservations(Table data)
    {
        table.Grid = CellGrid.Of(data, setup.Model.Likelihood, setup.Scaling);
        logConstant = table.Grid.LogConstant(table.Unit);
    }

    public void Write(StateWriter writer)
    {
        writer.Write(State.NoiseSd());
        writer.Write(State.FeatureSd());
        writer.WriteArray<double>(State.Offset()[..setup.Columns]);
        Engine.Write(writer);
    }

    public void Read(StateReader reader)
    {
        State.NoiseSd() = reader.ReadFinite("noise sd", double.Epsilon);
        State.FeatureSd() = reader.ReadFinite("feature sd", double.Epsilon);
        TraitChain.ReadFinite(reader, State.Offset()[..setup.Columns], "offset");
        Engine.Read(reader);
    }

    private static ulong[][] Planes(CountColumn column)
    {
        int planes = int.Log2(column.Counts.Max()) + 1;
        ulong[][] bits =
            [.. Enumerable.Range(0, planes).Select(_ => new ulong[TileGrid.TilesFor(column.Counts.Length)])];
        foreach (int row in column.Users)
        {
            for (int plane = 0; plane < planes; plane++)
                bits[plane][row / Table.TileRows] |= (ulong)(column.Counts[row] >> plane & 1) << row % Table.TileRows;
        }
        return bits;
    }

    /// <summary>The prior weight of an atom's counts, with its rate integrated out.</summary>
    private double LogColumnWeight(Atom atom) => Math.Log(Engine.Series.Mass) + Engine.Series.BuiltIn!.LogIntegral(
        rate => Engine.Series.LogLikelihood(atom.Slot, rate), atom.Rate, 1 / Math.Sqrt(1.0 + State[atom.Slot].Total));

    /// <summary>With the traits and the offset in units of their prior sds.</summary>
    private double LogDensityOfDrawn(Atom[] active)
    {
        double LogNormal(ReadOnlySpan<double> vector, double sd) =>
            -VectorMath.Dot(vector, vector) / (2 * sd * sd) - setup.Columns * Constants.LogSqrt2Pi;
        return Engine.LogLikelihood() + (table.OffsetSd is { } sd ? LogNormal(State.Offset(), sd) : 0)
            + active.Sum(atom =>
            Engine.Series.LogLikelihood(atom.Slot, atom.Rate) + LogNormal(State.Trait(atom.Slot), State.FeatureSd()));
    }

    private FeatureSnapshot Copy(TraitState state, IEnumerable<Atom> atoms) => new(
        Hyperparameters,
        state.Offset()[..setup.Columns].ToArray(),
        atoms.Select(atom => new SampledFeature(
            state.Trait(atom.Slot)[..setup.Columns].ToArray(), atom.Rate, Planes(state[atom.Slot]))));

    private sealed class EngineFactory(IFeatureSettings model, TableParameters table, ChainContext context)
        : ICellWork<(TraitChain, Action<TraitState, int?>)>
    {
        public (TraitChain, Action<TraitState, int?>) Run<TFamily>()
            where TFamily : struct, ICellFamily
        {
            var cells = new TableModel<TFamily>(table, context.Workers);
            SeriesModel series = TablePrior.Of(model, table.Grid.Rows, model.Mass ?? 1);
            var chain = new TypedTraitChain<TableCounts, TableRow<TFamily>>(series, new(model), cells, context);
            return (chain, cells.FitTraits);
        }
    }
}

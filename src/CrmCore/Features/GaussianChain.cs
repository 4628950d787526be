using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;
using MathNet.Numerics;

namespace CrmCore.Features;

/// <summary>A chain of the beta-Bernoulli linear Gaussian model, on the vector path.</summary>
internal sealed class GaussianChain : Chain, IFeatureChain
{
    private readonly ObservedEvidence observed;
    private readonly Dictionary<int, ulong[]> lastCopies = [];

    public GaussianChain(FeatureSetup setup, Table table, ChainContext context, FeatureMachinery machinery)
        : base(context)
    {
        double copies = table.HasMissing ? context.Chains : 0;
        Require.Memory(
            (1 + copies) * 8 * table.Rows * table.Columns,
            "Filling in this table's missing cells",
            "Run fewer chains.");
        State = new FeatureState(setup, table, context);
        Sweep = new FeatureSweep(State, context.Options, machinery);
        observed = new ObservedEvidence(State, machinery.Algebra);
        WarmUp = new FeatureWarmUp(State, Sweep, context.Options);
    }

    public FeatureState State { get; }

    public FeatureSweep Sweep { get; }

    public override WarmUp WarmUp { get; }

    public override Measure Measure => State.Measure;

    public Hyperparameters Hyperparameters
    {
        get => State.Hyperparameters;
        set
        {
            State.Measure.Rescale(value.Mass / Hyperparameters.Mass);
            State.Hyperparameters = value;
        }
    }

    /// <summary>
    /// The log joint density has the traits, the rates and the missing cells integrated out, so any two draws compare.
    /// </summary>
    public void Record(Span<double> values)
    {
        ReadOnlySpan<int> columns = State.ActiveColumns(withOffset: false);
        double logPrior = -State.Atoms.TailIntegral(0) - SpecialFunctions.FactorialLn(columns.Length), total = 0;
        foreach (int column in columns)
        {
            total += State.X.Count(column);
            logPrior += State.Atoms.LogColumnWeight(State.X.Count(column));
        }
        values[DrawColumns.Active] = columns.Length;
        values[DrawColumns.TotalCount] = total;
        double logEvidence = Sweep.Traits.LogEvidence() - (State.Setup.ScoresDrawnValues ? 0 : observed.LogOfFilled());
        values[DrawColumns.LogJoint] = logEvidence + logPrior + State.Setup.LogPrior(Hyperparameters);
        State.Setup.RecordLearned(Hyperparameters, values);
    }

    public ISnapshot Snapshot()
    {
        int[] columns = State.ActiveColumns(withOffset: true).ToArray();
        double[][] means = [.. Sweep.Traits.Means(columns).ToArray().Chunk(State.Width)];
        return Copy(column =>
            Array.BinarySearch(columns, column) is >= 0 and int index ? means[index] : new double[State.Width]);
    }

    public FeatureSnapshot Current() => Copy(column => State.Trait(column).ToArray());

    public void ReplaceObservations(Table table)
    {
        State.X.Data = new WorkingTable(table, State.Setup.Scaling, State.Grid);
        State.X.Recount();
    }

    protected override void SweepExactly(StreamKey key) => Sweep.Run(Schedule, key);

    protected override void WriteState(StateWriter writer)
    {
        State.Write(writer);
        WarmUp.Write(writer);
    }

    protected override void ReadState(StateReader reader)
    {
        State.Read(reader);
        WarmUp.Read(reader);
    }

    private FeatureSnapshot Copy(Func<int, double[]> traitOf) => new(
        Hyperparameters,
        traitOf(Assignments.OffsetColumn),
        from atom in State.Measure.Atoms.ToArray()
        where State.Atoms.IsActive(atom.Slot)
        let column = Assignments.ColumnOf(atom.Slot)
        orderby column
        select new SampledFeature(traitOf(column), atom.Rate, [CopyOf(column)]));

    /// <summary>A well determined column seldom changes, and until it does, draws share one copy.</summary>
    private ulong[] CopyOf(int column)
    {
        ReadOnlySpan<ulong> masks = State.WholeColumn(column);
        if (!lastCopies.TryGetValue(column, out ulong[]? copy) || !masks.SequenceEqual(copy))
            lastCopies[column] = copy = masks.ToArray();
        return copy;
    }
}

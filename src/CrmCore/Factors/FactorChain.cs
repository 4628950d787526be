using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Factors;

/// <summary>One chain of the factor model, as the run loop sees it.</summary>
internal sealed class FactorChain : Chain, IChain
{
    public FactorChain(FactorDesign design, CodedTable table, ChainContext context, FactorMoves moves = FactorMoves.All)
        : base(context)
    {
        State = new FactorState(design, table, context);
        Sweep = new FactorSweep(State, context.Options, moves);
        WarmUp = new FactorWarmUp(State, Sweep, context.Options, context.SweepKey(-1));
    }

    public FactorState State { get; }

    public FactorSweep Sweep { get; }

    public override WarmUp WarmUp { get; }

    public override Measure Measure => State.Measure;

    public void Record(Span<double> values)
    {
        (FactorSettings settings, FactorParameters now) = (State.Design.Settings, State.Parameters);
        values[DrawColumns.Active] = ActiveCount;
        values[DrawColumns.TotalCount] = 0;
        foreach (long uses in State.Uses[1..])
            values[DrawColumns.TotalCount] += uses;
        values[DrawColumns.LogJoint] = Sweep.Joint.Value();

        int next = DrawColumns.Leading.Count;
        if (settings.Mass is null)
            values[next++] = now.Mass;
        if (State.Design.LearnsRealNoise)
            values[next++] = State.Design.TypicalRealNoise(now.NoiseVariances);
        if (settings.LoadingSd is null)
            values[next] = Math.Sqrt(now.LoadingVariance) * State.Design.LoadingUnit;
    }

    public ISnapshot Snapshot() => FactorSnapshot.Of(State, Sweep.Pass);

    protected override void SweepExactly(StreamKey key) => Sweep.Run(Schedule, key);

    protected override void WriteState(StateWriter writer)
    {
        WarmUp.Write(writer);
        State.Write(writer);
    }

    protected override void ReadState(StateReader reader)
    {
        WarmUp.Read(reader);
        State.Read(reader);
        Sweep.Pass.Sums.Recount();
    }
}

using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>One chain of the topic model, as the run loop sees it.</summary>
internal sealed class TopicSampler : IChain
{
    private readonly TopicSweep sweep;
    private readonly TopicWarmUp warmUp;

    public TopicSampler(TopicModel model, Corpus corpus, ChainContext context)
    {
        State = new TopicState(model, corpus, context);
        if (State.Lengths.Tokens == 0)
            throw new ArgumentException("Every document of the corpus is empty.");
        if (State.Lengths.Tokens > Array.MaxLength)
            throw new ArgumentException($"The corpus has more than {Array.MaxLength} tokens.");
        sweep = new TopicSweep(State);
        warmUp = new TopicWarmUp(State, sweep);
    }

    public TopicState State { get; }

    /// <summary>Frozen once warm-up is over.</summary>
    public SliceSchedule Schedule
    {
        get => warmUp.Schedule;
        set => warmUp.Schedule = value;
    }

    public bool IsWarm => warmUp.IsOver;

    public bool GaveUpWarming => warmUp.GaveUp;

    public long Sweeps { get; private set; }

    public int ActiveCount => State.Measure.ActiveCount;

    public void Advance()
    {
        if (IsWarm)
            sweep.Exact(Schedule, State.Context.SweepKey(Sweeps));
        else
            warmUp.Advance(Sweeps);
        Sweeps++;
    }

    public void Record(Span<double> values)
    {
        values[DrawColumns.Active] = ActiveCount;
        values[DrawColumns.TotalCount] = State.Lengths.Tokens;
        values[DrawColumns.LogJoint] = State.LogJoint;
        if (State.Model.WordPrior is null)
            values[^1] = State.WordPrior;
    }

    public ISnapshot Snapshot() => TopicSnapshot.Of(State);

    public void Write(StateWriter writer)
    {
        writer.Write(Sweeps);
        warmUp.Write(writer);
        State.Write(writer);
    }

    public void Read(StateReader reader)
    {
        Sweeps = reader.Read<long>();
        StateReader.Check(Sweeps >= 0, "number of sweeps");
        warmUp.Read(reader);
        State.Read(reader);
    }
}

using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>One chain of the topic model, as the run loop sees it.</summary>
internal sealed class TopicSampler : Chain, IChain
{
    private readonly TopicSweep sweep;

    public TopicSampler(ITopicSettings model, Corpus corpus, ChainContext context)
        : base(context)
    {
        State = new TopicState(model, corpus, context);
        if (State.Lengths.Tokens == 0)
            throw new ArgumentException("Every document of the corpus is empty.");
        if (State.Lengths.Tokens > Array.MaxLength)
            throw new ArgumentException($"The corpus has more than {Array.MaxLength} tokens.");
        sweep = new TopicSweep(State);
        WarmUp = new TopicWarmUp(State, sweep);
    }

    public TopicState State { get; }

    public override WarmUp WarmUp { get; }

    public override Measure Measure => State.Measure;

    public void Record(Span<double> values)
    {
        values[DrawColumns.Active] = ActiveCount;
        values[DrawColumns.TotalCount] = State.Lengths.Tokens;
        values[DrawColumns.LogJoint] = State.LogJoint;
        if (State.Model.WordPrior is null)
            values[^1] = State.WordPrior;
    }

    public ISnapshot Snapshot() => TopicSnapshot.Of(State);

    protected override void SweepExactly(StreamKey key) => sweep.Exact(Schedule, key);

    protected override void WriteState(StateWriter writer)
    {
        WarmUp.Write(writer);
        State.Write(writer);
    }

    protected override void ReadState(StateReader reader)
    {
        WarmUp.Read(reader);
        State.Read(reader);
    }
}

using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>One chain of the signature model, as the run loop sees it.</summary>
internal sealed class SignatureSampler : Chain, IChain
{
    private readonly List<Signature> active = [];

    public SignatureSampler(SignatureSetup setup, CountLayout layout, Lazy<Sketch> sketch, ChainContext context)
        : base(context)
    {
        State = new SignatureState(setup, layout, context);
        Sweep = new SignatureSweep(State);
        WarmUp = new SignatureWarmUp(State, Sweep, sketch, context.Options);
    }

    public SignatureState State { get; }

    public SignatureSweep Sweep { get; }

    public override WarmUp WarmUp { get; }

    public override Measure Measure => State.Measure;

    /// <summary>Known signatures count while a row has them.</summary>
    int IChain.ActiveCount =>
        ((SignatureWarmUp)WarmUp).Searching ?? ActiveCount + State.Known.Count(known => known.Uses > 0);

    /// <summary>
    /// The log joint density is of the counts and the presences, given the weights and traits and with the rates
    /// integrated out. Densities of weights and traits would not compare between draws with different K⁺.
    /// </summary>
    public void Record(Span<double> values)
    {
        SignatureSetup setup = State.Setup;
        int known = State.ListActive(active), next = DrawColumns.Leading.Count;
        double logPrior = setup.Settings.OnlyKnown
            ? 0
            : -State.Atoms.TailIntegral(0) - SpecialFunctions.FactorialLn(active.Count - known);
        foreach (Signature signature in State.Known)
            logPrior += SignatureSetup.LogKnownWeight(signature.Uses, setup.Rows);
        for (int atom = known; atom < active.Count; atom++)
            logPrior += State.Atoms.LogColumnWeight(active[atom].Uses);

        values[DrawColumns.Active] = active.Count;
        values[DrawColumns.TotalCount] = active.Sum(signature => (double)signature.Uses);
        values[DrawColumns.LogJoint] = State.LogLikelihood + logPrior;
        if (setup.LearnsMass)
            values[next++] = State.Mass;
        if (setup.LearnsWordPrior)
            values[next++] = State.WordPrior;
        if (setup.Settings.Dispersion is null)
            values[next] = State.Dispersion;
    }

    public ISnapshot Snapshot() => SignatureSnapshot.Of(State);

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
    }
}

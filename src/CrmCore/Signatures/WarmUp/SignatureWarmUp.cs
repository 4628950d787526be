using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>
/// The <see cref="SignatureSearch"/>, then exact sweeps until the likelihood stops drifting. Without a search, as with
/// the paper's sampler or no warm-up, the chain starts from the search's first draft.
/// </summary>
internal sealed class SignatureWarmUp : WarmUp
{
    /// <summary>Δ: about one row in seven looks past the head in a sweep.</summary>
    private const double SliceScale = 0.5;

    private readonly SignatureState state;
    private readonly SignatureSweep sweep;
    private readonly Lazy<Sketch> sketch;
    private SignatureSearch? search;

    public SignatureWarmUp(SignatureState state, SignatureSweep sweep, Lazy<Sketch> sketch, ChainOptions options)
        : base(options, state.Measure, activeTolerance: 0.05, fitTolerance: 1e-4)
    {
        (this.state, this.sweep, this.sketch) = (state, sweep, sketch);
        if (options.Warmup == 0)
            End();
    }

    /// <summary>The search's number of signatures, while it lasts.</summary>
    public int? Searching => search?.ActiveCount;

    /// <summary>
    /// A few rows leave the search unsure, and the chain may rest long in its choice before it finds better.
    /// </summary>
    protected override long LeastSettlingSweeps => (long)(1e7 / (state.Layout.ListedCells + 6000));

    protected override long MostSettlingSweeps => Math.Max(6 * LeastSettlingSweeps, 120);

    protected override int SweepsBetweenChecks => 8;

    protected override double Fit => state.LogLikelihood;

    private SignatureSearch Searcher => search ??= new SignatureSearch(
        state.Setup, sketch.Value, state.Lines.Workers,
        Options.Truncate ?? Math.Min(Options.AtomBudget, Math.Min(sketch.Value.Rows, sketch.Value.Width)));

    /// <summary>A warm-up of a given length leaves its last quarter to exact sweeps.</summary>
    protected override bool Search(long done, StreamKey key)
    {
        RandomSource random = key.For(SweepStep.WarmUp).Stream();
        return Options.Sampler == SamplerKind.Default && Searcher.Advance(ref random)
            && !(done + 1 >= Options.Warmup - Options.Warmup / 4);
    }

    protected override void AfterSearch()
    {
        StartingState.Fill(state, sketch.Value, Searcher.Draft, Searcher.Fitter);
        search = null;
    }

    protected override void SweepExactly(StreamKey key)
    {
        sweep.Run(Schedule, key);
        sweep.Joint.Tune();
    }

    protected override SliceSchedule Tuned(int lastActive) =>
        Options.Sampler == SamplerKind.Paper ? new(0, 1) : new(lastActive + 1, SliceScale);

    protected override void WriteOwn(Fields fields)
    {
        fields.Add("stride", sweep.Joint.Stride);
        if (search is not null)
            fields.AddPart("search", search.Write);
    }

    protected override void ReadOwn(Fields fields)
    {
        sweep.Joint.Stride = fields.Get("stride", JointStep.FirstStride);
        StateReader.Check(sweep.Joint.Stride is >= JointStep.LeastStride and <= JointStep.MostStride, "stride");
        if (fields.Open("search") is { } part)
            Searcher.Read(part);
    }
}

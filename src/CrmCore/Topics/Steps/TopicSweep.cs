using System.Numerics;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>The steps of a sweep, for both samplers.</summary>
internal sealed class TopicSweep
{
    private readonly TopicState state;
    private readonly DocumentOrder order;
    private readonly TokenJob job;
    private readonly PaperTokenStep?[] paperSteps;
    private readonly long[] leastBits;
    private readonly Action<int, int> sliceChunk, runKernel, runPaperChunk;

    public TopicSweep(TopicState state)
    {
        this.state = state;
        Traits = new TraitStep(state);
        order = new DocumentOrder(state.Corpus);
        job = new TokenJob(state.Table, state.Topics, order, state.Workers.Count, state.Kept);
        paperSteps = new PaperTokenStep?[state.Workers.Count];
        leastBits = new long[state.Workers.Count];
        (sliceChunk, runPaperChunk) = (SliceChunk, RunPaperChunk);
        runKernel = (_, worker) => state.Kernels(worker).Tokens.Run(job, worker);
    }

    public TraitStep Traits { get; }

    private bool IsPaper => state.Context.Options.Sampler == SamplerKind.Paper;

    /// <summary>One sweep that leaves the posterior invariant.</summary>
    public void Exact(SliceSchedule schedule, StreamKey key)
    {
        Begin(key);
        UpdateWordPrior(key.For(SweepStep.Hyperparameters));
        state.Measure.Update(key.For(SweepStep.Measure));
        state.Measure.Extend(FurthestReach(schedule), key.For(SweepStep.Extension));
        Traits.Draw(state.WordPrior, schedule, key.For(SweepStep.Traits));
        UpdateTokens();
    }

    /// <summary>
    /// A sweep for warm-up only, in which tokens see the mean of ψ given the others' topics as the sweep began. Words
    /// change topic far more freely than under a drawn ψ. There are no slices, and no topic is born.
    /// </summary>
    public void WithMeans(double wordPrior, StreamKey key)
    {
        Begin(key);
        Traits.Smooth(wordPrior);
        UpdateTokens();
    }

    /// <summary>For warm-up only: draws ψ and the tokens' topics among the atoms that there are.</summary>
    public void WithoutBirths(double wordPrior, StreamKey key)
    {
        Begin(key);
        Traits.Draw(wordPrior, new SliceSchedule(state.Measure.Count, 1), key.For(SweepStep.Traits));
        UpdateTokens();
    }

    /// <summary>A slice step for log β given the tokens' topics, with ψ integrated out.</summary>
    public void UpdateWordPrior(StreamKey key)
    {
        if (state.Model.WordPrior is not null)
            return;
        RandomSource random = key.Stream();
        state.WordPrior =
            Math.Exp(UnivariateSlice.Step(new LogWordPriorDensity(state), Math.Log(state.WordPrior), 1, ref random));
    }

    private void Begin(StreamKey key) => job.Begin(
        state.Corpus, state.Prior, key.For(SweepStep.Counts), key.For(SweepStep.Slices), state.Workers.Allowed);

    /// <summary>
    /// An index that no slice passes. The default sweep has a slice for each document, the paper's for each token.
    /// </summary>
    private int FurthestReach(SliceSchedule schedule)
    {
        if (state.Measure.Truncation is { } atoms)
            return atoms;
        Array.Fill(leastBits, long.MaxValue);
        state.Workers.For(state.Chunks.Count, sliceChunk);
        long least = -state.Ranks.Max(-leastBits.Min());
        return schedule.Reach(
            state.Measure.LastActive, (int)(schedule.Scale * -Math.Log(Philox.ToUniform((ulong)least << 1))));
    }

    /// <summary>The least uniform gives the largest overshoot. The order needs only a rough one.</summary>
    private void SliceChunk(int chunk, int worker)
    {
        long least = leastBits[worker];
        for ((int document, int end) = state.Chunks[chunk]; document < end; document++)
        {
            RandomSource random = job.SliceKey.Stream(state.Corpus.Share.First + document);
            for (int slices = IsPaper ? state.Corpus[document].Length : 1; slices > 0; slices--)
            {
                ulong bits = random.NextBits();
                least = Math.Min(least, (long)(bits >> 1));
                if (!IsPaper)
                    order.NoteMore(document, (int)(0.7f * BitOperations.LeadingZeroCount(bits) + 0.35f));
            }
        }
        leastBits[worker] = least;
    }

    /// <summary>Redraws the tokens' topics, and counts them.</summary>
    private void UpdateTokens()
    {
        if (IsPaper)
        {
            state.Workers.For(state.Chunks.Count, runPaperChunk);
            state.Recount();
            return;
        }
        order.Sort();
        state.Workers.For(Math.Min(state.Workers.Allowed, order.Parts), runKernel);
        state.RecountAfterKernel();
    }

    private void RunPaperChunk(int chunk, int worker)
    {
        for ((int document, int end) = state.Chunks[chunk]; document < end; document++)
            (paperSteps[worker] ??= new PaperTokenStep()).Run(state, document, job.SliceKey, job.Key);
    }

    private readonly struct LogWordPriorDensity(TopicState state) : ILogDensity
    {
        public double At(double point) =>
            Math.Exp(point) is var value and >= ITopicSettings.LeastWordPrior and <= ITopicSettings.MostWordPrior
                ? state.LogWords(value) + TopicState.WordPriorPrior.LogDensityOfLog(value)
                : double.NegativeInfinity;
    }
}

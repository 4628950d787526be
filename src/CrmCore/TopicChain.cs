using CrmCore.Topics;

namespace CrmCore;

/// <summary>
/// One chain of a <see cref="TopicModel"/>, to step inside a loop of your own. Topics are numbered from 0, largest
/// first, afresh after each step. A chain is for one thread at a time.
/// </summary>
public sealed class TopicChain : IDisposable
{
    private TopicSampler? sampler;
    private TopicDraw? draw;
    private int[]? labels;

    internal TopicChain(TopicSampler sampler) => this.sampler = sampler;

    /// <summary>The hyperparameters, which may be replaced between steps.</summary>
    /// <exception cref="ArgumentException">One is out of range.</exception>
    public TopicModel Model
    {
        get => (TopicModel)State.Model;
        set
        {
            ArgumentNullException.ThrowIfNull(value);
            State.Replace(value.Checked());
            Forget();
        }
    }

    /// <summary>The seed that repeats this chain.</summary>
    public ulong Seed => State.Context.Options.Seed ?? 0;

    /// <summary>Whether warm-up is over.</summary>
    public bool IsWarm => Sampler.IsWarm;

    /// <summary>Sweeps so far, warm-up included.</summary>
    public long Sweeps => Sampler.Sweeps;

    /// <summary>K⁺, the number of topics that have a token.</summary>
    public int ActiveCount => Sampler.ActiveCount;

    /// <summary>The log joint density of the words and the present state, up to a constant.</summary>
    public double LogJoint => State.LogJoint;

    /// <summary>The present β, given or learned.</summary>
    public double WordPrior => State.WordPrior;

    internal TopicSampler Sampler => sampler ?? throw new ObjectDisposedException(nameof(TopicChain));

    private TopicState State => Sampler.State;

    private TopicDraw Draw =>
        draw ??= new TopicDraw(
            TopicSnapshot.Of(State), State.Prior, State.Corpus.VocabularySize, State.Corpus.Documents);

    /// <summary>Runs what is left of warm-up. After a cancellation it can be called again.</summary>
    public void WarmUp(CancellationToken cancellation = default)
    {
        while (!IsWarm)
        {
            cancellation.ThrowIfCancellationRequested();
            Forget();
            Sampler.Advance();
        }
    }

    /// <summary>One exact sweep, after whatever is left of warm-up.</summary>
    /// <exception cref="SamplingException">The chain outgrew its atom budget.</exception>
    public void Step()
    {
        WarmUp();
        Forget();
        Sampler.Advance();
    }

    /// <summary>The topic of each of a document's tokens.</summary>
    public int[] TokenTopics(int document)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(document);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(document, State.Corpus.Documents);
        int[] known = labels ??= TopicSnapshot.Labels(State, TopicSnapshot.Ranked(State));
        return Array.ConvertAll(State.TopicsAsGiven(document), slot => known[slot]);
    }

    /// <summary>A topic's mean probability for each word, given the tokens' topics.</summary>
    public double[] Topic(int topic) => Draw.Topic(topic);

    /// <summary>A document's smoothed probability for each topic.</summary>
    public double[] Document(int document) => Draw.Document(document);

    /// <summary>Gives the tokens new words. Each keeps its topic.</summary>
    /// <exception cref="ArgumentException">The documents' lengths or the size of the vocabulary differ.</exception>
    public void ReplaceObservations(Corpus corpus)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        Corpus old = State.Corpus;
        if (corpus.Documents != old.Documents || corpus.VocabularySize != old.VocabularySize)
        {
            throw new ArgumentException(
                $"The chain has {old.Documents} documents over {old.VocabularySize} words, "
                + $"but the new corpus has {corpus.Documents} over {corpus.VocabularySize}.");
        }
        int changed = corpus.Starts.AsSpan().CommonPrefixLength(old.Starts) - 1;
        if (changed < old.Documents)
        {
            throw new ArgumentException(
                $"Document {changed + 1} has {corpus[changed].Length} tokens, "
                + $"but the chain's has {old[changed].Length}.");
        }
        State.Replace(corpus);
        Forget();
    }

    /// <summary>Lets go of the chain's memory.</summary>
    public void Dispose() => (sampler, draw, labels) = (null, null, null);

    private void Forget() => (draw, labels) = (null, null);
}

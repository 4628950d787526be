using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Topics;

namespace CrmCore.Baselines.Topics;

/// <summary>One of the product's chains on one thread.</summary>
internal sealed class ProductTopicSampler(TopicModel model, Corpus corpus, ChainOptions options) : ITopicSampler
{
    private readonly TopicSampler sampler = new(model, corpus, ChainContext.Single(options with { Threads = 1 }));

    public bool IsWarm => sampler.IsWarm;

    private TopicState State => sampler.State;

    /// <summary>The paper's sampler, which has nothing to tune, placed at a given state.</summary>
    public static ProductTopicSampler PaperAt(TopicAssignment start, TopicModel model, Corpus corpus, ulong seed)
    {
        var options = new ChainOptions { Seed = seed, Sampler = SamplerKind.Paper, Warmup = 0 };
        var chain = new ProductTopicSampler(model with { InitialTopics = 1 }, corpus, options);
        TopicState state = chain.State;
        var random = new RandomSource(seed, stream: 2);
        int[] slots = Array.ConvertAll(start.Rates, rate =>
        {
            (double mark, double arrival) = state.Prior.Series.Locate(rate, ref random);
            return state.Measure.Add(mark, arrival);
        });
        for (int document = 0; document < corpus.Documents; document++)
        {
            int first = corpus.Starts[document];
            Array.ConvertAll(WordOrder.Places(corpus[document]), place => (ushort)slots[start.Topics[first + place]])
                .CopyTo(state.TopicsOf(document));
        }
        state.Recount();
        state.Measure.DropUnused();
        state.Measure.Sort();
        return chain;
    }

    /// <summary>Runs the warm-up that the options ask for, and returns its length in sweeps.</summary>
    public long WarmUp()
    {
        while (!IsWarm)
            Sweep();
        return sampler.Sweeps;
    }

    public void Sweep() => sampler.Advance();

    public Draw Observe()
    {
        long nonZeros = 0;
        foreach (Atom atom in ActiveAtoms())
        {
            foreach (Repeated count in State.Documents[atom.Slot])
                nonZeros += count.Times;
        }
        return new Draw(nonZeros, sampler.ActiveCount, State.LogJoint);
    }

    public TopicAssignment Current()
    {
        Atom[] atoms = ActiveAtoms();
        var labels = new int[State.Slots];
        for (int topic = 0; topic < atoms.Length; topic++)
            labels[atoms[topic].Slot] = topic;
        IEnumerable<ushort> slots = Enumerable.Range(0, corpus.Documents).SelectMany(State.TopicsAsGiven);
        return new TopicAssignment([.. slots.Select(slot => labels[slot])], Array.ConvertAll(atoms, atom => atom.Rate));
    }

    /// <summary>The held-out perplexity of the present draw alone.</summary>
    public double Perplexity(Corpus heldOut) => TopicScores.Perplexity(
        [new TopicDraw(TopicSnapshot.Of(State), State.Prior, corpus.VocabularySize, corpus.Documents)], heldOut);

    private Atom[] ActiveAtoms() =>
        Array.FindAll(State.Measure.Atoms.ToArray(), atom => State.Atoms.IsActive(atom.Slot));
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>
/// The paper's steps for one document: θ_dk, then π_dk, then each token's topic within a slice of its own.
/// </summary>
internal sealed unsafe class PaperTokenStep
{
    private readonly DocumentCounts counts = new();
    private double[] intensities = [], weights = [];
    private int[] indices = [];

    /// <summary>
    /// Draws a token's topic given π and ψ: the atom at index k has the weight π_k ψ_kw / ξ(k) up to the reach. Returns
    /// its index from 0.
    /// </summary>
    public int Choose<TRandom>(
        TopicTable table, ReadOnlySpan<Atom> reached, ReadOnlySpan<double> intensity, int word, int current,
        ref TRandom random)
        where TRandom : IRandomSource
    {
        Span<double> chances = Buffers.Reserve(ref weights, reached.Length);
        float* row = table.Row(word), scales = table.Scales;
        double slice = 1, continuation = table.Continuation;
        for (int index = reached.Length - 1; index >= 0; index--)
        {
            int slot = reached[index].Slot;
            chances[index] = intensity[index] * row[slot] * scales[slot] * slice;
            if (index >= table.Schedule.Head)
                slice = slice < 1e-200 ? 0 : slice * continuation;
        }
        return chances.ContainsAnyExcept(0) ? random.NextCategorical(chances) : current;
    }

    /// <summary>
    /// Conditions on the atoms and ψ. The step for the atoms integrated θ_dk and π_dk out, so both are new.
    /// </summary>
    public void Run(TopicState state, int document, StreamKey sliceKey, StreamKey key)
    {
        Span<ushort> topics = state.TopicsOf(document);
        if (topics.IsEmpty)
            return;
        ReadOnlySpan<Atom> atoms = state.Measure.Atoms;
        ReadOnlySpan<int> words = state.Corpus[document];
        SliceSchedule schedule = state.Table.Schedule;
        int global = state.Corpus.Share.First + document;
        RandomSource slices = sliceKey.Stream(global), random = key.Stream(global);

        Buffers.Reserve(ref indices, state.Table.Width);
        for (int index = 0; index < atoms.Length; index++)
            indices[atoms[index].Slot] = index;
        counts.Count(topics, state.Table.Width);
        DrawIntensities(atoms, state.Prior, state.Prior.Failures(words.Length), ref random);
        for (int token = 0; token < words.Length; token++)
        {
            int current = indices[topics[token]];
            int reach = Math.Min(schedule.Reach(current + 1, schedule.DrawOvershoot(ref slices)), atoms.Length);
            topics[token] =
                (ushort)atoms[Choose(state.Table, atoms[..reach], intensities, words[token], current, ref random)].Slot;
        }
    }

    /// <summary>
    /// θ_dk ~ Beta(a + x, λ − a + r) and π_dk ~ Gamma(r + x, scale θ_dk), in logarithms since shapes are tiny.
    /// </summary>
    private void DrawIntensities(ReadOnlySpan<Atom> atoms, TopicPrior prior, double failures, ref RandomSource random)
    {
        Span<double> logs = Buffers.Reserve(ref intensities, atoms.Length);
        double largest = double.NegativeInfinity;
        for (int index = 0; index < atoms.Length; index++)
        {
            double weight = Math.Max(prior.Weight(atoms[index].Rate), 1e-300), count = counts[atoms[index].Slot];
            double success = random.NextLogGamma(weight + count);
            double failure = random.NextLogGamma(prior.Concentration - weight + failures);
            double logSum = Math.Max(success, failure) + Math.Log(1 + Math.Exp(-Math.Abs(success - failure)));
            largest = Math.Max(largest, logs[index] = success - logSum + random.NextLogGamma(failures + count));
        }
        foreach (ref double log in logs)
            log = Math.Exp(log - largest);
    }
}

using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Topics;

/// <summary>The changes that warm-up makes to whole topics. None of them leaves the posterior invariant.</summary>
internal sealed class TopicSurgery(TopicState state)
{
    public const double LargestRate = 0.9;

    /// <summary>Deals the tokens at random among this many topics of one rate.</summary>
    public void Deal(int topics, double rate, StreamKey key)
    {
        ForEachDocument(key.Branch(0), (Span<ushort> slots, ref RandomSource random) =>
        {
            foreach (ref ushort slot in slots)
                slot = (ushort)random.NextIndex(topics);
        });
        Rebuild([.. Enumerable.Repeat(rate, topics)], key.Branch(1));
    }

    /// <summary>Gives each of these topics a twin, which takes each of its tokens with probability ½.</summary>
    public void Split(IEnumerable<int> chosen, StreamKey key)
    {
        List<double> rates = [.. Rates()];
        int[] twins = [.. Enumerable.Range(0, rates.Count)];
        foreach (int slot in chosen)
        {
            twins[slot] = rates.Count;
            rates.Add(rates[slot] /= 2);
        }
        ForEachDocument(key.Branch(0), (Span<ushort> slots, ref RandomSource random) =>
        {
            foreach (ref ushort slot in slots)
                slot = random.NextBernoulli(0.5) ? slot : (ushort)twins[slot];
        });
        Rebuild([.. rates], key.Branch(1));
    }

    /// <summary>
    /// Joins pairs, each topic at most once, and returns how many. It also drops unused atoms and renumbers the slots
    /// by rate: rows get no longer than they must be, and the topics that most documents use share few blocks.
    /// </summary>
    public int Merge(IEnumerable<MergeCandidate> candidates, StreamKey key)
    {
        double[] rates = Rates();
        int[] targets = [.. Enumerable.Range(0, rates.Length)];
        var joined = new HashSet<int>();
        foreach ((int first, int second, _) in candidates)
        {
            if (joined.Contains(first) || joined.Contains(second))
                continue;
            joined.UnionWith([first, second]);
            (targets[second], rates[first]) = (first, Math.Min(rates[first] + rates[second], LargestRate));
        }

        int[] kept = [.. targets.Where((target, slot) => target == slot && state.Atoms.IsActive(slot))
            .OrderByDescending(slot => rates[slot])];
        var labels = new ushort[rates.Length];
        for (int label = 0; label < kept.Length; label++)
            labels[kept[label]] = (ushort)label;
        ForEachDocument(default, (Span<ushort> slots, ref RandomSource _) =>
        {
            foreach (ref ushort slot in slots)
                slot = labels[targets[slot]];
        });
        Rebuild([.. kept.Select(slot => rates[slot])], key);
        return joined.Count / 2;
    }

    private double[] Rates()
    {
        var rates = new double[state.Slots];
        foreach (Atom atom in state.Measure.Atoms)
            rates[atom.Slot] = atom.Rate;
        return rates;
    }

    private void ForEachDocument(StreamKey key, DocumentAction action) =>
        state.Workers.For(state.Chunks.Count, (chunk, _) =>
        {
            for ((int document, int end) = state.Chunks[chunk]; document < end; document++)
            {
                RandomSource random = key.Stream(state.Corpus.Share.First + document);
                action(state.TopicsOf(document), ref random);
            }
        });

    /// <summary>Replaces the atoms with one for each rate, in the slot of its index, and recounts.</summary>
    private void Rebuild(double[] rates, StreamKey key)
    {
        RandomSource random = key.Stream();
        state.Documents.Clear();
        state.Measure.DropUnused();
        foreach (double rate in rates)
        {
            Atom atom = state.Atoms.At(Math.Clamp(rate, 1e-100, LargestRate), 0, ref random);
            state.Measure.Add(atom.Mark, atom.Arrival);
        }
        state.Recount();
        state.Measure.DropUnused();
    }

    private delegate void DocumentAction(Span<ushort> slots, ref RandomSource random);
}

using CrmCore.Baselines.Topics;

namespace CrmCore.Benchmarks.Figures;

/// <summary>
/// Effective samples a second on the first papers of NIPS. A sweep's cost grows with the number of topics, which in
/// turn follows the start, so every rival starts where the default's warm-up ends.
/// </summary>
internal sealed class TopicSpeed(TopicRuns runs) : Figure<Trace>("topic-speed")
{
    /// <summary>The paper's settings; its α and λ are the defaults.</summary>
    public static readonly TopicModel Model = new() { WordPrior = 0.1 };

    private Corpus? nips;

    protected override bool Prepare()
    {
        if ((nips = Subsets.Nips("train")) is null)
            return false;
        Corpus small = TopicModel.Simulate(20, 100, 200, 5, seed: 1).Corpus;
        Trace.Rehearse(() => Run(small, chain: 1, runs with { Warmup = 20, Draws = 10 }));
        return true;
    }

    protected override IEnumerable<(string Name, Func<Trace[]> Run)> Points() =>
        from chain in Enumerable.Range(1, runs.Chains)
        from documents in runs.Documents
        select ($"documents-{documents}-chain-{chain}",
            (Func<Trace[]>)(() => Run(nips!.First(documents), chain, runs)));

    protected override void Report(Trace[] results, string stem)
    {
        Mixing[] all = Mixing.Of(results);
        Mixing.Write(all, stem + ".csv");
        Mixing.WriteSummary(all, stem + "-summary.csv");
        Mixing.WriteRatios(all, stem + "-ratios.csv");
        Scaling.WriteSlopes(all, stem + "-slopes.csv");
        Scaling.Draw(all, "Topics of NIPS", "documents", stem + ".svg");
    }

    private static Trace[] Run(Corpus corpus, int chain, TopicRuns runs)
    {
        (var problem, ulong seed) = (new Problem(corpus.Documents, 1), (ulong)chain);
        var product = new ProductTopicSampler(Model, corpus, new ChainOptions { Seed = seed, Warmup = runs.Warmup });
        TopicAssignment? warm = null;
        long WarmUp()
        {
            long sweeps = product.WarmUp();
            warm = product.Current();
            return sweeps;
        }
        Trace ours = Trace.Run(problem, "default", product, WarmUp, runs.Draws);

        Trace Rival(string name, ITopicSampler sampler) =>
            Trace.Run(problem, name, sampler, 0, runs.Draws).ChargedFor(ours);
        return
        [
            ours,
            Rival("paper", ProductTopicSampler.PaperAt(warm!, Model, corpus, seed)),
            Rival("size-biased", new SizeBiasedSlice(warm!, Model, corpus, seed)),
        ];
    }
}

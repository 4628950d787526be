namespace CrmCore.Benchmarks.Figures;

/// <summary>How much of each experiment to run. Data sets and chains are seeded by their numbers, from 1.</summary>
internal sealed record Size(
    string Name, FeatureRuns FeatureSpeed, FeatureRuns FeatureMixing, HeldOutRuns HeldOut, TopicRuns TopicSpeed,
    PerplexityRuns Perplexity)
{
    /// <summary>Quick shows that everything runs, reduced takes minutes, and full has the paper's sizes.</summary>
    public static Size[] All { get; } =
    [
        new(
            "quick",
            new([1000, 1500, 2000], DataSets: 1, Chains: 2, Draws: 100, CollapsedDraws: 36),
            new([1000], DataSets: 1, Chains: 4, Draws: 100, CollapsedDraws: 36),
            new([2, 10, 20], DataSets: 2, Sweeps: 200),
            new([10, 20, 40], Chains: 1, Warmup: 20, Draws: 16),
            new(Documents: 40, Sweeps: 20)),
        new(
            "reduced",
            new([10_000, 12_000, 14_000, 17_000, 20_000], DataSets: 3, Chains: 1, Draws: 1000, CollapsedDraws: 144),
            new([10_000], DataSets: 4, Chains: 4, Draws: 1000, CollapsedDraws: 144),
            new([2, 5, 10, 15, 20, 30], DataSets: 10, Sweeps: 1000),
            new([100, 250, 600, 1500], Chains: 2, Warmup: 100, Draws: 49),
            new(Documents: 300, Sweeps: 500)),
        new(
            "full",
            new([.. Enumerable.Range(10, 11).Select(thousands => 1000 * thousands)], 10, Chains: 1, 1000, 1000),
            new([10_000], DataSets: 10, Chains: 4, Draws: 1000, CollapsedDraws: 1000),
            new([2, 5, 10, 15, 20, 30], DataSets: 10, Sweeps: 1000),
            new([100, 200, 400, 800, 1500], Chains: 6, Warmup: null, Draws: 1000),
            new(Documents: 1500, Sweeps: 1000)),
    ];
}

/// <summary>A baseline first discards half as many sweeps as it keeps. The product's warm-ups end unaided.</summary>
internal sealed record FeatureRuns(int[] Rows, int DataSets, int Chains, int Draws, int CollapsedDraws);

internal sealed record HeldOutRuns(int[] Truncations, int DataSets, int Sweeps);

/// <summary>The warm-up is the default sampler's; null lets it end by itself.</summary>
internal sealed record TopicRuns(int[] Documents, int Chains, int? Warmup, int Draws);

internal sealed record PerplexityRuns(int Documents, int Sweeps);

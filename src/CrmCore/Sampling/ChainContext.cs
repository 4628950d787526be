using CrmCore.Numerics;

namespace CrmCore.Sampling;

/// <summary>A chain's place in a run.</summary>
internal sealed record ChainContext(ChainOptions Options, int Index, Workers Workers, Ranks Ranks)
{
    /// <summary>How many chains the run holds in memory.</summary>
    public int Chains { get; init; } = 1;

    /// <summary>The context of a chain that is stepped by hand: it draws what a run's first chain would.</summary>
    public static ChainContext Single(ChainOptions options)
    {
        ChainOptions resolved = options.Resolved();
        return new ChainContext(resolved, 0, new Workers(resolved.ThreadCount), Ranks.Alone);
    }

    public StreamKey SweepKey(long sweep) => new StreamKey(Options.Seed ?? 0).Branch(Index).Branch(sweep);

    public Measure CreateMeasure(AtomModel model) =>
        new(model, Options.Sampler, Options.AtomBudget) { Truncation = Options.Truncate };
}

using CrmCore.Numerics;

namespace CrmCore;

/// <summary>Which sweep a chain runs. Both are exact.</summary>
public enum SamplerKind
{
    /// <summary>Adds structure moves, reordering of atoms and a flat head to the paper's sweep.</summary>
    Default = 0,

    /// <summary>The sweep of Zhu, Bouchard-Côté and Campbell (2020), corrected. It mixes slowly.</summary>
    Paper = 1,
}

/// <summary>How one chain runs, whatever its model.</summary>
public record ChainOptions
{
    /// <summary>With the data and the settings, this decides every draw. Null picks one at random.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Sweeps of warm-up. Null ends warm-up when the chain stops drifting.</summary>
    public int? Warmup { get; init; }

    /// <summary>The most threads to use; null uses every core. It never changes a draw.</summary>
    public int? Threads { get; init; }

    /// <summary>The sweep to run.</summary>
    public SamplerKind Sampler { get; init; }

    /// <summary>Samples the finite model with this many atoms instead of the infinite one.</summary>
    public int? Truncate { get; init; }

    /// <summary>
    /// A chain that needs more atoms than this, used or not, stops with a <see cref="SamplingException"/>.
    /// </summary>
    public int AtomBudget { get; init; } = 5000;

    internal int ThreadCount => Threads ?? Environment.ProcessorCount;

    /// <summary>These options, checked, and with a seed.</summary>
    internal virtual ChainOptions Resolved()
    {
        Require.AtLeast(Warmup, 0, "number of warm-up sweeps");
        Require.Between(Threads, 1, 4096, "number of threads");
        Require.Defined(Sampler, "sampler");
        Require.Between(AtomBudget, 1, 10_000_000, "atom budget");
        Require.That(
            Truncate is null || (Truncate >= 1 && Truncate <= AtomBudget),
            "truncation", $"between 1 and the atom budget of {AtomBudget}", Truncate);

        // A short seed is easy to retype, and survives JSON readers and R, which hold numbers as doubles.
        return this with { Seed = Seed ?? (ulong)Random.Shared.Next() };
    }
}

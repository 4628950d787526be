using System.Collections.ObjectModel;
using CrmCore.Numerics;

namespace CrmCore;

/// <summary>How a whole run goes: its chains, its length and its checkpoints.</summary>
public sealed record RunOptions : ChainOptions
{
    /// <summary>The number of chains; null takes the model's default.</summary>
    public int? Chains { get; init; }

    /// <summary>Draws kept from each chain; null takes the model's default.</summary>
    public int? Draws { get; init; }

    /// <summary>Sweeps for each kept draw.</summary>
    public int Thin { get; init; } = 1;

    /// <summary>Where to save the run: at its start, periodically, on cancellation and at its end.</summary>
    public Checkpoints? Checkpoints { get; init; }

    /// <summary>The caller's own notes, which are saved with the fit.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    internal Ranks Ranks { get; init; } = Ranks.Alone;

    internal override RunOptions Resolved()
    {
        Require.Between(Chains, 1, 1024, "number of chains");
        Require.Between(Draws, 1, 100_000_000, "number of draws");
        Require.AtLeast(Thin, 1, "thinning interval");
        Require.Between(Checkpoints?.Seconds, 0, 1e9, "time between checkpoints");
        ArgumentNullException.ThrowIfNull(Metadata);
        return (RunOptions)base.Resolved();
    }
}

/// <summary>A model file that a run keeps up to date, replacing it atomically.</summary>
/// <param name="Path">The file.</param>
/// <param name="Seconds">The time between writes.</param>
public sealed record Checkpoints(string Path, double Seconds = 60);

/// <summary>What may change when a saved run goes on. The model, the seed and the chains may not.</summary>
public sealed record ResumeOptions
{
    /// <summary>Draws to have kept from each chain at the end; null keeps the run's own number.</summary>
    public int? Draws { get; init; }

    /// <inheritdoc cref="ChainOptions.Threads"/>
    public int? Threads { get; init; }

    /// <summary>A larger atom budget; null keeps the run's own.</summary>
    public int? AtomBudget { get; init; }

    /// <inheritdoc cref="RunOptions.Checkpoints"/>
    public Checkpoints? Checkpoints { get; init; }

    internal Ranks Ranks { get; init; } = Ranks.Alone;
}

using System.Collections.ObjectModel;
using CrmCore.Numerics;

namespace CrmCore;

/// <summary>How a whole run goes: its chains, its length and its checkpoints.</summary>
public sealed record RunOptions : ChainOptions
{
    private readonly int? thin;

    /// <summary>The number of chains; null takes the model's default.</summary>
    public int? Chains { get; init; }

    /// <summary>Draws kept from each chain; null takes the model's default.</summary>
    public int? Draws { get; init; }

    /// <summary>
    /// Sweeps for each kept draw. If neither this nor <see cref="Draws"/> is set, warm-up chooses it, and the fit's
    /// options have the choice.
    /// </summary>
    public int Thin { get => thin ?? 1; init => thin = value; }

    /// <summary>
    /// Ends the run in about this many seconds, with a shorter warm-up and fewer draws if need be. The fit is valid and
    /// can be resumed, but the seed alone does not repeat it.
    /// </summary>
    public double? MaxSeconds { get; init; }

    /// <summary>Where to save the run: at its start, periodically, on cancellation and at its end.</summary>
    public Checkpoints? Checkpoints { get; init; }

    /// <summary>The caller's own notes, which are saved with the fit.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    internal Ranks Ranks { get; init; } = Ranks.Alone;

    internal bool LeavesThinningOpen => thin is null && Draws is null;

    internal override RunOptions Resolved()
    {
        Require.Between(Chains, 1, 1024, "number of chains");
        Require.Between(Draws, 1, 100_000_000, "number of draws");
        Require.AtLeast(Thin, 1, "thinning interval");
        Require.Positive(MaxSeconds, "time limit");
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

    /// <inheritdoc cref="RunOptions.MaxSeconds"/>
    public double? MaxSeconds { get; init; }

    /// <inheritdoc cref="RunOptions.Checkpoints"/>
    public Checkpoints? Checkpoints { get; init; }

    internal Ranks Ranks { get; init; } = Ranks.Alone;
}

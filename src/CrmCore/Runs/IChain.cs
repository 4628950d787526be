using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>
/// What the run loop needs of a chain; a <see cref="Chain"/> has all but the recording. Every method is called on all
/// ranks together.
/// </summary>
internal interface IChain
{
    WarmUp WarmUp { get; }

    /// <summary>Whether warm-up is over, and with it all tuning.</summary>
    bool IsWarm { get; }

    /// <summary>Sweeps so far, warm-up included.</summary>
    long Sweeps { get; }

    /// <summary>K⁺.</summary>
    int ActiveCount { get; }

    /// <summary>One sweep of warm-up, or once that is over, one exact sweep.</summary>
    void Advance();

    /// <summary>Writes the model's variables for the present state, which it leaves as it is.</summary>
    void Record(Span<double> values);

    /// <summary>A copy of what results are computed from. Only the root's has the rows.</summary>
    ISnapshot Snapshot();

    /// <summary>Writes all that <see cref="Advance"/> depends on. Only the root's output is kept.</summary>
    void Write(StateWriter writer);

    /// <summary>Restores a new chain from what any number of ranks wrote, taking this rank's share.</summary>
    void Read(StateReader reader);
}

/// <summary>An immutable copy of one draw, which needs no data to be read.</summary>
internal interface ISnapshot
{
    void Write(StateWriter writer);
}

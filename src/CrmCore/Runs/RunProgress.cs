namespace CrmCore;

/// <summary>
/// Where one chain stands. A run reports each running chain about ten times a second, on the caller's thread.
/// </summary>
/// <param name="Chain">The chain, from 0.</param>
/// <param name="Chains">The number of chains.</param>
/// <param name="WarmingUp">Whether the chain is still in warm-up.</param>
/// <param name="Sweeps">Its sweeps so far, warm-up included.</param>
/// <param name="Kept">The draws that it has kept.</param>
/// <param name="Draws">The draws that it will keep.</param>
/// <param name="Active">Its present number of features or topics, K⁺.</param>
public readonly record struct RunProgress(
    int Chain, int Chains, bool WarmingUp, long Sweeps, int Kept, int Draws, int Active)
{
    /// <summary>An estimate of the time that the whole run still needs; null until warm-up is over.</summary>
    public TimeSpan? TimeLeft { get; init; }
}

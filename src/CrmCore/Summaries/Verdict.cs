namespace CrmCore;

/// <summary>A component that every chain found, in most of its spaced draws.</summary>
/// <param name="Share">Its share of the data: of the tokens or counts, or of the variation that the model fits.</param>
/// <param name="Support">The fraction of all spaced draws that hold it.</param>
public readonly record struct ReliableComponent(double Share, double Support);

/// <summary>How far a fit can be trusted.</summary>
public enum VerdictKind
{
    /// <summary>Every R-hat is at most 1.05 and every bulk ESS at least 100: all results hold.</summary>
    Converged = 0,

    /// <summary>
    /// Not converged, but several chains agree on components with at least 30% of the data: those hold, and the total
    /// number does not.
    /// </summary>
    Stable = 1,

    /// <summary>Neither: nothing should be trusted yet.</summary>
    Unstable = 2,
}

/// <summary>How far a fit can be trusted.</summary>
/// <param name="Kind">The grade.</param>
/// <param name="Sentence">What may be trusted and what to do next, in plain words.</param>
public sealed record Verdict(VerdictKind Kind, string Sentence);

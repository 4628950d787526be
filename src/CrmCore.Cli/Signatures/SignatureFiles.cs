namespace CrmCore.Cli.Signatures;

/// <summary>The signature model's files in an output folder.</summary>
internal static class SignatureFiles
{
    public const string Signatures = "signatures.csv", Exposures = "exposures.csv", Presence = "presence.csv";
    public const string Lower = "exposures-lower.csv", Upper = "exposures-upper.csv";
    public const string Reconstruction = "reconstruction.csv", KnownExposures = "known-exposures.csv";

    /// <summary>Those of every run; one with a catalogue adds <see cref="KnownExposures"/>.</summary>
    public static IReadOnlyList<string> Usual { get; } =
        [Signatures, Exposures, Lower, Upper, Presence, Reconstruction];

    public static bool Has(string name) => Usual.Contains(name) || name == KnownExposures;

    /// <summary>The files with a line for each row, which a run and <c>apply</c> write alike.</summary>
    public static (string Name, IReadOnlyList<string> Header, Func<Attribution, double[]> Line)[] OfRows(
        SignatureFit fit) =>
    [
        (Exposures, fit.Names, row => row.Exposures),
        (Lower, fit.Names, row => row.Lower),
        (Upper, fit.Names, row => row.Upper),
        (Presence, fit.Names, row => row.Presence),
        (Reconstruction, ["total", "attributed", "cosine"], row => [row.Total, row.Exposures.Sum(), row.Cosine]),
    ];
}

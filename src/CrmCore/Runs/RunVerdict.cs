using static System.FormattableString;

namespace CrmCore.Runs;

/// <summary>Grades a run by its diagnostics and its reliable components.</summary>
internal static class RunVerdict
{
    public const double LargestRhat = 1.05, FewestEffectiveDraws = 100, LeastStableShare = 0.3;

    /// <summary>With fewer, the spaced draws are one state seen again and again.</summary>
    private const int FewestStableDraws = 10;

    public static Verdict Of(
        RunRecord run, IReadOnlyList<VariableSummary> summaries, IReadOnlyList<ReliableComponent> reliable)
    {
        string atoms = run.Model.AtomsName, atom = atoms[..^1];
        string found = reliable.Count == 1 ? $"1 reliable {atom}" : Invariant($"{reliable.Count:N0} reliable {atoms}");
        double share = reliable.Sum(component => component.Share);
        string percent = Invariant($"{Math.Floor(100 * share + 1e-6):F0}% of {run.Model.SharedOut}");
        string rhat = summaries[DrawColumns.Active].Rhat switch
        {
            double.NaN => "",
            double.PositiveInfinity => " (R-hat of their number is infinite)",
            var value => Invariant($" (R-hat of their number is {value:F2})"),
        };
        bool isAlone = run.Chains.Length == 1;

        if (HasConverged(summaries))
        {
            string agreement = isAlone ? "the one chain has settled" : "the chains agree";
            return new Verdict(VerdictKind.Converged, reliable.Count == 0
                ? $"Converged: {agreement}{rhat}, and no {atom} is reliable, so read none into this data."
                : $"Converged: {agreement}{rhat}, so trust the {found}, with {percent}"
                    + (isAlone ? ", and run more chains to confirm." : ", and the estimated number."));
        }
        bool isShort = run.Chains.Any(chain => chain.Kept < FewestStableDraws);
        if (!isAlone && !isShort && share >= LeastStableShare)
        {
            return new Verdict(
                VerdictKind.Stable,
                $"Stable: trust the {found}, found by every chain and with {percent}, but run longer before you "
                + $"trust the other {atoms} or the total{rhat}.");
        }
        return new Verdict(VerdictKind.Unstable, "Unstable: " + (
            isShort ? "there are too few draws to judge, so keep more before you trust any result."
            : isAlone ? $"the one chain has not settled on its {atoms}{rhat}, so run several before you trust any."
            : reliable.Count == 0 ? $"the chains share no {atoms}{rhat}, so trust none; run longer, or if they still "
                + "share none, take it that this model finds nothing here."
            : $"the chains have not settled on their {atoms}{rhat} and agree on only {percent}, so run longer before "
                + "you trust any."));
    }

    /// <summary>
    /// A variable that never moves has no diagnostics and needs none, but the joint density must move.
    /// </summary>
    private static bool HasConverged(IReadOnlyList<VariableSummary> summaries) =>
        summaries[DrawColumns.LogJoint].Sd > 0 && summaries.All(summary =>
            summary.Sd == 0 || (!(summary.Rhat > LargestRhat) && summary.EssBulk >= FewestEffectiveDraws));
}

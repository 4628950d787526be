namespace CrmCore.Runs;

/// <summary>
/// The last part of warm-up, which chooses the thinning. All chains make a short trial run of exact sweeps, and the
/// thinning doubles until a trial's draws are nearly worth their number or the budget is reached. It is fixed before
/// the first kept draw, so no stopping rule biases the draws.
/// </summary>
internal static class Pilot
{
    public const int Draws = 128;

    /// <summary>At this share, a default run has several hundred effective draws.</summary>
    private const double EffectiveShare = 0.25;

    public static bool HasItsDraws(RunRecord run, int chain) =>
        run.Chains[chain].PilotValues.Count >= Draws * run.Model.Variables.Count;

    public static void Keep(RunRecord run, int index, IChain chain)
    {
        Span<double> draw = stackalloc double[run.Model.Variables.Count];
        chain.Record(draw);
        run.Chains[index].PilotValues.AddRange(draw);
    }

    /// <summary>Ends a round: either fixes the thinning, or doubles it for the next.</summary>
    /// <param name="run">A run whose chains all have their trial draws.</param>
    /// <param name="affordable">A further limit on the thinning, when time is short.</param>
    public static void Judge(RunRecord run, int affordable)
    {
        int thin = run.Options.Thin, most = Math.Clamp(affordable, 1, run.MostThin ?? 1);
        bool mixes = Enumerable.Range(0, run.Model.Variables.Count).All(variable =>
            !(EffectiveDraws(run, variable) < EffectiveShare * Draws * run.Chains.Length));
        int next = Math.Min(mixes ? thin : 2 * thin, most);
        Restart(run, next, isLast: mixes || next == most);
    }

    /// <summary>Discards the trial draws.</summary>
    public static void Restart(RunRecord run, int thin, bool isLast)
    {
        run.Options = run.Options with { Thin = thin };
        run.MostThin = isLast ? null : run.MostThin;
        foreach (ChainRecord chain in run.Chains)
        {
            chain.PilotValues.Clear();
            chain.Skipped = 0;
        }
    }

    /// <summary>NaN for a variable that never changes, which needs no thinning.</summary>
    private static double EffectiveDraws(RunRecord run, int variable) => VariableSummary.Of(
    [
        .. run.Chains.Select(chain =>
            chain.PilotValues.Where((_, index) => index % run.Model.Variables.Count == variable).ToArray()),
    ]).EssBulk;
}

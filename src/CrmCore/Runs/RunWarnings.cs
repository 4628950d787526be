using static System.FormattableString;
using static CrmCore.Runs.RunVerdict;

namespace CrmCore.Runs;

/// <summary>Reads a run's diagnostics for someone who has never tuned a sampler.</summary>
internal static class RunWarnings
{
    public static IEnumerable<string> Of(RunRecord run, IReadOnlyList<VariableSummary> summaries)
    {
        if (run.Chains.Any(chain => chain.Kept < run.Draws))
        {
            yield return "The run was interrupted before it had kept all its draws. Resume it.";
            yield break;
        }

        if (run.Draws < run.PlannedDraws)
        {
            yield return Invariant($"The time limit ended the run at {run.Draws:N0} of its {run.PlannedDraws:N0} ")
                + "draws a chain. Resume it for the rest.";
        }

        int[] drifting =
            [.. Enumerable.Range(1, run.Chains.Length).Where(number => run.Chains[number - 1].GaveUpWarming)];
        if (drifting.Length > 0)
        {
            string chains = drifting.Length == 1
                ? $"chain {drifting[0]} was"
                : $"chains {string.Join(", ", drifting[..^1])} and {drifting[^1]} were";
            yield return $"Warm-up reached its limit while {chains} still drifting, so early draws may be biased. "
                + $"Set a longer warm-up than its {run.Chains.Max(chain => chain.WarmupSweeps)} sweeps.";
        }

        var named = run.Model.Variables.Zip(summaries, (name, summary) => (Name: name, Summary: summary)).ToList();
        string[] apart = [.. named.Where(each => each.Summary.Rhat > LargestRhat)
            .Select(each => Invariant($"{each.Name} {each.Summary.Rhat:F2}").Replace("Infinity", "infinite"))];
        string[] few = [.. named.Where(each => each.Summary.EssBulk < FewestEffectiveDraws)
            .Select(each => Invariant($"{each.Name} {each.Summary.EssBulk:F0}"))];
        if (apart.Length > 0)
        {
            yield return Disagreement(run, string.Join(", ", apart));
        }
        else if (few.Length > 0)
        {
            yield return $"There are few effective draws ({string.Join(", ", few)}), "
                + "so means and diagnostics are rough. Keep more draws.";
        }
        else if (double.IsNaN(summaries[DrawColumns.LogJoint].EssBulk))
        {
            yield return "There are too few distinct draws to tell whether the chains have settled. Keep more draws.";
        }
    }

    private static string Disagreement(RunRecord run, string rhats)
    {
        string evidence = Invariant($"R-hat is above {LargestRhat}: {rhats}"), atoms = run.Model.AtomsName;
        if (run.Chains.Length == 1)
        {
            return $"The chain's first and second halves disagree ({evidence}). "
                + "Try a longer warm-up, more draws, and several chains.";
        }

        double[] active = [.. run.Chains.Select(chain => chain.Trace(DrawColumns.Active).Average())];
        string range = active.Max() - active.Min() < 1
            ? ""
            : Invariant($" They average between {active.Min():F0} and {active.Max():F0} {atoms}.");
        return $"The chains disagree ({evidence}).{range} Trust only the reliable {atoms}; "
            + "for the rest, try a longer warm-up and more draws.";
    }
}

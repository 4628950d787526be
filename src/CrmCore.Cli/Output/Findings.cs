using CrmCore.Runs;

namespace CrmCore.Cli.Output;

/// <summary>What a finished run has to say, whatever its model.</summary>
/// <param name="Fit">The fit.</param>
/// <param name="Noun">"feature" or "topic".</param>
/// <param name="Source">The data, as the user knows it.</param>
/// <param name="Folder">The output folder.</param>
/// <param name="Notes">The readers' warnings.</param>
/// <param name="Backend">The linear algebra library.</param>
internal sealed record Findings(
    ModelFit Fit, string Noun, string Source, string Folder, IReadOnlyList<string> Notes, string Backend)
{
    public const string Active = "active", LogJoint = "log_joint";

    public int Chains => Fit.Options.Chains ?? 0;

    public int Draws => Fit.Options.Draws ?? 0;

    /// <summary>The warnings that concern the chains, not the data.</summary>
    public IReadOnlyList<string> Doubts { get; } = DoubtsOf(Fit);

    public IEnumerable<string> Warnings => Notes.Concat(Fit.Warnings).Union(Doubts);

    public string Verdict => (Doubts.Count, Chains) switch
    {
        (0, 1) => "The chain looks settled, but there is no other to check it against.",
        (0, _) => $"The {Chains} chains agree.",
        _ => "Read these results with care.",
    };

    /// <summary>A central range of K⁺ that holds at least 90% of the draws, as a sentence.</summary>
    public string ActiveRange
    {
        get
        {
            double[] sorted = [.. Fit.Draws(Active).SelectMany(chain => chain).Order()];
            int tail = sorted.Length / 20;
            (double low, double high) = (sorted[tail], sorted[^(tail + 1)]);
            long percent = 100L * sorted.Count(active => active >= low && active <= high) / sorted.Length;
            string range = (low == high ? "" : $"{low:N0} to ") + Words.Count((long)high, Noun);
            return $"{(percent == 100 ? "All" : $"{percent}% of the")} draws have {range}.";
        }
    }

    public string Extension => $"crmcore resume {Words.Quoted(Folder)} --draws {4L * Math.Max(Draws, 250)}";

    /// <summary>How many chains have an atom, its own included.</summary>
    public string Agreement(int otherChains) => $"{otherChains + 1} of {Chains}";

    private static string[] DoubtsOf(ModelFit fit)
    {
        string[] doubts = [.. RunWarnings.Of(fit.Run, [.. fit.Variables.Select(fit.Summary)])];
        return doubts.Length == 0 && double.IsNaN(fit.Summary(LogJoint).EssBulk)
            ? ["There are too few distinct draws to tell whether the chains have settled. Keep more draws."]
            : doubts;
    }
}

using System.Text.Json.Nodes;

namespace CrmCore.Report;

/// <summary>A fit in words and markup. Subclasses add what their model has found.</summary>
internal abstract class FitView(ModelFit fit, ReportOptions options)
{
    public const string Active = "active", LogJoint = "log_joint";

    public ModelFit Fit => fit;

    public ReportOptions Options => options;

    public Verdict Verdict { get; } = fit.Verdict;

    public IReadOnlyList<ReliableComponent> Reliable { get; } = fit.Consensus;

    /// <summary>Such as "feature".</summary>
    public abstract string Noun { get; }

    /// <summary>Such as "5 reliable features in 400 rows of 36 columns".</summary>
    public virtual string Headline => $"{Words.Count(Reliable.Count, $"reliable {Noun}")} in {DataSize}";

    public int Chains => fit.Options.Chains ?? 0;

    public int Draws => fit.Options.Draws ?? 0;

    public IEnumerable<string> Warnings => options.Notes.Concat(fit.Warnings.Select(options.Reword));

    /// <summary>A central range of K⁺ that holds at least 90% of the draws, as a sentence.</summary>
    public string ActiveRange
    {
        get
        {
            double[] sorted = [.. fit.Draws(Active).SelectMany(chain => chain).Order()];
            int tail = sorted.Length / 20;
            (double low, double high) = (sorted[tail], sorted[^(tail + 1)]);
            long percent = 100L * sorted.Count(active => active >= low && active <= high) / sorted.Length;
            string range = (low == high ? "" : $"{low:N0} to ") + Words.Count((long)high, Noun);
            return $"Reliable or not, {(percent == 100 ? "all" : $"{percent}% of the")} draws have {range}.";
        }
    }

    /// <summary>Such as "400 rows of 36 columns".</summary>
    protected abstract string DataSize { get; }

    /// <summary>Sentences on figures that only some runs have.</summary>
    public virtual IEnumerable<string> Remarks() => [];

    /// <summary>The sections that follow the verdict: what is reliable.</summary>
    public abstract Html Answer();

    /// <summary>The sections that follow the chains' traces.</summary>
    public virtual Html Details() => Html.Empty;

    /// <summary>The name of an embedded script that the sections need, if any.</summary>
    public virtual string? Script => null;

    /// <summary>A hyperparameter that was learned is null.</summary>
    public JsonObject Settings()
    {
        RunOptions run = fit.Options;
        var settings = new JsonObject
        {
            ["chains"] = run.Chains,
            ["warmup"] = run.Warmup,
            ["draws"] = run.Draws,
            ["thin"] = run.Thin,
            ["max_seconds"] = run.MaxSeconds,
            ["sampler"] = Words.Spelling(run.Sampler),
            ["truncate"] = run.Truncate,
            ["atom_budget"] = run.AtomBudget,
        };
        AddSettings(settings);
        return settings;
    }

    /// <summary>Whether the other chains' best draws have a component too; nothing when there are none.</summary>
    public Html Agreement(int otherChains)
    {
        string style = otherChains == Chains - 1 ? "all" : "some";
        return Chains == 1
            ? Html.Empty
            : Html.Of($"""<span class="chains {style}">{otherChains + 1} of {Chains} chains</span>""");
    }

    public static Html Support(ReliableComponent component) =>
        $"""<span class="chains all">in {100 * component.Support:F0}% of draws</span>""";

    protected abstract void AddSettings(JsonObject settings);
}

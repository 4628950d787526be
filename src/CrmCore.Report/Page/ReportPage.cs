using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace CrmCore.Report;

/// <summary>One page with no other file, whose size does not grow with the run. Only its own script can run.</summary>
internal static class ReportPage
{
    private static readonly Dictionary<string, string> Meanings = new()
    {
        [FitView.Active] = "Number in use, K⁺",
        ["total_count"] = "Sum of all counts",
        [FitView.LogJoint] = "Log joint density",
        ["mass"] = "Mass, α",
        ["noise_sd"] = "Noise sd, σ",
        ["feature_sd"] = "Feature sd, σ₀",
        ["word_prior"] = "Word prior, β",
        ["dispersion"] = "Dispersion, δ",
    };

    public static string Render(FitView view)
    {
        ModelFit fit = view.Fit;
        string source = view.Options.Source ?? "CrmCore", script = view.Script is { } name ? Resource(name) : "";
        var plots = new Plots();
        Html Trace(string variable) => Figure(Meaning(variable), plots.Trace(fit.Draws(variable)));
        IEnumerable<string> others = fit.Variables.Except([FitView.Active, FitView.LogJoint])
            .Where(variable => fit.Summary(variable).Sd > 0);
        Html page = $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
             content="default-src 'none'; img-src data:; style-src 'unsafe-inline'{Permission(script)}">
            <title>{source}: {view.Noun}s</title>
            <style>{Html.Trusted(Resource("report.css"))}</style>
            </head>
            <body>
            <header><p class="source">{source}</p><h1>{view.Headline}</h1></header>
            {Verdict(view)}
            {view.Answer()}
            <section>
            <div class="heading"><h2>The chains</h2>{Legend(view.Chains)}</div>
            <div class="plots">
            {Trace(FitView.LogJoint)}
            {Figure($"Number of {view.Noun}s, K⁺", plots.Trace(fit.Draws(FitView.Active)))}
            {Figure("Posterior probability of K⁺", plots.Histogram(fit.Draws(FitView.Active)))}
            </div>
            </section>
            {view.Details()}
            <section>
            <h2>Diagnostics</h2>
            <p class="note">R-hat is near 1 when the chains agree. ESS is how many independent draws the run is worth,
            for the centre and for the tails. MCSE is the Monte Carlo error of the mean.</p>
            {Diagnostics(fit)}
            <div class="plots">{others.Select(Trace)}</div>
            </section>
            <section><h2>Settings</h2><dl>{Settings(view)}</dl></section>
            <footer>CrmCore {Platform.Version} · {Platform.Backend} · {Platform.VectorBits}-bit vectors</footer>
            {Html.Trusted(script.Length > 0 ? $"<script type=\"module\">{script}</script>" : "")}
            </body>
            </html>
            """;
        return $"{page}\n";
    }

    public static Html Bar(double fraction) =>
        $"""<span class="bar"><i style="width:{100 * fraction:F1}%"></i></span>""";

    private static Html Verdict(FitView view)
    {
        static Html Item(string text) => $"<li>{text}</li>";
        string[] warnings = [.. view.Warnings];
        Html notes = warnings.Length > 0 ? Html.Of($"<ul>{warnings.Select(Item)}</ul>") : Html.Empty;
        Html advice = view.Verdict.Kind != VerdictKind.Converged && view.Options.Extension is { } command
            ? Html.Of($"<p>To run longer: <code>{command}</code></p>")
            : Html.Empty;
        return $"""
            <section class="verdict {Words.Spelling(view.Verdict.Kind)}">
            <h2>{view.Verdict.Sentence}</h2>
            <p>{view.ActiveRange} {string.Join(' ', view.Remarks())}</p>
            {notes}{advice}
            </section>
            """;
    }

    private static Html Legend(int chains)
    {
        IEnumerable<Html> keys = Plots.Colours.Take(chains).Select((colour, chain) =>
            Html.Of($"""<span><i style="background:{colour}"></i>chain {chain + 1}</span>"""));
        string rest = chains > Plots.Colours.Count ? $"and {chains - Plots.Colours.Count} not drawn" : "";
        return $"""<p class="legend">{keys}{rest}</p>""";
    }

    private static Html Diagnostics(ModelFit fit)
    {
        Html Row(string variable)
        {
            VariableSummary summary = fit.Summary(variable);
            return $"""
                <tr><th>{Meaning(variable)} <code>{variable}</code></th>
                <td>{Words.Figure(summary.Mean)}</td><td>{Words.Figure(summary.Sd)}</td>
                <td>{Words.Fixed(summary.Rhat, 3)}</td>
                <td>{Words.Fixed(summary.EssBulk, 0)}</td><td>{Words.Fixed(summary.EssTail, 0)}</td>
                <td>{Words.Figure(summary.McseMean)}</td></tr>
                """;
        }
        return $"""
            <div class="wide"><table class="figures">
            <tr><th></th><th>Mean</th><th>Sd</th><th>R-hat</th><th>Bulk ESS</th><th>Tail ESS</th><th>MCSE</th></tr>
            {fit.Variables.Select(Row)}
            </table></div>
            """;
    }

    private static IEnumerable<Html> Settings(FitView view)
    {
        ModelFit fit = view.Fit;
        JsonObject settings = view.Settings();
        (long least, long most) = (fit.WarmupSweeps.Min(), fit.WarmupSweeps.Max());
        settings["warmup"] = (least == most ? "" : $"{least:N0} to ") + Words.Count(most, "sweep");
        settings.Insert(0, "seed", fit.Seed);
        foreach ((string name, JsonNode? value) in settings)
        {
            string? shown = value is JsonArray pair ? string.Join(", ", pair) : value?.ToString();
            if (shown is not null || fit.Variables.Contains(name))
                yield return $"<div><dt>{name.Replace('_', ' ')}</dt><dd>{shown ?? "learned"}</dd></div>";
        }
    }

    private static Html Figure(string caption, Html plot) =>
        $"<figure><figcaption>{caption}</figcaption>{plot}</figure>";

    private static string Meaning(string variable) => Meanings.GetValueOrDefault(variable, variable);

    private static string Permission(string script) => script.Length == 0
        ? ""
        : $"; script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)))}'";

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}

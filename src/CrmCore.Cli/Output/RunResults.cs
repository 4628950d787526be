using System.Text;
using System.Text.Json.Nodes;
using CrmCore.Report;

namespace CrmCore.Cli.Output;

/// <summary>Writes and prints a finished run. Subclasses add what their model has found.</summary>
internal abstract class RunResults(FitView view)
{
    public const int DefaultTop = 10;

    public FitView View => view;

    private ModelFit Fit => view.Fit;

    public void Write(OutputFolder folder, JsonNode? reading, CancellationToken cancellation)
    {
        var csv = new CsvFile(folder, Fit.Options.Threads, cancellation);
        WriteDraws(csv);
        WriteTables(csv);
        folder.Write(FileNames.Report, stream => stream.Write(Encoding.UTF8.GetBytes(ReportPage.Render(view))));

        // Last, so that a summary means that everything it lists is there.
        Json.Write(folder, FileNames.Summary, Summary(reading, folder.Names));
    }

    /// <summary>One screen: the verdict, the largest of what is reliable, and where the rest is.</summary>
    public void Print(Terminal terminal, string folder, int? top, TimeSpan elapsed)
    {
        terminal.Paragraph(view.Verdict.Sentence);
        terminal.Result();
        terminal.Paragraph($"Found {view.Headline}. {view.ActiveRange} {string.Join(' ', view.Remarks())}");
        PrintAnswer(terminal, top);
        terminal.Result();
        terminal.Paragraph("R-hat (ESS): " + string.Join(", ", Fit.Variables
            .Where(variable => variable == FitView.Active || Fit.Summary(variable).Sd > 0)
            .Select(variable => $"{variable} {Words.Fixed(Fit.Summary(variable).Rhat, 2)} "
                + $"({Words.Fixed(Fit.Summary(variable).EssBulk, 0)})")) + ".");
        string thinned = Fit.Options.Thin > 1 ? $", thinned by {Fit.Options.Thin:N0}," : "";
        terminal.Result($"{Words.Count(view.Chains, "chain")} of {Words.Count(view.Draws, "draw")}{thinned} "
            + $"in {elapsed.TotalSeconds:F1} s, with seed {Fit.Seed}.");
        if (view.Verdict.Kind != VerdictKind.Converged)
            terminal.Result($"To run longer: {view.Options.Extension}");
        terminal.Result($"Open {Path.Combine(folder, FileNames.Report)}");
    }

    protected abstract void WriteTables(CsvFile csv);

    protected abstract void AddToSummary(JsonObject summary);

    /// <summary>Adds the model's own keys to a reliable component's entry in the summary.</summary>
    protected virtual void Describe(int component, JsonObject entry)
    {
    }

    /// <summary>Prints what is reliable; <paramref name="top"/> is null unless the user chose how much.</summary>
    protected abstract void PrintAnswer(Terminal terminal, int? top);

    /// <summary>A line for each of the largest reliable components, and the file that has them all.</summary>
    protected void PrintReliable(Terminal terminal, int? top, string heading, Func<int, string> describe, string file)
    {
        int shown = Math.Min(view.Reliable.Count, top ?? DefaultTop), width = view.Noun.Length;
        if (shown > 0)
            terminal.Result($"{view.Noun}   share  support  {heading}");
        for (int index = 0; index < shown; index++)
        {
            (double share, double support) = view.Reliable[index];
            terminal.Row(
                $"{index + 1}".PadLeft(width) + $"{Words.Percent(share),8}{100 * support,8:F0}%  {describe(index)}");
        }
        if (view.Reliable.Count - shown is > 0 and int rest)
            terminal.Result(shown > 0 ? $"and {rest:N0} more in {file}" : $"The reliable {view.Noun}s are in {file}");
    }

    private void WriteDraws(CsvFile csv)
    {
        IReadOnlyList<double[]>[] variables = [.. Fit.Variables.Select(Fit.Draws)];
        int rows = checked(view.Chains * view.Draws);
        csv.Write(FileNames.Draws, [".chain", ".iteration", .. Fit.Variables], rows, null, (row, line) =>
        {
            (int chain, int draw) = Math.DivRem(row, view.Draws);
            line.Add(chain + 1);
            line.Add(draw + 1);
            foreach (IReadOnlyList<double[]> chains in variables)
                line.Add(chains[chain][draw]);
        });
    }

    private static JsonObject Describe(VariableSummary summary) => new()
    {
        ["mean"] = Json.Number(summary.Mean),
        ["sd"] = Json.Number(summary.Sd),
        ["rhat"] = Json.Number(summary.Rhat),
        ["ess_bulk"] = Json.Number(summary.EssBulk),
        ["ess_tail"] = Json.Number(summary.EssTail),
        ["mcse_mean"] = Json.Number(summary.McseMean),
    };

    private JsonObject Describe(ReliableComponent component, int index)
    {
        var entry = new JsonObject { ["share"] = Json.Number(component.Share), ["support"] = component.Support };
        Describe(index, entry);
        return entry;
    }

    private JsonObject Summary(JsonNode? reading, IEnumerable<string> files)
    {
        var variables = new JsonObject();
        foreach (string variable in Fit.Variables)
            variables[variable] = Describe(Fit.Summary(variable));
        var summary = new JsonObject
        {
            ["model"] = view.Noun + "s",
            ["version"] = Platform.Version,
            ["verdict"] = Words.Spelling(view.Verdict.Kind),
            ["verdict_text"] = view.Verdict.Sentence,
            ["seed"] = Fit.Seed,
            ["reading"] = reading,
            ["settings"] = view.Settings(),
            ["backend"] = Platform.Backend,
            ["vector_bits"] = Platform.VectorBits,
            ["warmup_sweeps"] = Json.Array(Fit.WarmupSweeps.Select(sweeps => (JsonNode?)sweeps)),
            ["warnings"] = Json.Array(view.Warnings),
            ["perplexity"] = Json.Number(view.Options.Perplexity),
            ["variables"] = variables,
            ["consensus"] = Json.Array(view.Reliable.Select(Describe)),
        };
        AddToSummary(summary);
        summary["files"] = Json.Array(files);
        return summary;
    }
}

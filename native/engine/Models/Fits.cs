using System.Globalization;

namespace CrmCore.Native;

/// <summary>The fields that every fit has.</summary>
internal static class Fits
{
    public static Resource Of(ModelFit fit)
    {
        var model = HostModel.Of(fit);
        RunOptions run = fit.Options;
        var resource = new Resource<ModelFit>($"a {model.Noun} fit", fit)
        {
            Numbers =
            {
                ["chains"] = () => Matrix.Of(fit.WarmupSweeps.Count),
                ["complete"] = () => Matrix.Of(fit.IsComplete ? 1 : 0),
                ["warmup_sweeps"] = () => Matrix.Of(fit.WarmupSweeps.Select(sweeps => (double)sweeps).ToArray()),
                ["draws"] = () => Draws(fit),
                ["summary"] = () =>
                    Matrix.OfRows(fit.Variables.Count, 6, row => Figures(fit.Summary(fit.Variables[row]))),
                ["consensus"] = () =>
                    Matrix.Of([.. fit.Consensus.Select(each => new[] { each.Share, each.Support })], 2),
            },
            Texts =
            {
                ["kind"] = () => [model.Name],
                ["seed"] = () => [fit.Seed.ToString(CultureInfo.InvariantCulture)],
                ["variables"] = () => fit.Variables,
                ["warnings"] = () => fit.Warnings,
                ["verdict"] = () => [Setting.Spelling(fit.Verdict.Kind), fit.Verdict.Sentence],
                ["settings"] = () => model.SettingsOf(fit).Concat(Settings.Spell(
                    ("chains", run.Chains), ("draws", run.Draws), ("thin", run.Thin), ("warmup", run.Warmup),
                    ("sampler", run.Sampler), ("truncate", run.Truncate), ("atom_budget", run.AtomBudget))),
            },
        };
        model.Describe(fit, resource);
        return resource;
    }

    private static Matrix Draws(ModelFit fit)
    {
        IReadOnlyList<double[]>[] variables = [.. fit.Variables.Select(fit.Draws)];
        (int Chain, int Draw)[] places =
            [.. variables[0].SelectMany((trace, chain) => trace.Select((_, draw) => (chain, draw)))];
        return new Matrix(places.Length, 2 + variables.Length, (row, cells) =>
        {
            (int chain, int draw) = places[row];
            (cells[0], cells[1]) = (chain + 1, draw + 1);
            for (int variable = 0; variable < variables.Length; variable++)
                cells[2 + variable] = variables[variable][chain][draw];
        });
    }

    private static double[] Figures(VariableSummary of) =>
        [of.Mean, of.Sd, of.Rhat, of.EssBulk, of.EssTail, of.McseMean];
}

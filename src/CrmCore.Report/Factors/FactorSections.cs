namespace CrmCore.Report;

/// <summary>A heat map of the loadings, plots of the scores, and what is explained of each column.</summary>
internal sealed class FactorSections(FactorFit fit, double[,] loadings, IReadOnlyList<string> names)
{
    private const int MostFactors = 60, MostNamedColumns = 64, MostColumns = 200, WidestStrip = 600, MostPoints = 600;

    public Html Loadings(Func<int, string> strongest)
    {
        double limit = loadings.Cast<double>().Select(Math.Abs).Append(double.Epsilon).Max();
        Html Row(ReliableComponent reliable, int factor)
        {
            double[] cells = [.. names.Select((_, latent) => loadings[factor, latent])];
            string rows = fit.IsAxis[factor] ? "an axis" : $"in {100 * fit.Usage[factor]:F0}% of rows";
            return $"""
                <tr><th>{factor + 1}</th><td><small>{Words.Percent(reliable.Share)}, {rows}</small>
                {ReportPage.Bar(reliable.Share)}{FitView.Support(reliable)}</td>
                <td class="strip"><img alt="Factor {factor + 1}" src="{HeatImage.Of(cells, 1, limit, WidestStrip)}">
                <small>{strongest(factor)}</small></td></tr>
                """;
        }
        IEnumerable<Html> labels = names.Select(name => Html.Of($"<span><i>{Words.Shorten(name, 24)}</i></span>"));
        Html headings = names.Count > MostNamedColumns
            ? Html.Of($"<small>{names.Count:N0} columns and levels, in the table's order</small>")
            : Html.Of($"""<div class="names">{labels}</div>""");
        string units = fit.Model.Standardize ? "in its sds" : "a real one in its own units";
        return $"""
            <section id="reliable"><div class="heading"><h2>Reliable factors</h2>
            <p class="legend">−{limit:g2}<img class="scale" alt="blue to red" src="{HeatImage.Scale}">+{limit:g2}</p>
            </div>
            <p class="note">Loadings: what a score of 1 adds to each column, {units}. Beside each factor is its share of
            the table's variation.{FirstOf(MostFactors, fit.FactorCount)}</p>
            <div class="wide"><table class="heat"><tr><td colspan="2"></td><td class="strip">{headings}</td></tr>
            {fit.Consensus.Take(MostFactors).Select(Row)}
            </table></div></section>
            """;
    }

    /// <summary>The largest factors in pairs; a lone one against the rows' order.</summary>
    public Html Scores()
    {
        double[,] scores = fit.Rows.Scores();
        int count = Math.Min(fit.Data.Rows, MostPoints);
        int[] rows = [.. Enumerable.Range(0, count).Select(at => (int)((long)at * fit.Data.Rows / count))];
        MixedColumn? groups = Grouping();
        double[] levels = [.. rows.Select(row => groups?.Values[row] ?? double.NaN).Distinct()
            .Where(double.IsFinite).Order()];
        var plots = new Plots("scores");
        Html Figure(string caption, Func<int, double> across, int up) => $"""
            <figure><figcaption>{caption}</figcaption>
            {plots.Scatter(rows.Select(row =>
                (across(row), scores[row, up], Array.IndexOf(levels, groups?.Values[row] ?? double.NaN))))}</figure>
            """;
        IEnumerable<Html> figures = fit.FactorCount == 1
            ? [Figure("Factor 1, by row", row => row + 1, 0)]
            : new (int Across, int Up)[] { (0, 1), (0, 2), (1, 2) }.Where(pair => pair.Up < fit.FactorCount).Select(
                pair => Figure(
                    $"Factor {pair.Up + 1} against factor {pair.Across + 1}",
                    row => scores[row, pair.Across],
                    pair.Up));
        IEnumerable<Html> legend = levels.Zip(Plots.Colours, (level, colour) => Html.Of(
            $"""<span><i style="background:{colour}"></i>{Words.Shorten(groups!.Spell(level)!, 24)}</span>"""));
        return $"""
            <section id="scores"><div class="heading"><h2>Scores</h2><p class="legend">{legend}</p></div>
            <p class="note">A point is a row{(groups is null ? "" : $", coloured by {Words.Shorten(groups.Name, 40)}")}.
            {(count < fit.Data.Rows ? $"These are {count} evenly spaced rows." : "")}</p>
            <div class="plots">{figures}</div></section>
            """;
    }

    public Html Columns()
    {
        (IReadOnlyList<ColumnType> types, IReadOnlyList<double> explained, IReadOnlyList<double> noise) =
            (fit.Types, fit.ExplainedShares, fit.NoiseShares);
        static string Share(double share) => double.IsNaN(share) ? "–" : $"{100 * share:F0}%";
        Html Row(MixedColumn column, int at) => $"""
            <tr><th>{Words.Shorten(column.Name, 40)}</th><td class="text">{Words.Spelling(types[at])}</td>
            <td>{column.Values.Count(double.NaN):N0}</td><td>{Share(explained[at])}</td>
            <td style="width:30%">{ReportPage.Bar(double.IsNaN(explained[at]) ? 0 : explained[at])}</td>
            <td>{Share(noise[at])}</td></tr>
            """;
        return $"""
            <section id="columns"><h2>The columns</h2>
            <p class="note">The share of each column's variation that the reliable factors explain, and the share that
            is noise. The rest belongs to other factors.{FirstOf(MostColumns, types.Count)}</p>
            <div class="wide"><table class="figures">
            <tr><th>Column</th><th class="text">Type</th><th>Missing</th><th>Explained</th><th></th><th>Noise</th></tr>
            {fit.Data.Columns.Take(MostColumns).Select(Row)}
            </table></div></section>
            """;
    }

    private static string FirstOf(int most, int count) =>
        count > most ? $" These are the first {most} of {count:N0}." : "";

    /// <summary>The column of a few levels that the factors explain best, if there is one.</summary>
    private MixedColumn? Grouping() => fit.Data.Columns.Zip(fit.Types, fit.ExplainedShares)
        .Where(each => each.Second is ColumnType.Binary or ColumnType.Category
            && each.First.Values.ToArray().Distinct().Count(double.IsFinite) <= Plots.Colours.Count)
        .OrderByDescending(each => each.Third)
        .Select(each => each.First)
        .FirstOrDefault();
}

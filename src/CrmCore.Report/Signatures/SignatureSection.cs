namespace CrmCore.Report;

/// <summary>A card for each signature, the rows' stacked exposures, and the rows that are explained worst.</summary>
internal sealed class SignatureSection(SignatureView view, SignatureFit fit)
{
    private const int MostCards = 100, ColumnsOnCard = 10, WorstRows = 8;

    public Html Answer()
    {
        int cards = Math.Min(view.Reliable.Count, MostCards);
        if (cards == 0)
        {
            return $"""
                <section id="reliable"><h2>Reliable signatures</h2>
                <p class="note">No signature is in most draws of every chain.</p></section>
                """;
        }
        string rest = cards < view.Reliable.Count ? $" These are the first {cards} of {view.Reliable.Count:N0}." : "";
        string shown = fit.SubstitutionTypes is null
            ? "Each lists the columns that set it apart most, with their share of it."
            : "Bars are the 96 substitution types, ordered by the bases before and after.";
        return $"""
            <section id="reliable"><h2>Reliable signatures</h2>
            <p class="note">Largest first, with their share of all counts. {shown}{rest}</p>
            <div class="{(fit.SubstitutionTypes is null ? "topics" : "spectra")}">
            {Enumerable.Range(0, cards).Select(Card)}</div>
            </section>
            {new ExposurePlot(view).Section()}
            {Reconstruction()}
            """;
    }

    private Html Card(int signature)
    {
        double[] profile = fit.Signature(signature);
        string origin = fit.Model.Known is null ? "" : fit.IsKnown(signature) ? " · known" : " · new";
        return $"""
            <article class="card">
            <div class="heading"><h3 class="key"><i style="background:{ExposurePlot.Colour(signature)}"></i><bdi>{Words.Shorten(view.Names[signature], 40)}</bdi></h3>
            <small>{Words.Percent(view.Reliable[signature].Share)} ·
            {Words.Count(view.RowsWith(signature), "row")}{origin}
            {FitView.Support(view.Reliable[signature])}</small></div>
            {(fit.SubstitutionTypes is { } types ? SpectrumPlot.Of(profile, types) : TopColumns(signature, profile))}
            </article>
            """;
    }

    private Html TopColumns(int signature, double[] profile)
    {
        int[] columns = view.TopColumns(signature, ColumnsOnCard);
        double largest = columns.Max(column => profile[column]) + double.Epsilon;
        Html Line(int column) => $"""
            <bdi>{Words.Shorten(view.Columns[column], 24)}</bdi>{ReportPage.Bar(profile[column] / largest)}
            <small>{Words.Percent(profile[column])}</small>
            """;
        return $"""<div class="ranked">{columns.Select(Line)}</div>""";
    }

    private Html Reconstruction()
    {
        if (double.IsNaN(view.MedianCosine))
            return Html.Empty;
        Html Line(int row)
        {
            Attribution fitted = view.Rows[row];
            IEnumerable<string> largest = fitted.Exposures.Index().OrderByDescending(each => each.Item)
                .Where(each => fitted.Presence[each.Index] > 0.5).Take(3)
                .Select(each => $"{Words.Shorten(view.Names[each.Index], 20)}: {each.Item:N0} "
                    + $"({fitted.Lower[each.Index]:N0} to {fitted.Upper[each.Index]:N0})");
            return $"""
                <tr><th><bdi>{Words.Shorten(view.RowName(row), 40)}</bdi></th><td>{fitted.Cosine:F3}</td>
                <td>{fitted.Total:N0}</td><td class="text">{string.Join("; ", largest)}</td></tr>
                """;
        }
        IEnumerable<int> worst = Enumerable.Range(0, view.Rows.Length).Where(row => view.Rows[row].Total > 0)
            .OrderBy(row => view.Rows[row].Cosine).Take(WorstRows);
        return $"""
            <section id="reconstruction"><h2>The rows that are reconstructed worst</h2>
            <p class="note">The cosine compares a row's counts with those that its exposures predict; the median is
            {view.MedianCosine:F3}. Noise alone lowers it in a row with few counts.</p>
            <div class="wide"><table class="figures">
            <tr><th></th><th>Cosine</th><th>Total</th><th class="text">Largest exposures, with 90% intervals</th></tr>
            {worst.Select(Line)}
            </table></div></section>
            """;
    }
}

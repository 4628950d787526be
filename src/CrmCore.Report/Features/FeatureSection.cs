namespace CrmCore.Report;

/// <summary>A list of features, as a heat map or as pictures.</summary>
internal sealed class FeatureSection
{
    private const int MostShown = 100, MostNamedColumns = 64, WidestStrip = 600, LongestPictureSide = 64;

    private readonly FeatureView view;
    private readonly IReadOnlyList<string> columns;
    private readonly Func<int, Html> caption;
    private readonly int count;
    private readonly double[][] shown;
    private readonly double limit;

    public FeatureSection(
        FeatureView view, IReadOnlyList<string> columns, int count, Func<int, double[]> feature,
        Func<int, Html> caption)
    {
        (this.view, this.columns, this.count, this.caption) = (view, columns, count, caption);
        shown = [.. Enumerable.Range(0, Math.Min(count, MostShown)).Select(feature).Select(view.Comparable)];
        limit = shown.SelectMany(cells => cells).Select(Math.Abs).Append(double.Epsilon).Max();
    }

    public Html Render(string title, string note) => $"""
        <div class="heading"><h2>{title}</h2>
        <p class="legend">−{limit:g3}<img class="scale" alt="blue to red" src="{HeatImage.Scale}">+{limit:g3}</p>
        </div>
        <p class="note">{note}{(count > shown.Length ? $" These are the first {shown.Length} of {count:N0}." : "")}</p>
        {(view.Options.ImageShape is var (height, width) ? Pictures(height, width) : Strips())}
        """;

    private Html Pictures(int height, int width)
    {
        Html Card(double[] cells, int feature) => $"""
            <figure class="card">
            <img alt="Feature {feature + 1}" style="aspect-ratio:{width}/{height}"
             src="{HeatImage.Of(cells, height, limit, LongestPictureSide)}">
            <figcaption><b>Feature {feature + 1}</b>{caption(feature)}</figcaption>
            </figure>
            """;
        return $"""<div class="pictures">{shown.Select(Card)}</div>""";
    }

    private Html Strips()
    {
        Html Row(double[] cells, int feature) => $"""
            <tr><th>{feature + 1}</th><td>{caption(feature)}</td>
            <td class="strip"><img alt="Feature {feature + 1}" src="{HeatImage.Of(cells, 1, limit, WidestStrip)}">
            <small>{view.Strongest(cells, 4)}</small></td></tr>
            """;
        static Html Heading(string name) => $"<span><i>{Words.Shorten(name, 24)}</i></span>";
        Html names = columns.Count <= MostNamedColumns
            ? Html.Of($"""<div class="names">{columns.Select(Heading)}</div>""")
            : Html.Of($"<small>{Words.Count(columns.Count, "column")}, in the table's order</small>");
        return $"""
            <div class="wide"><table class="heat">
            <tr><td colspan="2"></td><td class="strip">{names}</td></tr>
            {shown.Select(Row)}
            </table></div>
            """;
    }
}

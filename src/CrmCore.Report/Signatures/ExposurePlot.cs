using System.Text;

namespace CrmCore.Report;

/// <summary>
/// The rows' exposures as stacked bars, under their totals. Rows are grouped by their largest signature, and where
/// there are too many to draw, a bar is the mean of its neighbours.
/// </summary>
internal sealed class ExposurePlot(SignatureView view)
{
    private const int MostBars = 500, MostLabelled = 60;
    private const int Left = 44, Width = 960, TotalsHeight = 50, Top = 66, Height = 220;

    private const string Others = "#d0d5dd";

    private static readonly string[] Colours =
    [
        "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e8d93a", "#5e3c99", "#8c510a", "#99d594",
        "#b2182b", "#01665e", "#fdb8a0", "#1d2939", "#b2abd2", "#7f8f1a", "#e7298a", "#80cdc1", "#dfc27d", "#40568c",
        "#a6dbf5", "#762a53", "#4d9221", "#f4cae4",
    ];

    public static string Colour(int signature) => signature < Colours.Length ? Colours[signature] : Others;

    public Html Section()
    {
        int[] order = [.. Enumerable.Range(0, view.Rows.Length).Where(row => view.Rows[row].Exposures.Sum() > 0)
            .OrderBy(row => Array.IndexOf(view.Rows[row].Exposures, view.Rows[row].Exposures.Max()))
            .ThenByDescending(row => view.Rows[row].Exposures.Max() / view.Rows[row].Exposures.Sum())];
        int[][] bars = [.. order.Chunk(Math.Max((order.Length + MostBars - 1) / MostBars, 1))];
        if (bars.Length == 0)
            return Html.Empty;
        bool isLabelled = order.Length <= MostLabelled;
        double pitch = Math.Min((double)Width / bars.Length, 48);
        Html Label(int[] rows, int bar) => $"""
            <text transform="translate({Left + (bar + 0.5) * pitch + 3:F1} {Top + Height + 6}) rotate(-60)"
             text-anchor="end">{Words.Shorten(view.RowName(rows[0]), 16)}</text>
            """;
        Html Key(string name, int signature) => $"""
            <span><i style="background:{Colour(signature)}"></i><bdi>{(signature < Colours.Length ? Words.Shorten(name, 24) : "others")}</bdi></span>
            """;
        string unit = bars[0].Length == 1 ? "A bar for each row" : $"A bar for each {bars[0].Length} similar rows";
        return $"""
            <section id="exposures"><h2>Exposures</h2>
            <p class="note">{unit}, grouped by largest signature: its attributed counts above, on a logarithmic scale,
            and each signature's share of them below.</p>
            <div class="wide"><svg class="drawn" viewBox="0 0 {Left + Width} {Top + Height + (isLabelled ? 90 : 6)}"
             role="img" aria-label="stacked exposures">
            <g fill="none" stroke-width="{pitch * (isLabelled ? 0.85 : 1):F2}"
             shape-rendering="crispEdges">{Totals(bars, pitch, out double highest)}{Stacks(bars, pitch)}</g>
            <g text-anchor="end"><text x="{Left - 4}" y="12">1e{highest}</text>
            <text x="{Left - 4}" y="{TotalsHeight + 6}">1</text><text x="{Left - 4}" y="{Top + 8}">100%</text>
            <text x="{Left - 4}" y="{Top + Height}">0%</text></g>{(isLabelled ? bars.Select(Label) : [])}</svg>
            <p class="legend">{view.Names.Take(Colours.Length + 1).Select(Key)}</p></div>
            </section>
            """;
    }

    private Html Totals(int[][] bars, double pitch, out double highest)
    {
        double[] logs = Array.ConvertAll(
            bars, rows => Math.Log10(Math.Max(rows.Average(row => view.Rows[row].Exposures.Sum()), 1)));
        double limit = highest = Math.Max(Math.Ceiling(logs.Max()), 1);
        string path = string.Concat(logs.Select((log, bar) =>
            $"M{Left + (bar + 0.5) * pitch:F1} {TotalsHeight + 6}v{-TotalsHeight * log / limit:F1}"));
        return $"""<path d="{path}" stroke="#98a2b3"/>""";
    }

    private IEnumerable<Html> Stacks(int[][] bars, double pitch)
    {
        var paths = new StringBuilder?[Colours.Length + 1];
        foreach ((int bar, int[] rows) in bars.Index())
        {
            double[] shares = new double[paths.Length];
            foreach (double[] exposures in rows.Select(row => view.Rows[row].Exposures))
            {
                double total = exposures.Sum() * rows.Length;
                for (int signature = 0; signature < exposures.Length; signature++)
                    shares[Math.Min(signature, Colours.Length)] += exposures[signature] / total;
            }

            // Both ends are rounded, so that the parts of a bar meet.
            double below = 0, middle = Left + (bar + 0.5) * pitch;
            for (int layer = 0; layer < shares.Length; layer++)
            {
                double from = Math.Round(Height * below), to = Math.Round(Height * (below += shares[layer]));
                if (to > from)
                    (paths[layer] ??= new()).Append(null, $"M{middle:F1} {Top + Height - from}v{from - to}");
            }
        }
        return paths.Index().Where(path => path.Item is not null)
            .Select(path => Html.Of($"""<path d="{path.Item!.ToString()}" stroke="{Colour(path.Index)}"/>"""));
    }
}

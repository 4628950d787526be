using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace CrmCore.Report;

/// <summary>The plots of one page, as inline SVG.</summary>
/// <param name="name">Tells these plots from any others on the page.</param>
internal sealed partial class Plots(string name = "plot")
{
    private const int Width = 340, Height = 170, Buckets = 150, MostBars = 40;

    private static readonly OxyColor Ink = OxyColor.Parse("#667085"), Grid = OxyColor.Parse("#e9ecf1");

    private int drawn;

    /// <summary>One for each chain that is drawn; they stay apart for colour-blind readers.</summary>
    public static IReadOnlyList<string> Colours { get; } =
        ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];

    public Html Trace(IReadOnlyList<double[]> chains)
    {
        PlotModel plot = Frame(out LinearAxis across, out LinearAxis up);
        across.MinimumMajorStep = 1;
        if (chains.All(chain => chain.All(double.IsInteger)))
            (up.MinimumMajorStep, up.MinimumRange) = (1, 2.4);
        foreach ((double[] chain, string colour) in chains.Zip(Colours))
        {
            var line = new LineSeries { Color = OxyColor.FromAColor(190, OxyColor.Parse(colour)), StrokeThickness = 1 };
            line.Points.AddRange(Outline(chain));
            line.EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy;
            plot.Series.Add(line);
        }
        return Export(plot);
    }

    /// <summary>The distribution of a whole number, stacked by chain so that disagreement shows.</summary>
    public Html Histogram(IReadOnlyList<double[]> chains)
    {
        (double least, double most) = (chains.Min(chain => chain.Min()), chains.Max(chain => chain.Max()));
        double step = Math.Ceiling((most - least + 1) / MostBars), draws = chains.Sum(chain => (double)chain.Length);
        PlotModel plot = Frame(out LinearAxis across, out LinearAxis up);
        (across.MinimumMajorStep, across.Minimum, across.Maximum) = (1, Math.Max(least - 2.5, -0.5), most + step + 1.5);
        (up.Minimum, up.LabelFormatter, across.IntervalLength) = (0, value => $"{100 * value:0.#}%", 32);
        var bars = new RectangleBarSeries { StrokeThickness = 0 };
        var heights = new double[MostBars];
        for (int chain = 0; chain < Math.Min(chains.Count, Colours.Count + 1); chain++)
        {
            bool own = chain < Colours.Count;
            IEnumerable<double> values = own ? chains[chain] : chains.Skip(chain).SelectMany(rest => rest);
            foreach ((int bar, int count) in values.CountBy(value => (int)((value - least) / step)))
            {
                double left = least + bar * step - 0.5, bottom = heights[bar];
                bars.Items.Add(new RectangleBarItem(
                    left + 0.08 * step, bottom, left + 0.92 * step, heights[bar] += count / draws)
                {
                    Color = own ? OxyColor.Parse(Colours[chain]) : Ink,
                });
            }
        }
        plot.Series.Add(bars);
        return Export(plot);
    }

    /// <summary>Points in the colours of their groups; those of group −1 are grey.</summary>
    public Html Scatter(IEnumerable<(double X, double Y, int Group)> points)
    {
        PlotModel plot = Frame(out LinearAxis across, out _);
        (across.MinimumPadding, across.MaximumPadding) = (0.03, 0.03);
        foreach (var group in points.GroupBy(point => point.Group, point => new ScatterPoint(point.X, point.Y)))
        {
            OxyColor colour = OxyColor.FromAColor(150, group.Key < 0 ? Ink : OxyColor.Parse(Colours[group.Key]));
            var dots = new ScatterSeries { MarkerType = MarkerType.Circle, MarkerSize = 1.8, MarkerFill = colour };
            dots.Points.AddRange(group);
            plot.Series.Add(dots);
        }
        return Export(plot);
    }

    /// <summary>The lowest and highest draw of each stretch, so that thinning hides no excursion.</summary>
    private static IEnumerable<DataPoint> Outline(double[] chain) => chain
        .Select((value, draw) => new DataPoint(draw + 1, value))
        .Chunk((chain.Length + Buckets - 1) / Buckets)
        .SelectMany(stretch =>
            new[] { stretch.MinBy(point => point.Y), stretch.MaxBy(point => point.Y) }.OrderBy(point => point.X));

    private static PlotModel Frame(out LinearAxis across, out LinearAxis up)
    {
        static LinearAxis Axis(AxisPosition position, double spacing) => new()
        {
            Position = position,
            IntervalLength = spacing,
            TickStyle = TickStyle.None,
            LabelFormatter = value => Math.Abs(value) is >= 1000 and < 1e12 ? $"{value:#,0.##}" : $"{value:g7}",
        };
        (across, up) = (Axis(AxisPosition.Bottom, 60), Axis(AxisPosition.Left, 26));
        (up.MajorGridlineStyle, up.MajorGridlineColor, up.MinimumPadding, up.MaximumPadding) =
            (LineStyle.Solid, Grid, 0.05, 0.05);
        return new PlotModel
        {
            Axes = { across, up },
            DefaultFont = "Arial",
            DefaultFontSize = 11,
            TextColor = Ink,
            PlotAreaBorderColor = Ink,
            PlotAreaBorderThickness = new OxyThickness(0, 0, 0, 1),
            Padding = new OxyThickness(2, 6, 14, 4),
        };
    }

    /// <summary>OxyPlot numbers every plot's clip paths from 1, and on one page they would clip each other.</summary>
    private Html Export(PlotModel plot)
    {
        MakeRoomForLabels(plot);
        string svg = SvgExporter.ExportToString(plot, Width, Height, isDocument: false);
        svg = ClipName().Replace(svg, $"{name}{++drawn}-$0");
        svg = Coordinates().Replace(svg, match => SurplusDigits().Replace(match.Value, ""));
        string content = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];
        return $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="plot">{Html.Trusted(content)}""";
    }

    /// <summary>OxyPlot measures text in a narrower font than browsers use, which would cut the labels off.</summary>
    private static void MakeRoomForLabels(PlotModel plot)
    {
        SvgExporter.ExportToString(plot, Width, Height, isDocument: false);
        Axis up = plot.DefaultYAxis;
        up.GetTickValues(out IList<double> labelled, out _, out _);
        int longest = labelled.Select(value => up.FormatValue(value).Length).Append(1).Max();
        plot.PlotMargins = new OxyThickness(8 + 6.5 * longest, double.NaN, double.NaN, double.NaN);
    }

    [GeneratedRegex(@"clipPath\d+")]
    private static partial Regex ClipName();

    [GeneratedRegex("points=\"[^\"]*\"")]
    private static partial Regex Coordinates();

    [GeneratedRegex(@"(?<=\.\d)\d+")]
    private static partial Regex SurplusDigits();
}

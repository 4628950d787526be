using System.Text.Json.Nodes;

namespace CrmCore.Report;

internal sealed class FactorView(FactorFit fit, ReportOptions options) : FitView(fit, options.CheckedFor(fit.Data.Rows))
{
    private const int MostNamed = 8;

    private readonly double[,] loadings = fit.Loadings();
    private readonly IReadOnlyList<string> names = fit.LoadingNames;

    public override string Noun => "factor";

    protected override string DataSize => Words.Shape(fit.Data.Rows, fit.Data.Columns.Count);

    /// <summary>A line for each type, with its columns.</summary>
    public static IEnumerable<string> TypeLines(MixedTable table, IReadOnlyList<ColumnType> types) =>
        from named in table.Columns.Zip(types)
        group Words.Shorten(named.First.Name, 24) by named.Second into alike
        orderby alike.Key
        let more = alike.Count() - MostNamed
        select $"  {Words.Spelling(alike.Key),-8}  {string.Join(", ", alike.Take(MostNamed))}"
            + (more > 0 ? $" and {more:N0} more" : "");

    public string Strongest(int factor) => string.Join(", ", Enumerable.Range(0, names.Count)
        .OrderByDescending(latent => Math.Abs(loadings[factor, latent]))
        .Take(3)
        .Select(latent => $"{Words.Shorten(names[latent], 24)} {loadings[factor, latent]:+0.00;-0.00}"));

    public override IEnumerable<string> Remarks() => fit.IsAxis.Contains(true)
        ? ["An axis is a principal direction of factors that rotate freely: trust what the axes span together."]
        : [];

    public override Html Answer()
    {
        var sections = new FactorSections(fit, loadings, names);
        return Reliable.Count == 0
            ? Html.Of($"""
                <section><h2>Reliable factors</h2><p>No factor is in most draws of every chain.</p></section>
                {sections.Columns()}
                """)
            : Html.Of($"{sections.Loadings(Strongest)}{sections.Scores()}{sections.Columns()}");
    }

    protected override void AddSettings(JsonObject settings)
    {
        FactorModel model = fit.Model;
        settings["mass"] = model.Mass;
        settings["noise_sd"] = model.NoiseSd;
        settings["feature_sd"] = model.FeatureSd;
        settings["concentration"] = model.Concentration;
        settings["offset"] = model.Offset;
        settings["standardize"] = model.Standardize;
        settings["imputations"] = model.Imputations;
    }
}

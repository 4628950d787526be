using System.Text.Json.Nodes;

namespace CrmCore.Report;

internal sealed class FeatureView : FitView
{
    private readonly FeatureFit fit;

    public FeatureView(FeatureFit fit, ReportOptions options)
        : base(fit, options.CheckedFor(fit.Rows))
    {
        this.fit = fit;
        if (options.ImageShape is var (height, width) && (height < 1 || (long)height * width != fit.Columns))
            throw new ArgumentException($"A picture of {height} × {width} does not fit {fit.Columns} columns.");
    }

    public override string Noun => "feature";

    protected override string DataSize => Words.Shape(fit.Rows, fit.Columns);

    public static IReadOnlyList<string> ColumnNames(FeatureFit fit) =>
        fit.ColumnNames ?? Words.Numbered("column", fit.Columns);

    public static void Describe(FeatureModel model, JsonObject settings)
    {
        settings["prior"] = Words.Spelling(model.Prior);
        settings["counts"] =
            Words.Spelling(model.Counts ?? (model.Prior == PriorKind.Beta ? CountKind.Bernoulli : CountKind.Poisson));
        settings["likelihood"] = Words.Spelling(model.Likelihood);
        settings["representation"] = model.Representation is { } series ? Words.Spelling(series) : null;
        settings["mass"] = model.Mass;
        settings["noise_sd"] = model.NoiseSd;
        settings["feature_sd"] = model.FeatureSd;
        settings["concentration"] = model.Concentration;
        settings["discount"] = model.Discount;
        settings["r"] = model.R;
    }

    /// <summary>A feature in the units that the model saw, in which its columns can be compared.</summary>
    public double[] Comparable(double[] feature) => [.. feature.Zip(fit.ColumnUnits, (cell, unit) => cell / unit)];

    /// <summary>The columns that a feature changes most, in the units that they are ranked in.</summary>
    public string Strongest(double[] comparable, int count) => string.Join(", ", comparable
        .Zip(ColumnNames(fit), (change, name) => (Change: change, Name: Words.Shorten(name, 24)))
        .OrderByDescending(cell => Math.Abs(cell.Change))
        .Take(count)
        .Select(cell => $"{cell.Name} {(cell.Change > 0 ? "+" : "")}{cell.Change:g3}"
            + (fit.Model.Standardize ? " sd" : "")));

    public override IEnumerable<string> Remarks() => fit.TruncationLoss is { } loss
        ? [$"The prior probability that truncating at {fit.Options.Truncate} atoms loses one is {loss:g3}."]
        : [];

    public override Html Answer()
    {
        if (Reliable.Count == 0)
            return $"<section><h2>Reliable features</h2><p>No feature is in most draws of every chain.</p></section>";
        Html Caption(int feature) => $"""
            <small>{Words.Percent(Reliable[feature].Share)}</small>{ReportPage.Bar(Reliable[feature].Share)}
            {Support(Reliable[feature])}
            """;
        var section = new FeatureSection(this, ColumnNames(fit), Reliable.Count, fit.ConsensusFeature, Caption);
        return $"""
            <section id="reliable">
            {section.Render("Reliable features", $"What each adds to a row{Units}, with its share of the fit.")}
            </section>
            """;
    }

    public override Html Details()
    {
        if (fit.FeatureCount == 0)
            return $"<section><h2>The best draw</h2><p>No row has a feature in it.</p></section>";
        (IReadOnlyList<int> usage, IReadOnlyList<int> others) = (fit.Usage, fit.FoundByOtherChains);
        Html Caption(int feature) => $"""
            <small>{Words.Count(usage[feature], "row")}</small>{ReportPage.Bar((double)usage[feature] / fit.Rows)}
            {Agreement(others[feature])}
            """;
        var section = new FeatureSection(this, ColumnNames(fit), fit.FeatureCount, fit.Feature, Caption);
        return $"""
            <section><details><summary>The {Words.Count(fit.FeatureCount, Noun)} of the best draw</summary>
            {section.Render("The best draw", $"One draw, reliable or not: what each feature adds to a row{Units}.")}
            </details></section>
            """;
    }

    private string Units => fit.Model.Standardize ? ", in sds of the column" : "";

    protected override void AddSettings(JsonObject settings)
    {
        FeatureModel model = fit.Model;
        Describe(model, settings);
        settings["mass_prior"] = model.Mass is null ? new JsonArray(model.MassPriorShape, model.MassPriorRate) : null;
        settings["offset"] = model.Offset;
        settings["standardize"] = model.Standardize;
    }
}

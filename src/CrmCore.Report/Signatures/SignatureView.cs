using System.Text.Json.Nodes;

namespace CrmCore.Report;

internal sealed class SignatureView : FitView
{
    private readonly SignatureFit fit;
    private readonly double[] background;

    public SignatureView(SignatureFit fit, ReportOptions options)
        : base(fit, options.CheckedFor(fit.RowCount))
    {
        (this.fit, Names) = (fit, fit.Names);
        Columns = fit.ColumnNames ?? Words.Numbered("column", fit.ColumnCount);
        Rows = [.. Enumerable.Range(0, fit.RowCount).Select(fit.Row)];
        background = new double[fit.ColumnCount];
        for (int signature = 0; signature < Reliable.Count; signature++)
        {
            foreach ((int column, double entry) in fit.Signature(signature).Index())
                background[column] += entry / Reliable.Count;
        }
        double[] cosines = [.. Rows.Where(row => row.Total > 0).Select(row => row.Cosine).Order()];
        MedianCosine = cosines.Length == 0 ? double.NaN : cosines[cosines.Length / 2];
    }

    public override string Noun => "signature";

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<string> Columns { get; }

    public Attribution[] Rows { get; }

    /// <summary>Of the rows that have counts; NaN until the run is finished.</summary>
    public double MedianCosine { get; }

    protected override string DataSize => Words.Shape(fit.RowCount, fit.ColumnCount);

    /// <summary>The rows that more likely have the signature than not.</summary>
    public int RowsWith(int signature) => Rows.Count(row => row.Presence[signature] > 0.5);

    /// <summary>
    /// The columns that add most to a signature's divergence from the mean one. Its largest would be the same few
    /// genes in every program. For substitutions, and for a lone signature, they are the largest.
    /// </summary>
    public int[] TopColumns(int signature, int count)
    {
        double[] profile = fit.Signature(signature);
        bool bySize = fit.SubstitutionTypes is not null || Reliable.Count == 1;
        double Score(int column) => bySize || profile[column] == 0
            ? profile[column]
            : profile[column] * Math.Log(profile[column] / background[column]);
        return [.. Enumerable.Range(0, profile.Length).OrderByDescending(Score).Take(count)];
    }

    public string[] TopColumnNames(int signature, int count) =>
        Array.ConvertAll(TopColumns(signature, count), column => Columns[column]);

    public string RowName(int row) => Options.RowLabels?[row] ?? $"Row {row + 1}";

    public override IEnumerable<string> Remarks()
    {
        if (fit.Model.Known is { } catalogue)
        {
            int known = Enumerable.Range(0, Reliable.Count).Count(fit.IsKnown);
            yield return $"Known and reliable: {known:N0} of the catalogue's {catalogue.Names.Count:N0}."
                + (fit.Model.OnlyKnown ? "" : $" New: {Reliable.Count - known:N0}.");
        }
        if (Reliable.Count > 0 && !double.IsNaN(MedianCosine))
            yield return $"The median row is reconstructed with a cosine of {MedianCosine:F3}.";
    }

    public override Html Answer() => new SignatureSection(this, fit).Answer();

    protected override void AddSettings(JsonObject settings)
    {
        SignatureModel model = fit.Model;
        settings["mass"] = model.Mass;
        settings["concentration"] = model.Concentration;
        settings["word_prior"] = model.WordPrior;
        settings["dispersion"] = model.Dispersion;
        settings["weight_shape"] = model.WeightShape;
        settings["weight_mean"] = model.WeightMean;
        settings["known"] = model.Known?.Names.Count;
        settings["only_known"] = model.OnlyKnown;
    }
}

namespace CrmCore.Native;

internal sealed class HostSignatures() : HostModel<SignatureFit>("signatures", "signature")
{
    private static readonly Dictionary<string, Func<Attribution, double[]>> RowFields = new()
    {
        ["exposures"] = row => row.Exposures,
        ["lower"] = row => row.Lower,
        ["upper"] = row => row.Upper,
        ["presence"] = row => row.Presence,
    };

    public override Sampler Configure(Settings settings)
    {
        var usual = new SignatureModel();
        var model = new SignatureModel
        {
            Mass = settings.Real("mass"),
            Concentration = settings.Real("concentration") ?? usual.Concentration,
            WordPrior = settings.Real("word_prior"),
            Dispersion = settings.Real("dispersion"),
            WeightShape = settings.Real("weight_shape") ?? usual.WeightShape,
            WeightMean = settings.Real("weight_mean"),
            Known = Catalogue(settings.Handle("known"), settings.List("known_name")),
            OnlyKnown = settings.Flag("only_known") ?? usual.OnlyKnown,
        };
        return (data, options, progress) => model.Fit(Handles.Counts(data), options, progress, progress.Token);
    }

    protected override IEnumerable<string> SettingsOf(SignatureFit fit)
    {
        SignatureModel model = fit.Model;
        return Settings.Spell(
            ("mass", model.Mass), ("concentration", model.Concentration), ("word_prior", model.WordPrior),
            ("dispersion", model.Dispersion), ("weight_shape", model.WeightShape), ("weight_mean", model.WeightMean),
            ("only_known", model.OnlyKnown));
    }

    protected override SignatureFit Resume(
        SignatureFit fit, ulong data, ResumeOptions options, HostProgress progress) =>
        fit.Resume(Handles.Counts(data), options, progress, progress.Token);

    protected override Resource Apply(SignatureFit fit, ulong data, string? result, Application application)
    {
        if (result is not (null or "cosines") && !RowFields.ContainsKey(result))
            throw NoSuchResult(result, string.Join(", ", RowFields.Keys.Append("cosines")));
        CountMatrix counts = Handles.Counts(data);
        var match = fit.MatchColumns(counts);
        IReadOnlyList<Attribution> rows =
            application.AtOnce(counts.Rows, (threads, stop) => fit.Apply(counts, threads, stop));
        Resource fields = application.Result(match.Matched == Math.Max(counts.Columns, fit.ColumnCount)
            ? []
            : [$"Unknown columns were skipped, and absent ones are 0: {match.Describe("the new counts", "the fit")}"]);
        DescribeRows(fit, counts.Rows, row => rows[row], fields);
        return fields;
    }

    protected override void Describe(SignatureFit fit, Resource fields)
    {
        Dictionary<string, Func<Matrix>> numbers = fields.Numbers;
        SignatureCatalogue? known = fit.Model.Known;
        numbers["active"] = () => Matrix.Of(fit.Consensus.Count);
        numbers["rows"] = () => Matrix.Of(fit.RowCount);
        numbers["columns"] = () => Matrix.Of(fit.ColumnCount);
        numbers["signatures"] = () => Matrix.OfRows(fit.Consensus.Count, fit.ColumnCount, fit.Signature);
        numbers["known"] = () => Matrix.OfRows(known?.Names.Count ?? 0, fit.ColumnCount, row => known!.Signature(row));
        fields.Texts["names"] = () => fit.ColumnNames ?? [];
        fields.Texts["signature_names"] = () => fit.Names;
        fields.Texts["known_names"] = () => known?.Names ?? [];

        var rows = new Lazy<Attribution[]>(() => [.. Enumerable.Range(0, fit.RowCount).Select(fit.Row)]);
        DescribeRows(fit, fit.RowCount, row => rows.Value[row], fields);
    }

    private static void DescribeRows(SignatureFit fit, int rows, Func<int, Attribution> rowAt, Resource fields)
    {
        foreach ((string name, Func<Attribution, double[]> field) in RowFields)
            fields.Numbers[name] = () => Matrix.OfRows(rows, fit.Consensus.Count, row => field(rowAt(row)));
        fields.Numbers["cosines"] = () => Matrix.OfRows(rows, 1, row => [rowAt(row).Cosine]);
    }

    private static SignatureCatalogue? Catalogue(ulong? handle, string[]? names)
    {
        if (handle is null)
            return names is null ? null : throw new ArgumentException("known_name is given, but known is not.");
        Table table = Handles.Table(handle.Value);
        IEnumerable<int> rows = Enumerable.Range(0, table.Rows), columns = Enumerable.Range(0, table.Columns);
        return new SignatureCatalogue(
            names ?? [.. rows.Select(row => $"known_{row + 1}")],
            [.. rows.Select(row => columns.Select(column => table[row, column]).ToArray())],
            table.ColumnNames);
    }
}

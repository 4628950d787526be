namespace CrmCore.Native;

internal sealed class HostFactors() : HostModel<FactorFit>("factors", "factor")
{
    public override Sampler Configure(Settings settings)
    {
        var usual = new FactorModel();
        var model = new FactorModel
        {
            Mass = settings.Real("mass"),
            Concentration = settings.Real("concentration") ?? usual.Concentration,
            NoiseSd = settings.Real("noise_sd"),
            FeatureSd = settings.Real("feature_sd"),
            Offset = settings.Flag("offset") ?? usual.Offset,
            Standardize = settings.Flag("standardize") ?? usual.Standardize,
            Imputations = settings.Whole("imputations") ?? usual.Imputations,
            Types = (settings.List("types") ?? []).Select(TypeOfColumn).ToDictionary(),
        };
        return (data, options, progress) => model.Fit(Handles.MixedTable(data), options, progress, progress.Token);
    }

    protected override IEnumerable<string> SettingsOf(FactorFit fit)
    {
        FactorModel model = fit.Model;
        return Settings.Spell(
            [
                ("mass", model.Mass), ("concentration", model.Concentration), ("noise_sd", model.NoiseSd),
                ("feature_sd", model.FeatureSd), ("offset", model.Offset), ("standardize", model.Standardize),
                ("imputations", model.Imputations),
                .. model.Types.Select(type => ("types", (object?)$"{type.Key}={Setting.Spelling(type.Value)}")),
            ]);
    }

    /// <summary>The fit holds its table, so the data is needed only to be checked.</summary>
    protected override FactorFit Resume(FactorFit fit, ulong data, ResumeOptions options, HostProgress progress)
    {
        static IEnumerable<string?> Cells(MixedTable table) =>
            table.Columns.SelectMany(column => column.Values.ToArray().Select(column.Spell));
        return data == 0 || Cells(Handles.MixedTable(data)).SequenceEqual(Cells(fit.Data))
            ? fit.Resume(options, progress, progress.Token)
            : throw new ArgumentException("The data has changed since the run began.");
    }

    protected override Resource Apply(FactorFit fit, ulong data, string? result, Application application)
    {
        if (result == "reconstructed")
            return Reconstruct(fit, Handles.Table(data), application.Result([]));
        if (result is not (null or "scores" or "completed" or "missing" or "imputations"))
            throw NoSuchResult(result, "scores, completed, missing, imputations, reconstructed");

        MixedTable? given = data == 0 ? null : Named(Handles.MixedTable(data), fit);
        FactorRows rows = given is null ? fit.Rows : application.AtOnce(given.Rows, (_, _) => fit.Apply(given));
        Resource fields = application.Result(given is null ? [] : rows.Warnings);
        DescribeRows(() => rows, fields);
        DescribeLevels(rows.Data, fields);
        if (application.Imputations is { } count)
        {
            double[][] draws = [.. rows.Imputations(count).Select(table =>
                rows.Filled.Select(cell => table.Columns[cell.Column].Values[cell.Row]).ToArray())];
            fields.Numbers["imputations"] = () => Matrix.Of(draws, rows.Filled.Count);
        }
        return fields;
    }

    protected override void Describe(FactorFit fit, Resource fields)
    {
        Dictionary<string, Func<Matrix>> numbers = fields.Numbers;
        numbers["active"] = () => Matrix.Of(fit.FactorCount);
        numbers["rows"] = () => Matrix.Of(fit.Data.Rows);
        numbers["columns"] = () => Matrix.Of(fit.Data.Columns.Count);
        numbers["cells"] = () => Cells(fit.Data);
        numbers["loadings"] = () => Matrix.Of(fit.Loadings());
        numbers["usage"] = () => Matrix.Of(fit.Usage);
        numbers["is_axis"] = () => Matrix.Of(fit.IsAxis.Select(isAxis => isAxis ? 1 : 0).ToArray());
        numbers["explained"] = () => Matrix.Of(fit.ExplainedShares);
        fields.Texts["names"] = () => HasNames(fit.Data) ? fit.Data.Columns.Select(column => column.Name) : [];
        fields.Texts["types"] = () => fit.Types.Select(type => Setting.Spelling(type));
        fields.Texts["loading_names"] = () => fit.LoadingNames;
        DescribeRows(() => fit.Rows, fields);
        DescribeLevels(fit.Data, fields);
    }

    private static Resource Reconstruct(FactorFit fit, Table scores, Resource fields)
    {
        var cells = new double[scores.Rows, scores.Columns];
        for (int row = 0; row < scores.Rows; row++)
        {
            for (int column = 0; column < scores.Columns; column++)
                cells[row, column] = scores[row, column];
        }
        MixedTable table = fit.Reconstruct(cells);
        DescribeLevels(table, fields);
        fields.Numbers["reconstructed"] = () => Cells(table);
        return fields;
    }

    private static void DescribeRows(Func<FactorRows> rows, Resource fields)
    {
        fields.Numbers["scores"] = () => Matrix.Of(rows().Scores());
        fields.Numbers["completed"] = () => Cells(rows().Completed());
        fields.Numbers["missing"] = () => Matrix.Of(
            [.. rows().Filled.Select(cell =>
                new[] { cell.Row, cell.Column, cell.Value, cell.Lower, cell.Upper, cell.Probability })],
            6);
    }

    private static void DescribeLevels(MixedTable table, Resource fields)
    {
        fields.Numbers["level_counts"] = () =>
            Matrix.Of(table.Columns.Select(column => column.Levels?.Count ?? 0).ToArray());
        fields.Texts["levels"] = () => table.Columns.SelectMany(column => column.Levels ?? []);
    }

    private static Matrix Cells(MixedTable table) => new(table.Rows, table.Columns.Count, (row, cells) =>
    {
        for (int column = 0; column < cells.Length; column++)
            cells[column] = table.Columns[column].Values[row];
    });

    private static KeyValuePair<string, ColumnType> TypeOfColumn(string setting)
    {
        int at = setting.LastIndexOf('=');
        if (at <= 0)
            throw new ArgumentException($"types must be of the form COLUMN=TYPE, but is '{setting}'.");
        string column = setting[..at];
        return new(column, Setting.Choice<ColumnType>(setting[(at + 1)..], $"type of column '{column}'")!.Value);
    }

    /// <summary>Columns without names are called by their numbers.</summary>
    private static bool HasNames(MixedTable table) =>
        table.Columns.Index().Any(column => column.Item.Name != $"{column.Index + 1}");

    /// <summary>Unless both have names, new columns take the fit's by position.</summary>
    private static MixedTable Named(MixedTable table, FactorFit fit)
    {
        if (HasNames(table) && HasNames(fit.Data))
            return table;
        ColumnMatch.Places(fit.Data.Columns.Count, null, table.Columns.Count, null);
        return new MixedTable(table.Columns.Zip(fit.Data.Columns, (column, fitted) =>
            new MixedColumn(fitted.Name, column.Values.ToArray(), column.Levels, column.IsOrdered)));
    }
}

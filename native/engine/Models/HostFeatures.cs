namespace CrmCore.Native;

internal sealed class HostFeatures() : HostModel<FeatureFit>("features", "feature")
{
    public override Sampler Configure(Settings settings)
    {
        var usual = new FeatureModel();
        var model = new FeatureModel
        {
            Mass = settings.Real("mass"),
            NoiseSd = settings.Real("noise_sd"),
            FeatureSd = settings.Real("feature_sd"),
            Concentration = settings.Real("concentration") ?? usual.Concentration,
            Discount = settings.Real("discount") ?? usual.Discount,
            R = settings.Real("r"),
            MassPriorShape = settings.Real("mass_prior_shape") ?? usual.MassPriorShape,
            MassPriorRate = settings.Real("mass_prior_rate") ?? usual.MassPriorRate,
            Offset = settings.Flag("offset") ?? usual.Offset,
            Standardize = settings.Flag("standardize") ?? usual.Standardize,
            Prior = settings.Choice<PriorKind>("prior") ?? usual.Prior,
            Counts = settings.Choice<CountKind>("counts"),
            Representation = settings.Choice<Representation>("representation"),
            Likelihood = settings.Choice<TableLikelihood>("likelihood") ?? usual.Likelihood,
        };
        return (data, options, progress) => model.Fit(Handles.Table(data), options, progress, progress.Token);
    }

    protected override IEnumerable<string> SettingsOf(FeatureFit fit)
    {
        FeatureModel model = fit.Model;
        return Settings.Spell(
            ("mass", model.Mass), ("noise_sd", model.NoiseSd), ("feature_sd", model.FeatureSd),
            ("concentration", model.Concentration), ("discount", model.Discount), ("r", model.R),
            ("mass_prior_shape", model.MassPriorShape), ("mass_prior_rate", model.MassPriorRate),
            ("offset", model.Offset), ("standardize", model.Standardize), ("prior", model.Prior),
            ("counts", model.Counts), ("representation", model.Representation), ("likelihood", model.Likelihood));
    }

    protected override FeatureFit Resume(FeatureFit fit, ulong data, ResumeOptions options, HostProgress progress) =>
        fit.Resume(Handles.Table(data), options, progress, progress.Token);

    protected override Resource Apply(FeatureFit fit, ulong data, string? result, Application application)
    {
        Table table = Handles.Table(data);
        int[] places = ColumnMatch.Places(fit.Columns, fit.ColumnNames, table.Columns, table.ColumnNames);
        double[] Cells(int row) => Array.ConvertAll(places, column => table[row, column]);
        double[][] CountsAndFitted(int row)
        {
            (double[] counts, double[] fitted) = fit.Apply(Cells(row));
            return [counts, fitted];
        }
        return result switch
        {
            null or "counts" or "fitted" =>
                application.Over(table.Rows, CountsAndFitted, ("counts", fit.FeatureCount), ("fitted", fit.Columns)),
            "consensus_counts" =>
                application.Over(table.Rows, row => [fit.ApplyConsensus(Cells(row))], (result, fit.Consensus.Count)),
            _ => throw NoSuchResult(result, "counts, fitted, consensus_counts"),
        };
    }

    protected override void Describe(FeatureFit fit, Resource fields)
    {
        Dictionary<string, Func<Matrix>> numbers = fields.Numbers;
        numbers["active"] = () => Matrix.Of(fit.FeatureCount);
        numbers["rows"] = () => Matrix.Of(fit.Rows);
        numbers["columns"] = () => Matrix.Of(fit.Columns);
        numbers["features"] = () => Matrix.OfRows(fit.FeatureCount, fit.Columns, fit.Feature);
        numbers["offset"] = () => Matrix.Of(fit.Offset);
        numbers["counts"] = () => Matrix.OfCounts(fit.Rows, fit.FeatureCount, fit.Count);
        numbers["usage"] = () => Matrix.Of(fit.Usage);
        numbers["fitted"] = () => Matrix.OfRows(fit.Rows, fit.Columns, fit.Fitted);
        numbers["found_by_other_chains"] = () => Matrix.Of(fit.FoundByOtherChains);
        numbers["consensus_features"] = () => Matrix.OfRows(fit.Consensus.Count, fit.Columns, fit.ConsensusFeature);
        numbers["consensus_counts"] = () => Matrix.OfRows(fit.Rows, fit.Consensus.Count, fit.ConsensusCounts);
        fields.Texts["names"] = () => fit.ColumnNames ?? [];
    }
}

using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// A feature model as it applies to one table: the table's shape and scale, and the priors that follow.
/// </summary>
internal sealed record FeatureSetup(
    IFeatureSettings Model, int Rows, IReadOnlyList<string>? ColumnNames, ColumnScaling Scaling,
    IReadOnlyList<string> Warnings)
    : IRunModel
{
    public const string KindName = "features";

    public string Kind => KindName;

    public string AtomsName => "features";

    public string SharedOut => "the fitted variation";

    public int Columns => Scaling.Centres.Length;

    /// <summary>
    /// A run that began in format version 1 has the drawn traits or filled-in cells in its log joint density. It goes
    /// on so, or its later draws would not compare with its earlier ones.
    /// </summary>
    public bool ScoresDrawnValues { get; private init; }

    public bool LearnsNoise => Model.Likelihood == TableLikelihood.Gaussian && Model.NoiseSd is null;

    public IReadOnlyList<string> Variables { get; } =
    [
        .. DrawColumns.Leading,
        .. Model.Mass is null ? ["mass"] : Array.Empty<string>(),
        .. Model.Likelihood == TableLikelihood.Gaussian && Model.NoiseSd is null ? ["noise_sd"] : Array.Empty<string>(),
        .. Model.FeatureSd is null ? ["feature_sd"] : Array.Empty<string>(),
    ];

    /// <summary>As many as fit in about 20 kB a feature.</summary>
    public int SpacedDraws => (int)Math.Clamp(20_000 / (8L * TileGrid.TilesFor(Rows) + 8L * Columns), 5, 500);

    /// <summary>
    /// What a chain of a default run may spend. Real tables have about as many features as columns, or more; a sweep of
    /// the smallest still has a fixed cost; and the general engine's cost several times the vector path's.
    /// </summary>
    public double AffordableSweeps =>
        (Model.HasFastPath ? 1.2e9 : 1e8) / Math.Max((Rows + 100.0) * Math.Pow(Columns + 8.0, 1.5), 10_000);

    public Hyperparameters Initial =>
        new(Model.Mass ?? 1, Model.NoiseSd ?? Scaling.Spread / 2, Model.FeatureSd ?? Scaling.Spread);

    /// <summary>The prior sd of the offset, around the column means.</summary>
    public double OffsetSd => 10 * Scaling.Spread;

    public GammaPrior MassPrior => new(Model.MassPriorShape, Model.MassPriorRate);

    /// <summary>
    /// Nearly flat in log σ down to a small fraction of the spread. The floor grows with the table, so that data
    /// without noise cannot drive σ to where the traits' precision matrix is singular in floating point.
    /// </summary>
    public GammaPrior NoisePrecisionPrior => new(0.1, (1e-5 + 1e-9 * Rows * Columns) * Scaling.Spread * Scaling.Spread);

    /// <summary>Firmer, since with few features it must keep σ₀ away from 0, where features cannot be seen.</summary>
    public GammaPrior FeaturePrecisionPrior => new(2, Scaling.Spread * Scaling.Spread / 2);

    /// <exception cref="ArgumentException">A setting is out of range, or the table does not suit the model.</exception>
    public static FeatureSetup For(IFeatureSettings model, Table table, Ranks ranks)
    {
        ArgumentNullException.ThrowIfNull(table);
        model.Check();
        var moments = ColumnMoments.Of(table, ranks);
        if (model.Likelihood != TableLikelihood.Gaussian)
            return new FeatureSetup(model, table.Share.Total, table.ColumnNames, ColumnScaling.None(table.Columns), []);

        string? warning = model.Standardize ? null : moments.ScaleWarning(table.ColumnNames);
        var scaling = ColumnScaling.For(moments, model.Offset, model.Standardize);
        return new FeatureSetup(model, table.Share.Total, table.ColumnNames, scaling, warning is null ? [] : [warning]);
    }

    public IFeatureChain CreateChain(Table table, ChainContext context) =>
        Model.HasFastPath
            ? new GaussianChain(this, table, context, new FeatureMachinery())
            : new TableChain(this, table, context);

    /// <summary>Writes the learned hyperparameters after the leading variables.</summary>
    public void RecordLearned(Hyperparameters now, Span<double> values)
    {
        int next = DrawColumns.Leading.Count;
        if (Model.Mass is null)
            values[next++] = now.Mass;
        if (LearnsNoise)
            values[next++] = now.NoiseSd;
        if (Model.FeatureSd is null)
            values[next] = now.FeatureSd;
    }

    /// <summary>The prior density of the logarithms of the learned hyperparameters.</summary>
    public double LogPrior(Hyperparameters now) =>
        (Model.Mass is null ? MassPrior.LogDensityOfLog(now.Mass) : 0)
        + (LearnsNoise ? NoisePrecisionPrior.LogDensityOfLog(1 / now.NoiseVariance) : 0)
        + (Model.FeatureSd is null ? FeaturePrecisionPrior.LogDensityOfLog(1 / now.FeatureVariance) : 0);

    public ISnapshot ReadSnapshot(StateReader reader) => FeatureSnapshot.Read(reader, Rows, Columns);

    public void Write(StateWriter writer)
    {
        Model.Write(writer);
        writer.Write(Rows);
        Scaling.Write(writer);
        writer.WriteTexts(ColumnNames);
        writer.WriteTexts(Warnings);
        new Fields().Add("scores-drawn-values", ScoresDrawnValues).Write(writer);
    }

    /// <summary>Reads what follows the model's settings.</summary>
    public static FeatureSetup Read(StateReader reader, IFeatureSettings model)
    {
        model.Check();
        int rows = reader.ReadInt32(1, int.MaxValue, "number of rows");
        var scaling = ColumnScaling.Read(reader);
        string[]? names = reader.ReadTexts();
        StateReader.Check(names is null || names.Length == scaling.Centres.Length, "list of column names");
        return new FeatureSetup(model, rows, names, scaling, reader.ReadTexts() ?? [])
        {
            ScoresDrawnValues = reader.Version == 1 || Fields.Read(reader).Get<byte>("scores-drawn-values", 0) != 0,
        };
    }
}

using CrmCore.Factors;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// A fitted <see cref="FactorModel"/>. Its factors are the reliable ones, numbered from 0 with the largest first, as in
/// <see cref="ModelFit.Consensus"/>. It holds the table, and is safe on any number of threads.
/// </summary>
public sealed class FactorFit : ModelFit
{
    private readonly Lazy<FactorConsensus> consensus;
    private readonly Lazy<FactorRows> fitted;

    internal FactorFit(RunRecord run)
        : base(run)
    {
        Setup = (FactorSetup)run.Model;
        consensus = new(() => new FactorConsensus(Setup.Design, Data.Rows, SpacedByChain<FactorSnapshot>()));
        fitted = new(() => RowsOf(
            Data,
            new RowInference(Setup.Design, Setup.Coded, Seed, Options.ThreadCount),
            [.. Snapshots.Select(draw => draw.Filled)],
            Setup.Notes));
    }

    /// <summary>The settings that were fitted.</summary>
    public FactorModel Model => (FactorModel)Setup.Model;

    /// <summary>The table that was fitted.</summary>
    public MixedTable Data => Setup.Data;

    /// <summary>Each column's type, as given or detected.</summary>
    public IReadOnlyList<ColumnType> Types => [.. Setup.Design.Codings.Select(coding => coding.Type)];

    /// <summary>The number of reliable factors.</summary>
    public int FactorCount => Factors.Length;

    /// <summary>
    /// The columns of <see cref="Loadings"/>: each modelled column's name, and <c>name=level</c> in a category.
    /// </summary>
    public IReadOnlyList<string> LoadingNames =>
    [
        .. Data.Columns.Zip(Setup.Design.Codings).SelectMany(each => each.Second.IsCategory
            ? each.Second.Values.Select(level => $"{each.First.Name}={each.First.Spell(level)}")
            : Enumerable.Repeat(each.First.Name, each.Second.Latents)),
    ];

    /// <summary>The share of the rows that have each factor.</summary>
    public IReadOnlyList<double> Usage => [.. Factors.Select(factor => factor.Usage)];

    /// <summary>
    /// Whether each factor is a principal axis of several that rotate into one another. Trust what such factors span
    /// together, but not the direction of any one.
    /// </summary>
    public IReadOnlyList<bool> IsAxis => [.. Factors.Select(factor => factor.IsAxis)];

    /// <summary>
    /// The share of each column's latent variance that the reliable factors explain; NaN if it is left out.
    /// </summary>
    public IReadOnlyList<double> ExplainedShares =>
        [.. ByColumn(consensus.Value.Explained).Zip(NoiseShares, (explained, noise) => Math.Min(explained, 1 - noise))];

    /// <summary>The share that is noise. The rest belongs to factors that are not reliable.</summary>
    public IReadOnlyList<double> NoiseShares => ByColumn(consensus.Value.Noise);

    /// <summary>The fitted table's scores and filled-in cells.</summary>
    public FactorRows Rows => fitted.Value;

    internal FactorSetup Setup { get; }

    private protected override IEnumerable<string> ModelWarnings => Setup.Notes;

    private protected override IEnumerable<ReliableComponent> Reliable => Factors.Select(factor => factor.Summary);

    private ReliableFactor[] Factors => consensus.Value.Factors;

    private IEnumerable<FactorSnapshot> Snapshots => SpacedDraws.Cast<FactorSnapshot>();

    private FactorSnapshot Typical => consensus.Value.AsModel();

    /// <summary>Opens a factor model's file.</summary>
    /// <exception cref="InvalidDataException">
    /// The file is damaged, newer than this release, or of another model.
    /// </exception>
    public static new FactorFit Load(string path) =>
        ModelFit.Load(path) as FactorFit ?? throw new InvalidDataException($"'{path}' does not hold a factor model.");

    /// <summary>
    /// Factors × <see cref="LoadingNames"/>: what a score of 1 adds to each latent column, in its sds. Without
    /// standardising, a real column's loadings are in its own units.
    /// </summary>
    public double[,] Loadings()
    {
        var all = new double[FactorCount, Setup.Design.Width];
        for (int factor = 0; factor < FactorCount; factor++)
        {
            foreach ((int latent, double loading) in consensus.Value.Loadings(factor).Index())
                all[factor, latent] = loading;
        }
        return all;
    }

    /// <summary>Scores new rows and fills in their missing cells. Columns are matched by name.</summary>
    /// <exception cref="ArgumentException">No column matches, or one has text where numbers were fitted.</exception>
    public FactorRows Apply(MixedTable table) => Apply(table, Options.ThreadCount);

    /// <summary>
    /// The typical table for these scores, which are rows × <see cref="FactorCount"/>: no noise is added.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// There are no rows, a score is not finite, or there is not one for each factor.
    /// </exception>
    public MixedTable Reconstruct(double[,] scores)
    {
        ArgumentNullException.ThrowIfNull(scores);
        Require.That(
            scores.GetLength(1) == FactorCount, "number of scores in a row", $"{FactorCount}", scores.GetLength(1));
        foreach (double score in scores)
            Require.That(double.IsFinite(score), "score", "finite", score);
        return Reconstruction.Of(Setup, Typical, scores);
    }

    /// <summary>
    /// Finishes an interrupted run or extends a finished one, with the draws that an unbroken run would have.
    /// </summary>
    /// <exception cref="ArgumentException">Fewer draws are asked for than are kept already.</exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    public FactorFit Resume(
        ResumeOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default) =>
        FactorModel.Complete(Run.Continue(Run.Fingerprint, options), progress, cancellation);

    internal static FactorFit Read(StateReader reader) =>
        new(RunRecord.Read(reader, FactorSetup.Read(reader, FactorModel.Read(reader))));

    internal FactorRows Apply(MixedTable table, int threads)
    {
        ArgumentNullException.ThrowIfNull(table);
        List<string> notes = [];
        MixedTable aligned = NewRows.Aligned(table, Setup, notes);
        var coded = new CodedTable(aligned, Setup.Design.Codings);
        var inference = new RowInference(Setup.Design, coded, Seed, threads);
        return RowsOf(aligned, inference, inference.Fill([.. Snapshots], Model.Imputations), notes);
    }

    private FactorRows RowsOf(
        MixedTable table, RowInference inference, IReadOnlyList<float[]> draws, IReadOnlyList<string> notes) =>
        new(table, Setup.Design.Codings, inference.Table, draws, () => inference.Scores(Typical), notes);

    private double[] ByColumn(double[] byLatent) =>
    [
        .. Setup.Design.FirstLatents.Zip(Setup.Design.Codings, (first, coding) =>
            coding.Latents == 0 ? double.NaN : byLatent[first..(first + coding.Latents)].Sum()),
    ];
}

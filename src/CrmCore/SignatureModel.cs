using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Signatures;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// Sparse non-negative factors of a matrix of counts, with negative binomial noise. It learns how many signatures
/// there are, and which of them each row has.
/// </summary>
public sealed record SignatureModel : ISignatureSettings
{
    private const int MostDraws = 500, FewestDraws = 100;

    /// <summary>From this many stored cells, a default run has two chains instead of four.</summary>
    private const int LargeCells = 400_000;

    private static readonly SavedSettings<SignatureModel> Saved = new SavedSettings<SignatureModel>()
        .Optional("mass", model => model.Mass, (model, value) => model with { Mass = value })
        .Value("concentration", model => model.Concentration, (model, value) => model with { Concentration = value })
        .Optional("word-prior", model => model.WordPrior, (model, value) => model with { WordPrior = value })
        .Optional("dispersion", model => model.Dispersion, (model, value) => model with { Dispersion = value })
        .Value("weight-shape", model => model.WeightShape, (model, value) => model with { WeightShape = value })
        .Optional("weight-mean", model => model.WeightMean, (model, value) => model with { WeightMean = value })
        .Switch("only-known", model => model.OnlyKnown, (model, value) => model with { OnlyKnown = value });

    /// <summary>The beta process's mass α, the prior mean number of signatures in a row; null learns it.</summary>
    public double? Mass { get; init; }

    /// <summary>The beta process's concentration λ, from 1. A larger one favours more, rarer signatures.</summary>
    public double Concentration { get; init; } = 1;

    /// <summary>The shape β of each entry of a signature; null learns it. A smaller one gives sharper ones.</summary>
    public double? WordPrior { get; init; }

    /// <summary>δ in a count's variance μ + δμ²; 0 is Poisson, and null learns it.</summary>
    public double? Dispersion { get; init; }

    /// <summary>
    /// The gamma shape of a row's weight of a signature that it has. A larger one rules out tiny ones.
    /// </summary>
    public double WeightShape { get; init; } = 1;

    /// <summary>The prior mean of such a weight, in counts; null takes a third of each row's total.</summary>
    public double? WeightMean { get; init; }

    /// <summary>Fixed signatures that a row may or may not have. New ones are found beside them.</summary>
    public SignatureCatalogue? Known { get; init; }

    /// <summary>Looks for no new signatures, and attributes the counts to the <see cref="Known"/> ones.</summary>
    public bool OnlyKnown { get; init; }

    /// <summary>
    /// Draws counts from known signatures, each row from a few of them. With 96 columns, they are named as the
    /// substitution types.
    /// </summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="signatures">The number of signatures.</param>
    /// <param name="total">A typical row's total.</param>
    /// <param name="dispersion">δ of the noise.</param>
    /// <param name="seed">The seed.</param>
    /// <exception cref="ArgumentException">A size is out of range.</exception>
    public static SignatureSimulation Simulate(
        int rows, int columns, int signatures, double total, double dispersion, ulong seed) =>
        SignatureSimulation.Draw(rows, columns, signatures, total, dispersion, new StreamKey(seed));

    /// <summary>
    /// Samples the posterior. By default there are four chains of 500 draws; a large matrix gets two, and fewer draws.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// A setting is out of range, every count is zero, or the catalogue's columns are not the matrix's.
    /// </exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    /// <exception cref="SamplingException">A chain outgrew its atom budget.</exception>
    public SignatureFit Fit(
        CountMatrix counts, RunOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        SignatureSetup setup = SetupFor(counts);
        var layout = new CountLayout(counts);
        double cells = layout.ListedCells + layout.Columns;
        RunRecord run = RunRecord.Begin(
            setup, SignatureSetup.Fingerprint(counts), options, cells < LargeCells ? 4 : 2,
            (int)Math.Clamp(50 * Math.Floor(6e6 / cells), FewestDraws, MostDraws), 4e7 / (cells + 8000));
        return Complete(run, layout, progress, cancellation);
    }

    void ISignatureSettings.Write(StateWriter writer) => Saved.Write(writer, this);

    internal static SignatureModel Read(StateReader reader) => Saved.Read(reader, new SignatureModel()).Checked();

    internal static SignatureFit Complete(
        RunRecord run, CountLayout layout, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        var sketch = new Lazy<Sketch>(() => new Sketch(layout));
        RunLoop.Complete(
            run, context => new SignatureSampler((SignatureSetup)run.Model, layout, sketch, context), progress,
            cancellation, () => new SignatureFit(run).Digest(layout.Matrix));
        return new SignatureFit(run);
    }

    internal SignatureSetup SetupFor(CountMatrix counts)
    {
        ArgumentNullException.ThrowIfNull(counts);
        Checked();
        if (counts.Total == 0)
            throw new ArgumentException("Every count is zero.");
        if (OnlyKnown && Known is null)
            throw new ArgumentException("Only known signatures are asked for, but no catalogue of them is given.");
        List<string> warnings = [.. CommonFactor(counts)];
        double[][] known = Known?.AlignedWith(counts, OnlyKnown, warnings) ?? [];
        return new SignatureSetup(this, Known?.Names ?? [], known, counts.Rows, counts.Columns, counts.ColumnNames)
        {
            Warnings = warnings,
        };
    }

    internal SignatureModel Checked()
    {
        Require.Between(Mass, 1e-6, 1e4, "mass");
        Require.Between(Concentration, 1, 1e4, "concentration of a signature model");
        Require.Between(WordPrior, 1e-3, 1e4, "word prior");
        Require.That(
            Dispersion is null or 0 or (>= SignatureSetup.LeastDispersion and <= SignatureSetup.MostDispersion),
            "dispersion", "0, or between 1e-8 and 100", Dispersion);
        Require.Between(WeightShape, 0.01, 1e4, "weight shape");
        Require.Between(WeightMean, 1e-6, 1e12, "weight mean");
        return this;
    }

    private static IEnumerable<string> CommonFactor(CountMatrix counts)
    {
        const int TellingCells = 30;
        long factor = counts.Counts.Aggregate(0L, (common, count) =>
            common == 1 ? 1 : MathNet.Numerics.Euclid.GreatestCommonDivisor(common, count));
        if (factor > 1 && counts.Counts.Length >= TellingCells)
        {
            yield return $"Every count is a multiple of {factor}, so these are not raw counts, and their noise may be "
                + $"taken for signatures. Divide them by {factor}.";
        }
    }
}

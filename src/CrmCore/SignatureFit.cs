using CrmCore.Runs;
using CrmCore.Signatures;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// A fitted <see cref="SignatureModel"/>. Its signatures are the reliable ones, numbered from 0 as in
/// <see cref="ModelFit.Consensus"/>. It is safe on any number of threads.
/// </summary>
public sealed class SignatureFit : ModelFit
{
    private readonly SignatureSetup setup;
    private readonly Lazy<SignatureConsensus> consensus;
    private readonly RowFits? rowFits;

    internal SignatureFit(RunRecord run)
        : base(run)
    {
        setup = (SignatureSetup)run.Model;
        consensus = new(() => new SignatureConsensus(setup, SpacedByChain<SignatureSnapshot>(), Options.ThreadCount));
        rowFits = run.Digest.Length == 0 ? null : RowFits.Read(new StateReader(run.Digest), setup.Rows);
        SubstitutionTypes = Substitutions.Recognize(setup.ColumnNames);
        Model = (SignatureModel)setup.Settings with
        {
            Known = setup.Known.Length == 0 ? null : new SignatureCatalogue(setup.KnownNames, setup.Known, ColumnNames),
        };
    }

    /// <summary>The settings that were fitted, with the catalogue in the matrix's order of columns.</summary>
    public SignatureModel Model { get; }

    /// <summary>The number of rows that were fitted.</summary>
    public int RowCount => setup.Rows;

    /// <summary>The number of columns.</summary>
    public int ColumnCount => setup.Columns;

    /// <summary>Their names, if the matrix had any.</summary>
    public IReadOnlyList<string>? ColumnNames => setup.ColumnNames;

    /// <summary>If the columns are the 96 single base substitutions, each one's in the form A[C>T]G.</summary>
    public IReadOnlyList<string>? SubstitutionTypes { get; }

    /// <summary>
    /// Each signature's name: the catalogue's for a known one, and signature_1 and so on for new ones.
    /// </summary>
    public IReadOnlyList<string> Names => [.. consensus.Value.Signatures.Select(signature => signature.Name)];

    private protected override IEnumerable<string> ModelWarnings => [.. setup.Warnings, .. rowFits?.Warnings() ?? []];

    private protected override IEnumerable<ReliableComponent> Reliable =>
        consensus.Value.Signatures.Select(signature => signature.Summary);

    /// <summary>A signature's posterior mean, with a value for each column. They sum to 1.</summary>
    public double[] Signature(int signature) => [.. At(signature).Profile];

    /// <summary>Whether a signature is from the catalogue.</summary>
    public bool IsKnown(int signature) => At(signature).Known >= 0;

    /// <summary>How a fitted row's counts are attributed to the signatures.</summary>
    public Attribution Row(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
        return consensus.Value.Attribute(row, rowFits?.Totals[row] ?? double.NaN, rowFits?.Cosines[row] ?? double.NaN);
    }

    /// <summary>A fitted row's mean exposure to each signature of the catalogue, reliable or not.</summary>
    public double[] KnownExposures(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
        return consensus.Value.KnownExposures(row);
    }

    /// <summary>
    /// Attributes new rows to the signatures, which stay fixed. Columns are matched by name where both matrices have
    /// names: others are skipped, and absent ones count as zeros. The same matrix always gives the same result.
    /// </summary>
    /// <param name="counts">The new rows.</param>
    /// <param name="threads">The most threads to use; null uses every core.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">Most of the columns are not the fitted ones.</exception>
    public IReadOnlyList<Attribution> Apply(
        CountMatrix counts, int? threads = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(counts);
        return [.. Attribute(counts, threads, cancellation)];
    }

    /// <summary>Finishes or extends the run, with the draws that an unbroken run would have kept.</summary>
    /// <exception cref="ArgumentException">The matrix is not the one that was fitted.</exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    public SignatureFit Resume(
        CountMatrix counts, ResumeOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(counts);
        RunRecord run = Run.Continue(SignatureSetup.Fingerprint(counts), options);
        return SignatureModel.Complete(run, new CountLayout(counts), progress, cancellation);
    }

    internal static SignatureFit Read(StateReader reader) =>
        new(RunRecord.Read(reader, SignatureSetup.Read(reader, SignatureModel.Read(reader))));

    /// <summary>Works a batch of rows at a time, as they are asked for.</summary>
    internal IEnumerable<Attribution> Attribute(CountMatrix counts, int? threads, CancellationToken cancellation)
    {
        var options = new ChainOptions { Seed = Seed, Threads = threads, Warmup = 0 };
        var inference = new RowInference(
            setup with { Settings = Model with { OnlyKnown = true, Dispersion = consensus.Value.Dispersion } },
            consensus.Value.Signatures, options.Resolved());
        return inference.Attribute(MatchColumns(counts).Rearranged(counts), cancellation);
    }

    internal ColumnMatch MatchColumns(CountMatrix counts)
    {
        var match = ColumnMatch.Of(counts.ColumnNames, counts.Columns, ColumnNames, ColumnCount);
        if (2 * match.Matched <= Math.Min(counts.Columns, ColumnCount))
        {
            throw new ArgumentException(
                $"The columns are not those that were fitted: {match.Describe("the new counts", "the fit")}");
        }
        return match;
    }

    internal byte[] Digest(CountMatrix counts) => StateWriter.Capture(RowFits.Of(
        counts, consensus.Value.Signatures, row => consensus.Value.Attribute(row, 0, 0).Exposures).Write);

    private ReliableSignature At(int signature)
    {
        ReliableSignature[] all = consensus.Value.Signatures;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)signature, (uint)all.Length, nameof(signature));
        return all[signature];
    }
}

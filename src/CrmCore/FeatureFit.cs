using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// A fitted <see cref="FeatureModel"/>. Its features and counts are those of the draw with the highest log joint
/// density, most used first; fitted values and the consensus are averages over spaced draws of all chains. It is safe
/// to share between threads.
/// </summary>
public sealed class FeatureFit : ModelFit
{
    /// <summary>Each costs a short chain for every new row.</summary>
    private const int MostDrawsToApply = 24;

    private readonly FeatureSetup setup;
    private readonly Lazy<(FeatureSnapshot Best, FeatureSnapshot[] Spaced)> draws;
    private readonly Lazy<FeatureConsensus> consensus;

    internal FeatureFit(RunRecord run)
        : base(run)
    {
        setup = (FeatureSetup)run.Model;
        draws = new(() => ((FeatureSnapshot)BestChain.Best!, [.. SpacedDraws.Cast<FeatureSnapshot>()]));
        consensus = new(() => new FeatureConsensus(setup, SpacedByChain<FeatureSnapshot>(), Options.ThreadCount));
    }

    /// <summary>The model as it was given.</summary>
    public FeatureModel Model => (FeatureModel)setup.Model;

    /// <summary>The number of rows that it was fitted to.</summary>
    public int Rows => setup.Rows;

    /// <summary>The number of columns.</summary>
    public int Columns => setup.Columns;

    /// <summary>The names of the columns, if they had any.</summary>
    public IReadOnlyList<string>? ColumnNames => setup.ColumnNames;

    /// <summary>The number of features.</summary>
    public int FeatureCount => Best.Features.Length;

    /// <summary>What every row has, beside its features.</summary>
    public IReadOnlyList<double> Offset => [.. Best.Offset.Select(setup.Scaling.ToCell)];

    /// <summary>The unit in which the model saw each column: its sd if the table was standardised, else 1.</summary>
    public IReadOnlyList<double> ColumnUnits => setup.Scaling.Units.AsReadOnly();

    /// <summary>For each feature, the number of rows that have it.</summary>
    public IReadOnlyList<int> Usage => [.. Best.Features.Select(feature => feature.Rows)];

    /// <summary>For each feature, how many of the other chains found it too.</summary>
    public IReadOnlyList<int> FoundByOtherChains
    {
        get
        {
            FeatureSnapshot[] others =
                [.. Run.Chains.Select(chain => chain.Best).OfType<FeatureSnapshot>().Where(draw => draw != Best)];
            return [.. Best.Features
                .Select(feature => others.Count(other => FeatureAgreement.IsFound(feature, other, Model.Offset)))];
        }
    }

    /// <summary>
    /// For a run with <see cref="ChainOptions.Truncate"/>, the prior probability that the cut loses a feature that
    /// some row has; else null. A learned mass is taken at its posterior mean.
    /// </summary>
    public double? TruncationLoss
    {
        get
        {
            if (Options.Truncate is not { } atoms)
                return null;
            double mass = Model.Mass
                ?? Draws("mass").SelectMany(chain => chain).DefaultIfEmpty(setup.Initial.Mass).Average();
            return TablePrior.Of(Model, Rows, mass).Tail.LossProbability(atoms, mass);
        }
    }

    private protected override IEnumerable<string> ModelWarnings => setup.Warnings;

    private protected override IEnumerable<ReliableComponent> Reliable =>
        consensus.Value.Features.Select(feature => feature.Summary);

    private FeatureSnapshot Best => draws.Value.Best;

    /// <summary>Opens a feature model's file.</summary>
    /// <exception cref="InvalidDataException">
    /// The file is damaged, newer than this release, or of another model.
    /// </exception>
    public static new FeatureFit Load(string path) =>
        ModelFit.Load(path) as FeatureFit ?? throw new InvalidDataException($"'{path}' does not hold a feature model.");

    /// <summary>What a feature adds to each column: under the Gaussian likelihood, its mean given the counts.</summary>
    public double[] Feature(int feature) => setup.Scaling.ToFeature(Sampled(feature).Trait);

    /// <summary>How many times a row has a feature.</summary>
    public int Count(int row, int feature) => Sampled(feature).Count(CheckedRow(row));

    /// <summary>What one of the reliable features of <see cref="ModelFit.Consensus"/> adds to each column.</summary>
    public double[] ConsensusFeature(int feature)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)feature, (uint)consensus.Value.Features.Length, nameof(feature));
        return setup.Scaling.ToFeature(consensus.Value.Features[feature].Mean.ToDense(Columns));
    }

    /// <summary>
    /// A row's mean amount of each reliable feature. With 0/1 counts it is the probability that the row has it, unless
    /// the draws hold near copies of the feature, which add up.
    /// </summary>
    public double[] ConsensusCounts(int row) => consensus.Value.Amounts(CheckedRow(row));

    /// <summary><see cref="ConsensusCounts"/> for a new row, given as to <see cref="Apply"/>.</summary>
    public double[] ApplyConsensus(ReadOnlySpan<double> row)
    {
        (double[] working, RandomSource random) = Prepare(row);
        TableInference? general = Model.HasFastPath ? null : new TableInference(setup, working);
        return consensus.Value.Amounts(MostDrawsToApply / 2, draw =>
        {
            if (general is not null)
                return general.Infer(draw, ref random).Counts;
            var counts = new double[draw.Features.Length];
            GaussianRowInference.Infer(draw, working, ref random, counts);
            return counts;
        });
    }

    /// <summary>The posterior mean of a row's cells, the missing ones included.</summary>
    public double[] Fitted(int row)
    {
        CheckedRow(row);
        return Average(draws.Value.Spaced, (draw, counts) =>
        {
            for (int feature = 0; feature < counts.Length; feature++)
                counts[feature] = draw.Features[feature].Count(row);
        });
    }

    /// <summary>
    /// Infers a new row's features. The result depends on the row's values alone, not on other rows or earlier calls.
    /// </summary>
    /// <param name="row">Cells in the order of the fitted columns, with NaN for a missing one.</param>
    /// <returns>The mean count of each of this fit's features, and the posterior mean of each cell.</returns>
    public (double[] Counts, double[] Fitted) Apply(ReadOnlySpan<double> row)
    {
        (double[] working, RandomSource random) = Prepare(row);
        FeatureSnapshot[] chosen = FeatureConsensus.Spread(draws.Value.Spaced, MostDrawsToApply);
        if (!Model.HasFastPath)
            return new TableInference(setup, working).Apply(Best, chosen, ref random);

        void Infer(FeatureSnapshot draw, Span<double> counts) =>
            GaussianRowInference.Infer(draw, working, ref random, counts);
        var own = new double[FeatureCount];
        Infer(Best, own);
        return (own, Average(chosen, Infer));
    }

    /// <summary>
    /// Finishes or extends this run on the same table, with the draws that an unbroken run would have had.
    /// </summary>
    /// <exception cref="ArgumentException">The table is not the one that was fitted.</exception>
    public FeatureFit Resume(
        Table table, ResumeOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(table);
        return Complete(
            Run.Continue(ColumnMoments.Fingerprint(table, options?.Ranks ?? Ranks.Alone), options),
            table, progress, cancellation);
    }

    internal static FeatureFit Read(StateReader reader) =>
        new(RunRecord.Read(reader, FeatureSetup.Read(reader, FeatureModel.Read(reader))));

    internal static FeatureFit Complete(
        RunRecord run, Table table, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        var setup = (FeatureSetup)run.Model;
        StateReader.Check((setup.Rows, setup.Columns) == (table.Share.Total, table.Columns), "shape");
        RunLoop.Complete(run, context => setup.CreateChain(table, context), progress, cancellation);
        return new FeatureFit(run);
    }

    /// <summary>A new row's working values, and a stream that depends on them alone.</summary>
    private (double[] Working, RandomSource Random) Prepare(ReadOnlySpan<double> row)
    {
        TableBuilder.Check(row, Columns, ColumnNames, number: null);
        double[] working = [.. row.ToArray().Select(setup.Scaling.ToWorking)];
        return (working, new StreamKey(Seed).Stream(ColumnMoments.HashRow(working, 0)));
    }

    /// <summary>The mean over draws of the expected cells, given each draw's counts for one row.</summary>
    private double[] Average(FeatureSnapshot[] over, Action<FeatureSnapshot, Span<double>> countsOf)
    {
        double[] mean = new double[Columns], sum = new double[Columns], room = [];
        var law = CellLaw.Of(Model.Likelihood);
        foreach (FeatureSnapshot draw in over)
        {
            Span<double> counts = Buffers.Reserve(ref room, draw.Features.Length);
            countsOf(draw, counts);
            draw.Offset.CopyTo(sum, 0);
            for (int feature = 0; feature < counts.Length; feature++)
            {
                if (counts[feature] != 0)
                    VectorMath.AddScaled(sum, counts[feature], draw.Features[feature].Trait);
            }

            if (Model.Likelihood != TableLikelihood.Gaussian)
            {
                foreach (ref double cell in sum.AsSpan())
                    cell = law.Mean(cell);
            }
            VectorMath.AddScaled(mean, 1.0 / over.Length, sum);
        }
        for (int column = 0; column < mean.Length; column++)
            mean[column] = setup.Scaling.ToCell(mean[column], column);
        return mean;
    }

    private SampledFeature Sampled(int feature)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)feature, (uint)FeatureCount, nameof(feature));
        return Best.Features[feature];
    }

    private int CheckedRow(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        return row;
    }
}

using System.Globalization;

namespace CrmCore.Native;

/// <summary>A chain of any model. It changes, so it serves one call at a time.</summary>
internal sealed class Chain : Resource
{
    private readonly Func<long> sweeps;
    private readonly Func<int> active;
    private int inUse;

    private Chain(string model, ulong seed, Func<long> sweeps, Func<int> active)
        : base($"a {model} chain")
    {
        (this.sweeps, this.active) = (sweeps, active);
        Numbers["active"] = () => Matrix.Of(active());
        Numbers["sweeps"] = () => Matrix.Of(sweeps());
        Texts["seed"] = () => [seed.ToString(CultureInfo.InvariantCulture)];
    }

    public required Action<CancellationToken> WarmUp { get; init; }

    public required Action Step { get; init; }

    /// <summary>Takes the handle of the new data.</summary>
    public required Action<ulong> ReplaceObservations { get; init; }

    public Dictionary<string, Action<double>> Setters { get; } = [];

    public static Chain Of(FeatureChain chain) => new(
        "feature", chain.Seed, () => chain.Sweeps, () => chain.ActiveCount)
    {
        WarmUp = cancellation => chain.WarmUp(cancellation),
        Step = chain.Step,
        ReplaceObservations = data => chain.ReplaceObservations(Handles.Table(data)),
        Numbers =
        {
            ["features"] = () => Matrix.OfCells(chain.ActiveCount, chain.Columns, () => chain.Features),
            ["offset"] = () => Matrix.Of(chain.Offset.ToArray()),
            ["counts"] = () => Matrix.OfCounts(chain.Rows, chain.ActiveCount, chain.Count),
            ["log_joint"] = () => Matrix.Of(chain.LogJoint),
            ["mass"] = () => Matrix.Of(chain.Mass),
            ["noise_sd"] = () => Matrix.Of(chain.NoiseSd),
            ["feature_sd"] = () => Matrix.Of(chain.FeatureSd),
        },
        Setters =
        {
            ["mass"] = value => chain.Mass = value,
            ["noise_sd"] = value => chain.NoiseSd = value,
            ["feature_sd"] = value => chain.FeatureSd = value,
        },
    };

    public static Chain Of(TopicChain chain, int documents, int words) =>
        new("topic", chain.Seed, () => chain.Sweeps, () => chain.ActiveCount)
        {
            WarmUp = cancellation => chain.WarmUp(cancellation),
            Step = chain.Step,
            ReplaceObservations = data => chain.ReplaceObservations(Handles.Corpus(data)),
            Numbers =
            {
                ["topics"] = () => Matrix.OfRows(chain.ActiveCount, words, chain.Topic),
                ["documents"] = () => Matrix.OfRows(documents, chain.ActiveCount, chain.Document),
                ["token_topics"] = () =>
                    Matrix.Of(Enumerable.Range(0, documents).SelectMany(chain.TokenTopics).ToArray()),
                ["log_joint"] = () => Matrix.Of(chain.LogJoint),
                ["mass"] = () => Matrix.Of(chain.Model.Mass),
                ["concentration"] = () => Matrix.Of(chain.Model.Concentration),
                ["word_prior"] = () => Matrix.Of(chain.WordPrior),
            },
            Setters =
            {
                ["mass"] = value => chain.Model = chain.Model with { Mass = value },
                ["concentration"] = value => chain.Model = chain.Model with { Concentration = value },
                ["word_prior"] = value => chain.Model = chain.Model with { WordPrior = value },
            },
        };

    public static Chain Of(SliceSampler chain) => new("custom", chain.Seed, () => chain.Sweeps, () => chain.ActiveCount)
    {
        WarmUp = cancellation => chain.WarmUp(cancellation),
        Step = chain.Step,
        ReplaceObservations = _ => throw new StatusException(
            Status.BadHandle,
            "The handle is a custom chain, whose data the host holds. Change it there, between steps."),
        Numbers =
        {
            ["traits"] = () => Matrix.OfCells(chain.ActiveCount, chain.TraitSize, () => chain.Traits),
            ["counts"] = () => CountsOf(chain, chain.ActiveCount),
            ["rates"] = () => Matrix.Of(chain.Rates.ToArray()),
            ["log_likelihood"] = () => Matrix.Of(chain.LogLikelihood()),
        },
    };

    public RunProgress WarmUpProgress() => new(0, 1, WarmingUp: true, sweeps(), 0, 0, active());

    public override void Use(Action call)
    {
        if (Interlocked.Exchange(ref inUse, 1) != 0)
            throw new InvalidOperationException("The chain is in use by another call. Give each thread its own.");
        try
        {
            call();
        }
        finally
        {
            Volatile.Write(ref inUse, 0);
        }
    }

    private static Matrix CountsOf(SliceSampler chain, int atoms) =>
        Matrix.OfCounts(chain.Rows, atoms, (row, atom) => chain.Counts[row * atoms + atom]);
}

using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;
using CrmCore.Topics;

namespace CrmCore;

/// <summary>The beta-negative binomial topic model, which learns how many topics a corpus has.</summary>
public sealed record TopicModel : ITopicSettings
{
    private const int DefaultChains = 2, DefaultDraws = 1000, LargeCorpusDraws = 400, LargeCorpusTokens = 1_000_000;

    /// <summary>
    /// The tokens that a chain of a default run may visit for its draws, and a sweep's fixed cost in tokens.
    /// </summary>
    private const double AffordableTokens = 3e8, SweepOverhead = 20_000;

    private static readonly SavedSettings<TopicModel> Saved = new SavedSettings<TopicModel>()
        .Value("mass", model => model.Mass, (model, value) => model with { Mass = value })
        .Value("concentration", model => model.Concentration, (model, value) => model with { Concentration = value })
        .Optional("word-prior", model => model.WordPrior, (model, value) => model with { WordPrior = value })
        .Optional("r", model => model.R, (model, value) => model with { R = value })
        .Optional("first-topics", model => model.InitialTopics, (model, value) => model with { InitialTopics = value })
        .EndOfVersion1()
        .Optional("themes", model => model.Themes, (model, value) => model with { Themes = value });

    /// <summary>The beta process's mass α, at most 1. A larger one favours more topics.</summary>
    public double Mass { get; init; } = 1;

    /// <summary>The beta process's concentration λ, above 1. With a larger one, documents are more alike.</summary>
    public double Concentration { get; init; } = 1.1;

    /// <summary>
    /// β of the topics' symmetric Dirichlet prior; null learns it. A smaller one gives more, sharper topics.
    /// </summary>
    public double? WordPrior { get; init; }

    /// <summary>The number of topics that warm-up starts from; null picks one from the size of the corpus.</summary>
    public int? InitialTopics { get; init; }

    /// <summary>The negative binomial's r for all documents; null gives one of N tokens N(λ − 1)/(αλ).</summary>
    public double? R { get; init; }

    /// <summary>
    /// The number of <see cref="TopicFit.Themes"/>, at most one a topic; null picks it. No draw depends on it.
    /// </summary>
    public int? Themes { get; init; }

    internal int VectorBits { get; init; } = VectorMath.WidestBits;

    internal TopicPrior Prior => new(Mass, Concentration, R);

    int ITopicSettings.VectorBits => VectorBits;

    TopicPrior ITopicSettings.Prior => Prior;

    /// <summary>Draws a corpus from known topics, each document from a few of them.</summary>
    /// <exception cref="ArgumentException">A size is out of range.</exception>
    public static TopicSimulation Simulate(
        int documents, int documentLength, int vocabularySize, int topics, ulong seed) =>
        TopicSimulation.Draw(documents, documentLength, vocabularySize, topics, new StreamKey(seed));

    /// <summary>
    /// Sets aside about this fraction of each document's tokens, for <see cref="TopicFit.Perplexity(Corpus)"/>. A
    /// document that has tokens keeps at least one for training.
    /// </summary>
    /// <exception cref="ArgumentException">The fraction is not strictly between 0 and 1.</exception>
    public static (Corpus Training, Corpus HeldOut) HoldOut(Corpus corpus, double fraction, ulong seed)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        Require.That(fraction is > 0 and < 1, "held-out fraction", "above 0 and below 1", fraction);
        return CorpusSplit.Split(corpus, fraction, new StreamKey(seed).Branch(-1));
    }

    /// <summary>
    /// Samples the posterior. By default there are two chains of 1,000 draws, or 400 from a million tokens.
    /// </summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the corpus has no tokens.</exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    /// <exception cref="SamplingException">A chain outgrew its atom budget.</exception>
    public TopicFit Fit(
        Corpus corpus, RunOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        Ranks ranks = options?.Ranks ?? Ranks.Alone;
        var model = TopicRunModel.Of(Checked(), corpus, ranks);
        long tokens = ranks.Sum(corpus.Tokens);
        int draws = tokens < LargeCorpusTokens ? DefaultDraws : LargeCorpusDraws;
        RunRecord run = RunRecord.Begin(
            model, TopicRunModel.Fingerprint(corpus, ranks), options, DefaultChains, draws,
            AffordableTokens / (tokens + SweepOverhead));
        return Complete(run, corpus, progress, cancellation);
    }

    /// <summary>Starts a chain to step by hand. After warm-up it draws what the first chain of a fit would.</summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the corpus has no tokens.</exception>
    public TopicChain Start(Corpus corpus, ChainOptions options)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        ArgumentNullException.ThrowIfNull(options);
        return new TopicChain(new TopicSampler(Checked(), corpus, ChainContext.Single(options)));
    }

    /// <inheritdoc cref="Start(Corpus, ChainOptions)"/>
    public TopicChain Start(Corpus corpus, ulong seed) => Start(corpus, new ChainOptions { Seed = seed });

    void ITopicSettings.Write(StateWriter writer) => Saved.Write(writer, this);

    internal static TopicModel Read(StateReader reader) => Saved.Read(reader, new TopicModel()).Checked();

    internal TopicFit Complete(
        RunRecord run, Corpus corpus, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        Require.Memory(6.0 * corpus.Tokens * run.Chains.Length, "The chains", "Run fewer of them.");
        RunLoop.Complete(
            run, context => new TopicSampler(this, corpus, context), progress, cancellation,
            () => FindThemes(run, corpus));
        return new TopicFit(run);
    }

    /// <summary>The ranges keep every weight of the token step within single precision.</summary>
    internal TopicModel Checked()
    {
        Require.That(Mass is >= 1e-6 and <= 1, "mass of a topic model", "between 1e-6 and 1", Mass);
        Require.That(Concentration is >= 1.000001 and <= 1e4, "concentration of a topic model",
            "above 1 (from 1.000001) and at most 10000", Concentration);
        Require.That(WordPrior is null or (>= ITopicSettings.LeastWordPrior and <= ITopicSettings.MostWordPrior),
            "word prior", "positive (from 1e-300) and at most 1e6", WordPrior);
        Require.That(R is null or (>= 1e-6 and <= 1e9), "negative binomial's r", "between 1e-6 and 1e9", R);
        Require.Between(InitialTopics, 1, TopicTable.MostSlots, "initial number of topics");
        Require.Between(Themes, 1, 300, "number of themes");
        return this;
    }

    /// <summary>Every rank calls this. The root, which has the rows, does the work.</summary>
    private byte[] FindThemes(RunRecord run, Corpus corpus)
    {
        Ranks ranks = run.Options.Ranks;
        Corpus whole = ranks.Count == 1 ? corpus : CorpusSplit.Gather(corpus, ranks);
        IEnumerable<TopicDraw> starts = run.Chains.Select(chain => chain.Spaced[^1])
            .Concat(run.Chains.Select(chain => chain.Spaced[(chain.Spaced.Count - 1) / 2]))
            .Distinct().Select(((TopicRunModel)run.Model).Unpack);
        return ranks.IsRoot
            ? StateWriter.Capture(ThemeSet.Find(whole, starts, Themes, run.Options.ThreadCount).Write)
            : [];
    }
}

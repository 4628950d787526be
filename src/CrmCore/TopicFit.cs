using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;
using CrmCore.Topics;

namespace CrmCore;

/// <summary>
/// A fitted <see cref="TopicModel"/>. Its topics are those of the draw with the highest log joint density, numbered
/// from 0 with the largest first. It is safe on any number of threads.
/// </summary>
public sealed class TopicFit : ModelFit
{
    private readonly TopicRunModel model;
    private readonly Lazy<TopicDraw> best;
    private readonly Lazy<TopicInference> inference;
    private readonly Lazy<TopicConsensus> consensus;
    private readonly Lazy<double[]> shares;
    private readonly Lazy<int[]> wordCounts, documentLengths, foundByOthers;

    internal TopicFit(RunRecord run)
        : base(run)
    {
        model = (TopicRunModel)run.Model;
        best = new(() => model.Unpack(BestChain.Best!));
        inference = new(() => new TopicInference(Best, Model.VectorBits, Seed));
        consensus = new(() => new TopicConsensus(
            [.. SpacedByChain<ISnapshot>().Select(chain => Array.ConvertAll(chain, model.Unpack))],
            Model.VectorBits, Seed, Options.ThreadCount));
        Themes =
            run.Digest.Length == 0 ? null : ThemeSet.Read(new StateReader(run.Digest), model.Words, model.Documents);
        shares = new(() => Best.Shares());
        wordCounts = new(() => [.. Enumerable.Range(0, Best.Words).Select(Best.WordTotal)]);
        documentLengths = new(() => [.. Enumerable.Range(0, Best.DocumentCount).Select(Best.DocumentLength)]);
        foundByOthers = new(CountAgreement);
    }

    /// <summary>The settings that were fitted.</summary>
    public TopicModel Model => (TopicModel)model.Settings;

    /// <summary>The word for each id, if the corpus knew them.</summary>
    public IReadOnlyList<string>? Vocabulary => model.Vocabulary;

    /// <summary>W, the number of word ids.</summary>
    public int VocabularySize => model.Words;

    /// <summary>The number of documents that were fitted.</summary>
    public int DocumentCount => model.Documents;

    /// <summary>How many of them have no tokens.</summary>
    public int EmptyDocuments => model.EmptyDocuments;

    /// <summary>K⁺.</summary>
    public int TopicCount => Best.TopicCount;

    /// <summary>Each topic's fraction of all tokens.</summary>
    public IReadOnlyList<double> Shares => shares.Value.AsReadOnly();

    /// <summary>Each word's tokens in the fitted corpus.</summary>
    public IReadOnlyList<int> WordCounts => wordCounts.Value.AsReadOnly();

    /// <summary>Each fitted document's tokens.</summary>
    public IReadOnlyList<int> DocumentLengths => documentLengths.Value.AsReadOnly();

    /// <summary>
    /// For each topic, the number of other chains with one like it: a cosine of 0.7 between word counts.
    /// </summary>
    public IReadOnlyList<int> FoundByOtherChains => foundByOthers.Value.AsReadOnly();

    /// <summary>
    /// The themes. They need the corpus, so a run that is unfinished, or was saved in format version 1, has none until
    /// it is resumed.
    /// </summary>
    public ThemeSet? Themes { get; }

    /// <summary>For each reliable topic, the theme under which its words are likeliest; empty without themes.</summary>
    public IReadOnlyList<int> ConsensusThemes =>
        Themes is null ? [] : [.. consensus.Value.Topics.Select(topic => Themes.Likeliest(topic.Mean))];

    private protected override IEnumerable<ReliableComponent> Reliable =>
        consensus.Value.Topics.Select(topic => topic.Summary);

    private protected override IEnumerable<string> ModelWarnings => EmptyDocuments switch
    {
        0 => [],
        1 => ["1 document is empty. It keeps its row, with the prior's shares of the topics."],
        _ => [$"{EmptyDocuments} documents are empty. They keep their rows, with the prior's shares of the topics."],
    };

    private TopicDraw Best => best.Value;

    /// <summary>Opens a topic model's file.</summary>
    /// <exception cref="InvalidDataException">The file is damaged, too new, or of another kind of model.</exception>
    public static new TopicFit Load(string path) =>
        ModelFit.Load(path) as TopicFit
            ?? throw new InvalidDataException($"'{path}' holds a model, but not a topic model.");

    /// <summary>A topic's smoothed probability for each word.</summary>
    public double[] Topic(int topic) => Best.Topic(topic);

    /// <summary>A fitted document's smoothed probability for each topic. An empty document has the prior's.</summary>
    public double[] Document(int document) => Best.Document(document);

    /// <summary>Every <see cref="Topic"/>: K⁺ × W.</summary>
    public double[,] Topics() => Stack(TopicCount, VocabularySize, Topic);

    /// <summary>Every <see cref="Document"/>: documents × K⁺.</summary>
    public double[,] Documents() => Stack(DocumentCount, TopicCount, Document);

    /// <summary>The ids of a topic's likeliest words, in order; fewer if it has tokens of fewer words.</summary>
    public int[] TopWords(int topic, int count = 10)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return [.. Best.WordsOf(topic).Take(count).Select(entry => entry.Word)];
    }

    /// <summary>
    /// Each topic's NPMI coherence, from −1 to 1: how much more often than by chance its ten top words share a document
    /// of <paramref name="corpus"/>, which is usually the fitted one.
    /// </summary>
    /// <exception cref="ArgumentException">The corpus has another vocabulary.</exception>
    public double[] Coherence(Corpus corpus) => Coherence(corpus, Ranks.Alone);

    /// <summary>
    /// exp(−mean log p(word | document)) over held-out tokens of the fitted documents, with the probabilities averaged
    /// over ten evenly spaced draws of each chain.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The corpus has other documents, another vocabulary, or no tokens.
    /// </exception>
    public double Perplexity(Corpus heldOut) => Perplexity(heldOut, Ranks.Alone);

    /// <summary>
    /// A new document's probability for each topic, averaged over draws of its tokens' topics. It depends on the fit
    /// and on the document's bag of words alone.
    /// </summary>
    /// <exception cref="ArgumentException">An id is outside the vocabulary.</exception>
    public double[] Apply(ReadOnlySpan<int> words) => inference.Value.Apply(words);

    /// <summary>
    /// One of the reliable topics of <see cref="ModelFit.Consensus"/>: its probability for each word.
    /// </summary>
    public double[] ConsensusTopic(int topic) => consensus.Value.Topic(CheckedReliable(topic), VocabularySize);

    /// <summary>The ids of a reliable topic's likeliest words, in order.</summary>
    public int[] ConsensusTopWords(int topic, int count = 10) =>
        consensus.Value.TopWords(CheckedReliable(topic), count);

    /// <summary>
    /// A fitted document's probability for each reliable topic. What it lacks of 1 belongs to the other topics.
    /// </summary>
    public double[] ConsensusDocument(int document) => consensus.Value.Document(document);

    /// <summary><see cref="ConsensusDocument"/> for a new document.</summary>
    /// <exception cref="ArgumentException">An id is outside the vocabulary.</exception>
    public double[] ApplyConsensus(ReadOnlySpan<int> words) => consensus.Value.Apply(words.ToArray());

    /// <summary>Finishes or extends the run, with the draws that an unbroken run would have kept.</summary>
    /// <exception cref="ArgumentException">The corpus is not the one that was fitted.</exception>
    /// <exception cref="OperationCanceledException">Thrown after the last checkpoint is written.</exception>
    public TopicFit Resume(
        Corpus corpus, ResumeOptions? options = null, IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        long fingerprint = TopicRunModel.Fingerprint(corpus, options?.Ranks ?? Ranks.Alone);
        RunRecord run = Run.Continue(fingerprint, options);
        CheckVocabulary(corpus, "The corpus");
        return Model.Complete(run, corpus, progress, cancellation);
    }

    internal static TopicFit Read(StateReader reader) =>
        new(RunRecord.Read(reader, TopicRunModel.Read(reader, TopicModel.Read(reader))));

    /// <summary>Every rank calls this with its share, and gets the result.</summary>
    internal double[] Coherence(Corpus corpus, Ranks ranks)
    {
        CheckVocabulary(corpus, "The corpus");
        return TopicScores.Coherence(Best, corpus, ranks);
    }

    /// <summary>
    /// Every rank calls this with its share, and gets the result. The root, which has the rows, does the work.
    /// </summary>
    internal double Perplexity(Corpus heldOut, Ranks ranks)
    {
        CheckVocabulary(heldOut, "The held-out corpus");
        if (heldOut.Share.Total != DocumentCount)
        {
            throw new ArgumentException(
                $"The held-out corpus has {heldOut.Share.Total} documents, but {DocumentCount} were fitted. "
                + "It must hold further tokens of the same documents, in the same order.");
        }
        if (ranks.Sum(heldOut.Tokens) == 0)
            throw new ArgumentException("The held-out corpus has no tokens.");

        Corpus whole = ranks.Count == 1 ? heldOut : CorpusSplit.Gather(heldOut, ranks);
        double perplexity = ranks.IsRoot ? TopicScores.Perplexity(SpacedDraws.Select(model.Unpack), whole) : 0;
        return BitConverter.Int64BitsToDouble(ranks.Sum(BitConverter.DoubleToInt64Bits(perplexity)));
    }

    private static double[,] Stack(int rows, int columns, Func<int, double[]> rowAt)
    {
        Require.Memory(8.0 * rows * columns, $"A table of {rows} by {columns}", "Read it a row at a time.");
        var table = new double[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            double[] cells = rowAt(row);
            for (int column = 0; column < columns; column++)
                table[row, column] = cells[column];
        }
        return table;
    }

    private int CheckedReliable(int topic)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)topic, (uint)consensus.Value.Topics.Length, nameof(topic));
        return topic;
    }

    private void CheckVocabulary(Corpus corpus, string name)
    {
        ArgumentNullException.ThrowIfNull(corpus);
        if (corpus.VocabularySize != VocabularySize)
        {
            throw new ArgumentException(
                $"{name} has a vocabulary of {corpus.VocabularySize} words, but the model's has {VocabularySize}.");
        }

        for (int word = 0; Vocabulary is not null && corpus.Vocabulary is not null && word < VocabularySize; word++)
        {
            if (corpus.Vocabulary[word] != Vocabulary[word])
            {
                throw new ArgumentException(
                    $"{name} has '{corpus.Vocabulary[word]}' for word id {word}, "
                    + $"but the model has '{Vocabulary[word]}'.");
            }
        }
    }

    private int[] CountAgreement()
    {
        ChainRecord own = BestChain;
        bool[][] found =
        [
            .. Run.Chains.Where(chain => chain != own && chain.Best is not null)
                .Select(chain => TopicScores.FoundIn(Best, model.Unpack(chain.Best!))),
        ];
        return [.. Enumerable.Range(0, TopicCount).Select(topic => found.Count(chain => chain[topic]))];
    }
}

using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.IO;
using CrmCore.Report;
using CrmCore.Runs;
using CrmCore.Topics;

namespace CrmCore.Cli.Runs;

internal sealed class TopicRun(Session session, RunPlan plan, Destination destination)
    : ModelRun<TopicFit>(session, plan, destination)
{
    private CorpusData data = null!;
    private Corpus? heldOut;

    protected override string Noun => "topic";

    protected override IReadOnlyList<string> Outputs => FileNames.OfTopics;

    public void Start(TopicModel model, RunOptions options) =>
        Start(options, (complete, progress) => model.Fit(data.Corpus, complete, progress, Session.Cancellation));

    protected override IReadOnlyList<string> Read(ulong seed, TopicFit? saved)
    {
        data = ReadCorpus(Plan.Data, null);
        Announce(data.Reading);
        // Held-out and new documents must be split as these were, whatever language they seem to be in.
        Plan = Plan with { Corpus = (Plan.Corpus ?? new()) with { Language = data.Reading.Language } };
        List<string> warnings = [.. data.Warnings, .. PointToSignatures()];
        if (Plan.Holdout is { } fraction)
        {
            (Corpus training, heldOut) = TopicModel.HoldOut(data.Corpus, fraction, seed);
            data = data with { Corpus = training };
            if (Ranks.Sum(heldOut.Tokens) == 0)
            {
                throw new ArgumentException(
                    $"--holdout {fraction} sets no token aside, as the documents are so short.");
            }
        }
        if (saved is not null)
            CheckUnchanged(Plan.Data, TopicRunModel.Fingerprint(data.Corpus, Ranks), saved.Run.Fingerprint);
        if (Plan.Test is { } test)
            warnings.AddRange(ReadTest(test));
        return warnings;
    }

    protected override TopicFit Continue(RunRecord run, ResumeOptions changes, IProgress<RunProgress>? progress) =>
        new TopicFit(run).Resume(data.Corpus, changes, progress, Session.Cancellation);

    protected override RunResults Collect(TopicFit fit, ReportOptions report) => new TopicResults(
        fit,
        report with
        {
            RowLabels = Gather(data.Labels),
            Excerpts = Gather(data.Excerpts),
            Coherence = fit.Coherence(data.Corpus, Ranks),
            Perplexity = heldOut is null ? null : fit.Perplexity(heldOut, Ranks),
        },
        Plan.Holdout);

    /// <summary>Said before sampling, since a topic model of such counts takes long as well.</summary>
    private IEnumerable<string> PointToSignatures()
    {
        const int LongDocument = 500, FullCell = 5;
        double length = (double)Ranks.Sum(data.Corpus.Tokens) / data.Corpus.Share.Total;
        int columns = data.Corpus.VocabularySize;
        if (length >= LongDocument && length >= (double)FullCell * columns)
        {
            yield return $"The mean row has {length:N0} counts in only {Words.Count(columns, "column")}. Topics split "
                + "such data into far too many parts, and slowly. Use 'crmcore signatures' for it.";
        }
    }

    private IReadOnlyList<string> ReadTest(string path)
    {
        CorpusData test = ReadCorpus(path, data.Corpus.Vocabulary);
        heldOut = test.Corpus;
        if (heldOut.Share.Total != data.Corpus.Share.Total)
        {
            throw new InvalidDataException(
                $"--test: {path} has {Words.Count(heldOut.Share.Total, "document")}, but the corpus has "
                + $"{data.Corpus.Share.Total:N0}. It must hold further tokens of the same documents, in the same "
                + "order. Use --holdout to split them for you, or 'crmcore apply' for new documents.");
        }
        long fingerprint = TopicRunModel.Fingerprint(heldOut, Ranks);
        CheckUnchanged(path, fingerprint, Plan.HeldOutFingerprint);
        Plan = Plan with { HeldOutFingerprint = fingerprint };
        return test.Warnings;
    }

    private CorpusData ReadCorpus(string path, IReadOnlyList<string>? vocabulary) => Session.Abandonable(() =>
        Ranks.Count == 1
            ? CorpusReader.ReadAll(path, Plan.Corpus, vocabulary)
            : CorpusReader.ReadShare(path, Plan.Corpus, Ranks.Index, Ranks.Count, vocabulary));
}

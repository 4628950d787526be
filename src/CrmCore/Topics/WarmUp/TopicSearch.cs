using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>
/// The inexact part of warm-up, which finds the topics and their number. Exact sweeps change K⁺ so slowly that the
/// start would otherwise decide it. A round is some sweeps and then the merges that the data favours. While rounds
/// gain topics, each ends by splitting every topic in two; after that they go on until few merges are left.
/// </summary>
internal sealed class TopicSearch(TopicState state, TopicSweep sweep)
{
    /// <summary>
    /// After a split, topics first share one rate. Then their rates follow the counts, which starves the needless ones.
    /// A round's last sweeps draw ψ, since stale means scatter rare words and that would pass for evidence.
    /// </summary>
    private const int RoundSweeps = 20, LevelSweeps = 6, DrawnSweeps = 5;

    /// <summary>
    /// Topics take longer to form from a random start than from a split, so the first round has this many more.
    /// </summary>
    private const int OpeningSweeps = 40;

    private const int MostRounds = 40, MergePasses = 2;

    /// <summary>A round that changes K⁺ by less than these fractions ends the splitting, or the search.</summary>
    private const double LeastGrowth = 0.1, LeastShrinkage = 0.04;

    /// <summary>The means of ψ use this fraction of β. With all of it, stale counts blur small topics away.</summary>
    private const double Sharpening = 0.3;

    private readonly TopicSurgery surgery = new(state);

    /// <summary>K⁺ as the last round's merges left it; 0 in the first round.</summary>
    private int previous;
    private bool isGrowing = true;

    /// <summary>Under the atom budget, room is left for the unused atoms of the exact sweeps.</summary>
    private int MostTopics =>
        Math.Min(state.Context.Options.Truncate ?? (int)Math.Ceiling(0.8 * state.Context.Options.AtomBudget), 50_000);

    /// <summary>
    /// The β under which tokens move. More topics lower a learned β, and under a lower β more splits pass, until topics
    /// are mere scraps of documents. So it has a floor, and while topics are being split it is not learned at all.
    /// </summary>
    private double WordPrior =>
        Math.Max(isGrowing ? state.Model.WordPrior ?? 0 : state.WordPrior, Math.Min(0.1, 1000.0 / state.Table.Words));

    public void Start(StreamKey key)
    {
        int suited = (int)Math.Clamp(Math.Sqrt(state.Lengths.Tokens) / 4, 1, Math.Min(400, MostTopics));
        int topics = Math.Min(state.Model.InitialTopics ?? suited, state.Context.Options.Truncate ?? int.MaxValue);
        surgery.Deal(topics, LevelRate(topics), key);
    }

    /// <summary>Runs the sweep that has this many before it, and returns whether the search goes on.</summary>
    public bool Advance(long sweeps, int? limit, StreamKey key)
    {
        long left = (limit ?? OpeningSweeps + MostRounds * RoundSweeps) - sweeps - 1;
        long age = (sweeps - OpeningSweeps) % RoundSweeps;
        bool drawn = age >= RoundSweeps - DrawnSweeps || left == 0;
        bool level = !drawn && (previous == 0 || (isGrowing && age < LevelSweeps));

        RandomSource random = key.For(SweepStep.Measure).Stream();
        double levelRate = LevelRate(state.Measure.Count);
        foreach (ref Atom atom in state.Measure.Atoms)
            atom = level ? state.Atoms.At(levelRate, atom.Slot, ref random) : state.Atoms.Redraw(atom, ref random);
        sweep.UpdateWordPrior(key.For(SweepStep.Hyperparameters));
        if (drawn)
            sweep.WithoutBirths(WordPrior, key);
        else
            sweep.WithMeans(Sharpening * WordPrior, key);
        state.Measure.DropUnused();
        return (age < RoundSweeps - 1 || EndRound(left, key.For(SweepStep.WarmUp))) && left > 0;
    }

    public void Write(StateWriter writer)
    {
        writer.Write(previous);
        writer.Write(isGrowing);
    }

    public void Read(StateReader reader)
    {
        previous = reader.ReadInt32(0, TopicTable.MostSlots, "number of topics in warm-up");
        isGrowing = reader.ReadBoolean();
    }

    /// <summary>
    /// One rate for all topics, high enough that documents try topics they do not have. Rates that followed the counts
    /// from the start would let the first large topics swallow the others.
    /// </summary>
    private double LevelRate(int topics)
    {
        double meanLength = (double)state.Lengths.Tokens / (state.Corpus.Share.Total - state.Lengths.Empty);
        return Math.Min(Math.Min(0.1, meanLength / (4 * topics)) / state.Prior.Weight(1), TopicSurgery.LargestRate);
    }

    private bool EndRound(long sweepsLeft, StreamKey key)
    {
        int passes = 0;
        while (passes < MergePasses && Merge(key.Branch(passes)) > 0)
            passes++;

        int topics = state.Measure.Count, before = previous;
        previous = topics;
        if (!isGrowing)
            return before - topics > LeastShrinkage * before;
        isGrowing = topics - before > LeastGrowth * before && topics < MostTopics && sweepsLeft >= 2 * RoundSweeps;
        if (isGrowing)
        {
            IEnumerable<int> largestFirst = Enumerable.Range(0, topics).OrderByDescending(state.Documents.Total);
            surgery.Split(largestFirst.Take(MostTopics - topics), key.Branch(MergePasses));
        }
        return true;
    }

    /// <summary>
    /// Every topic slows every sweep, and on long documents the evidence for more fades but hardly ends. So two topics
    /// stay apart only if it exceeds a toll on their tokens: next to nothing among 300 topics, a quarter nat from
    /// 1,500.
    /// </summary>
    private int Merge(StreamKey key)
    {
        double toll = Math.Min(Math.Pow(state.Measure.Count / 3000.0, 2), 0.25);
        sweep.Traits.Smooth(WordPrior);
        IEnumerable<MergeCandidate> favoured = MergeGains.Of(state, WordPrior).Where(
            pair => pair.Gain + toll * (state.Documents.Total(pair.First) + state.Documents.Total(pair.Second)) > 0);
        return surgery.Merge(favoured.OrderByDescending(pair => pair.Gain), key);
    }
}

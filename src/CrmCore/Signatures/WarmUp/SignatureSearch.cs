using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>
/// Finds the signatures that the exact chain starts from. It adds them in batches until there are too many. Then it
/// tries in turn to delete each one, to split each one, to add new ones and to confine each one to fewer rows. It
/// refits all after each change, and keeps the change if the score rises.
/// Every rank runs the same search.
/// </summary>
internal sealed class SignatureSearch(SignatureSetup setup, Sketch sketch, Workers workers, int mostLearned)
{
    /// <summary>While signatures are missing, a δ above this would pass their absence off as noise.</summary>
    private const double GrowingDispersion = 0.1;

    private const int MostCycles = 8, BirthsInCycle = 12, MostRounds = 30;

    /// <summary>A fit has converged when a round gains less than this for each 50,000 cells.</summary>
    private const double Tolerance = 1.5;

    /// <summary>
    /// In multiplications: about a minute. Deletions go on past it, so growth stops while they are affordable.
    /// </summary>
    private const double Budget = 1e11, LeastRoundWork = 2e7;

    private readonly DraftEdits edits = new(setup, sketch);
    private Draft? draft;
    private Phase phase;
    private int cursor, cycles, quietCycles, lastCount;
    private double work;

    private enum Phase
    {
        Grow,
        Delete,
        Split,
        Add,
        Confine,
        LastDelete,
    }

    public DraftFitter Fitter { get; } = new(setup, sketch, workers);

    public Draft Draft => draft ??= Start();

    /// <summary>The signatures in use so far.</summary>
    public int ActiveCount => draft?.Uses.Count(uses => uses > 0) ?? 0;

    private double Cells => (double)sketch.Rows * sketch.Width;

    private bool HasBudget => work < Budget;

    private double LeastGain => Tolerance * Math.Max(Cells / 50_000, 0.1);

    private bool HasRoom => Draft.Count - Draft.Known < mostLearned && 3 * Draft.Count * RoundWork(Draft) < Budget;

    /// <summary>Tries one change. False when the search is over.</summary>
    public bool Advance(ref RandomSource random)
    {
        if (setup.Settings.OnlyKnown)
            return false;
        if (phase == Phase.Grow)
        {
            Grow(ref random);
        }
        else if (phase is Phase.Delete or Phase.LastDelete)
        {
            if (--cursor >= Draft.Known && Draft.Count > 1)
                Try(Draft.Keep(Draft.Learned().Where(atom => atom != cursor)));
            else if (phase == Phase.LastDelete)
                return false;
            else
                return EndCycle();
        }
        else if (!HasBudget || (!HasRoom && phase != Phase.Confine) || --cursor < 0)
        {
            Enter(!HasBudget ? Phase.LastDelete : phase == Phase.Confine ? Phase.Delete : phase + 1);
        }
        else if (phase == Phase.Add)
        {
            Try(edits.Grow(Draft, 1, ref random));
        }
        else if (cursor < Draft.Count && Draft.Uses[cursor] > 1)
        {
            Draft? changed =
                phase == Phase.Split ? edits.Split(Draft, cursor, ref random) : edits.Confine(Draft, cursor);
            if (changed is not null)
                Try(changed);
        }
        return true;
    }

    public void Write(StateWriter writer)
    {
        var fields = new Fields().Add("phase", phase).Add("cursor", cursor).Add("cycles", cycles)
            .Add("quiet-cycles", quietCycles).Add("work", work).Add("last-count", lastCount);
        (draft is null ? fields : fields.AddPart("draft", draft.Write)).Write(writer);
    }

    public void Read(StateReader reader)
    {
        var fields = Fields.Read(reader);
        (phase, cursor, cycles) = (fields.Get("phase", Phase.Grow), fields.Get("cursor", 0), fields.Get("cycles", 0));
        (quietCycles, work) = (fields.Get("quiet-cycles", 0), fields.Get("work", 0.0));
        lastCount = fields.Get("last-count", 0);
        draft = fields.Open("draft") is { } part ? Draft.Read(part, sketch, setup.Known.Length) : null;
        StateReader.Check(Enum.IsDefined(phase), "phase of the search");
    }

    private double RoundWork(Draft of) => Math.Max(Cells * of.Count * (of.Uses.Sum() / of.Rows + 3), LeastRoundWork);

    private Draft Start()
    {
        Draft first = edits.First();
        for (int round = 0; round < 6; round++)
            Fitter.FitRows(first, first);
        return Refit(first, first, double.NegativeInfinity, 4);
    }

    private void Grow(ref RandomSource random)
    {
        int learned = Draft.Count - Draft.Known, more = Math.Min(Math.Max(3, learned / 2), mostLearned - learned);
        Draft before = Draft;
        draft = Refit(edits.Grow(before, more, ref random), before, double.NegativeInfinity, 12);
        bool gained = draft.Score > before.Score + more * LeastGain;

        // Too many are a good start for finding rare ones, where it costs little to delete the rest.
        if (!gained && 30 * draft.Count * RoundWork(draft) > Budget)
            draft = before;
        if (!gained || Draft.Count - Draft.Known <= learned || !HasRoom || !HasBudget)
            Enter(Phase.Delete);
        else
            Retune(GrowingDispersion);
    }

    /// <summary>Two cycles in a row that leave the number of signatures as it is end the search.</summary>
    private bool EndCycle()
    {
        quietCycles = cycles > 0 && Draft.Count == lastCount ? quietCycles + 1 : 0;
        lastCount = Draft.Count;
        if (++cycles > MostCycles || quietCycles == 2 || !HasBudget)
            return false;
        Enter(Phase.Split);
        return true;
    }

    /// <summary>The cursor counts down, so the smallest signatures are the first to be deleted.</summary>
    private void Enter(Phase next)
    {
        Retune(double.PositiveInfinity);
        Draft sorted = Draft.Keep(Draft.Learned().OrderByDescending(atom => Enumerable.Range(0, sketch.Rows)
            .Sum(row => Draft.WeightsOf(row)[atom] / (sketch.Totals[row] + 1))));
        draft = Refit(sorted, sorted, double.NegativeInfinity, MostRounds);
        (phase, cursor) = (next, next == Phase.Add ? BirthsInCycle : Draft.Count);
    }

    private void Retune(double most)
    {
        if (setup.Settings.Dispersion is null)
            Draft.Dispersion = Math.Min(Fitter.EstimateDispersion(Draft), most);
        Fitter.FitRows(Draft, Draft);
    }

    private void Try(Draft changed)
    {
        Draft fitted = Refit(changed, Draft, Draft.Score, MostRounds);
        if (fitted.Score > Draft.Score)
            draft = fitted;
    }

    /// <summary>
    /// Fits until the gains end, or are too slow to reach <paramref name="target"/>. Unused signatures go.
    /// </summary>
    private Draft Refit(Draft changed, Draft guide, double target, int mostRounds)
    {
        Fitter.FitRows(changed, guide);

        // Among far too many signatures, further rounds can lose more than a deletion gains.
        if (changed.Count < guide.Count && changed.Score > target)
            mostRounds = 0;
        double[] earlier = [.. changed.Traits];
        for (int round = 0; round < mostRounds; round++)
        {
            double before = changed.Score;
            Fitter.FitColumns(changed);
            DraftFitter.Normalize(changed);
            Extrapolate(changed, earlier, round < 2 ? 0 : 0.5);
            Fitter.FitRows(changed, changed);
            work += RoundWork(changed);
            double gain = changed.Score - before;
            if (round > 0 && (gain < LeastGain || changed.Score + 12 * gain < target))
                break;
        }
        return changed.Keep(changed.Learned().Where(atom => changed.Uses[atom] > 0));
    }

    /// <summary>Rows and columns adjust to each other in small steps, so the traits keep some momentum.</summary>
    private void Extrapolate(Draft changed, double[] earlier, double momentum)
    {
        for (int index = changed.Known * sketch.Width; index < earlier.Length; index++)
        {
            double entry = changed.Traits[index];
            changed.Traits[index] = Math.Max(entry + momentum * (entry - earlier[index]), entry / 2);
            earlier[index] = entry;
        }
    }
}

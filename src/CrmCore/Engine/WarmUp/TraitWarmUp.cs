using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Engine;

/// <summary>
/// The course of warm-up: rounds of search until the score stalls, then plain sweeps until K⁺ and the likelihood stop
/// drifting. The head follows the chain meanwhile, and is frozen at the end. The paper's sampler only sweeps.
/// </summary>
internal sealed class TraitWarmUp(ChainOptions options)
{
    private const int MostRounds = 40;
    private const int RoundsWithoutGain = 4;
    private const int MostSweeps = 3000;
    private const int SpareHead = 2;

    private readonly DriftMonitor active = new(0.02);
    private readonly DriftMonitor likelihood = new(1e-4);
    private readonly DriftMonitor lastActive = new(0);
    private int sweeps;
    private int stalledRounds;
    private double bestScore = double.NegativeInfinity;

    public SliceSchedule Schedule { get; set; } =
        options.Sampler == SamplerKind.Paper ? new(0, 1) : new(Math.Min(8, options.AtomBudget / 2), 0.5);

    public bool IsOver { get; private set; } = options.Warmup == 0;

    public bool GaveUp { get; private set; }

    /// <summary>A warm-up of given length leaves at least its second half to plain sweeps.</summary>
    public bool IsSearching => !IsOver && options.Sampler == SamplerKind.Default
        && stalledRounds < RoundsWithoutGain && sweeps < Math.Min(MostRounds, (options.Warmup + 1L) / 2 ?? MostRounds);

    public void AfterSearch(double score, int rows, int last)
    {
        stalledRounds = score > bestScore + 5 + 0.002 * rows ? 0 : stalledRounds + 1;
        bestScore = Math.Max(bestScore, score);
        SetHead(last);
    }

    public void AfterSweep(int activeCount, int last, double logLikelihood)
    {
        if (!IsSearching)
        {
            active.Add(activeCount);
            likelihood.Add(Math.Max(logLikelihood, -1e100));
            lastActive.Add(last);
        }
        sweeps++;
        bool settled = options.Warmup is null && active.HasSettled && likelihood.HasSettled;
        IsOver = settled || sweeps >= (options.Warmup ?? MostSweeps);
        GaveUp = IsOver && !settled && options.Warmup is null;
        SetHead(IsOver && lastActive.Count > 0 ? (int)lastActive.RecentQuantile(0.75) : last);
    }

    public void End() => IsOver = true;

    public void Write(StateWriter writer)
    {
        writer.Write(Schedule.Head);
        writer.Write(IsOver);
        writer.Write(GaveUp);
        writer.Write(sweeps);
        writer.Write(stalledRounds);
        writer.Write(bestScore);
        active.Write(writer);
        likelihood.Write(writer);
        lastActive.Write(writer);
    }

    public void Read(StateReader reader)
    {
        Schedule = Schedule with { Head = reader.ReadInt32(0, options.AtomBudget, "head") };
        (IsOver, GaveUp) = (reader.ReadBoolean(), reader.ReadBoolean());
        (sweeps, stalledRounds) =
            (reader.ReadInt32(0, int.MaxValue, "warm-up length"), reader.ReadInt32(0, MostRounds, "search round"));
        bestScore = reader.Read<double>();
        active.Read(reader);
        likelihood.Read(reader);
        lastActive.Read(reader);
    }

    private void SetHead(int last)
    {
        if (options.Sampler == SamplerKind.Default)
            Schedule = Schedule with { Head = Math.Clamp(last + SpareHead, 0, Math.Max(options.AtomBudget / 2, 0)) };
    }
}

using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Sampling;

internal enum WarmUpStage
{
    Search,
    Settle,
    Over,
}

/// <summary>
/// Brings a chain to the posterior: first the model's own inexact search, then exact sweeps until K⁺ and a measure of
/// fit stop drifting. The slices follow the chain meanwhile, and are frozen at the end.
/// </summary>
/// <param name="options">The chain's options.</param>
/// <param name="measure">Its atoms.</param>
/// <param name="activeTolerance">A relative drift of K⁺ below this counts as none.</param>
/// <param name="fitTolerance">The same for <see cref="Fit"/>.</param>
internal abstract class WarmUp(ChainOptions options, Measure measure, double activeTolerance, double fitTolerance)
{
    private readonly DriftMonitor active = new(activeTolerance), fit = new(fitTolerance), lastActive = new(0);

    public SliceSchedule Schedule { get; set; }

    public bool IsOver => Stage == WarmUpStage.Over;

    /// <summary>Whether it ended at a limit, with the chain still drifting.</summary>
    public bool GaveUp { get; protected set; }

    protected ChainOptions Options => options;

    /// <summary>A model with nothing to search for, or no warm-up, sets this as it starts.</summary>
    protected WarmUpStage Stage { get; set; }

    protected virtual long LeastSettlingSweeps => 0;

    protected abstract long MostSettlingSweeps { get; }

    protected virtual int SweepsBetweenChecks => 1;

    /// <summary>What must stop drifting beside K⁺, such as the log likelihood.</summary>
    protected abstract double Fit { get; }

    /// <summary>Runs the sweep that has <paramref name="done"/> before it.</summary>
    public void Advance(long done, StreamKey key)
    {
        if (Stage == WarmUpStage.Settle)
        {
            Schedule = Tuned(measure.LastActive);
            SweepExactly(key);
            Observe();
        }
        else if (!Search(done, key))
        {
            EndSearch();
        }

        if (options.Warmup is { } sweeps)
        {
            if (done + 1 >= sweeps)
                End();
            return;
        }
        bool settled = active.Count >= LeastSettlingSweeps && active.Count % SweepsBetweenChecks == 0
            && active.HasSettled && fit.HasSettled;
        GaveUp = !settled && active.Count >= MostSettlingSweeps;
        if (settled || GaveUp)
            End();
    }

    /// <summary>Ends warm-up at whatever point it has reached, because time is running out.</summary>
    public void CutShort(StreamKey key)
    {
        if (IsOver)
            return;
        if (Stage == WarmUpStage.Search)
            AbandonSearch(key);
        End();
        GaveUp = true;
    }

    public void Write(StateWriter writer)
    {
        var fields = new Fields().Add("stage", Stage).Add("gave-up", GaveUp).Add("head", Schedule.Head)
            .AddPart("traces", part => Array.ForEach([active, fit, lastActive], trace => trace.Write(part)));
        WriteOwn(fields);
        fields.Write(writer);
    }

    public void Read(StateReader reader)
    {
        if (reader.Version == 1)
        {
            ReadVersion1(reader);
            return;
        }
        var fields = Fields.Read(reader);
        Restore(fields.Get("stage", WarmUpStage.Over), fields.Get<byte>("gave-up", 0) != 0, fields.Get("head", 0));
        if (fields.Open("traces") is { } traces)
            ReadTraces(traces);
        ReadOwn(fields);
    }

    /// <summary>One inexact sweep, which has <paramref name="done"/> before it. False ends the search.</summary>
    protected abstract bool Search(long done, StreamKey key);

    /// <summary>One exact sweep under <see cref="Schedule"/>.</summary>
    protected abstract void SweepExactly(StreamKey key);

    /// <summary>The slices that suit a chain whose last active atom is usually at this place.</summary>
    protected abstract SliceSchedule Tuned(int lastActive);

    /// <summary>Leaves a state that an exact sweep can start from.</summary>
    protected virtual void AfterSearch()
    {
    }

    /// <summary>Precedes <see cref="AfterSearch"/> when the search is stopped between any two of its sweeps.</summary>
    protected virtual void AbandonSearch(StreamKey key)
    {
    }

    /// <summary>Fixes whatever else the model tunes.</summary>
    protected virtual void Freeze()
    {
    }

    protected virtual void WriteOwn(Fields fields)
    {
    }

    protected virtual void ReadOwn(Fields fields)
    {
    }

    /// <summary>In format version 1, each model's warm-up had a layout of its own.</summary>
    protected virtual void ReadVersion1(StateReader reader) => StateReader.Check(false, "format version");

    protected void Observe()
    {
        active.Add(measure.ActiveCount);
        fit.Add(Fit);
        lastActive.Add(measure.LastActive);
    }

    protected void EndSearch()
    {
        AfterSearch();
        (Stage, Schedule) = (WarmUpStage.Settle, Tuned(measure.LastActive));
    }

    protected void End()
    {
        if (Stage == WarmUpStage.Search)
            EndSearch();
        Schedule = Tuned(lastActive.Count == 0 ? measure.LastActive : (int)lastActive.RecentQuantile(0.75));
        Stage = WarmUpStage.Over;
        Freeze();
    }

    protected void Restore(WarmUpStage stage, bool gaveUp, int head)
    {
        StateReader.Check(Enum.IsDefined(stage), "stage of warm-up");
        StateReader.Check(head >= 0 && head <= 2L * options.AtomBudget + 8, "head");
        (Stage, GaveUp, Schedule) = (stage, gaveUp, Tuned(0) with { Head = head });
    }

    protected void ReadTraces(StateReader reader, bool withLastActive = true)
    {
        active.Read(reader);
        fit.Read(reader);
        if (withLastActive)
            lastActive.Read(reader);
    }
}

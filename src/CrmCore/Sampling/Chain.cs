using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Sampling;

/// <summary>What every model's chain does alike: it counts its sweeps, warms up, and then sweeps exactly.</summary>
internal abstract class Chain(ChainContext context)
{
    public ChainContext Context => context;

    public abstract Measure Measure { get; }

    public abstract WarmUp WarmUp { get; }

    /// <summary>Sweeps so far, warm-up included.</summary>
    public long Sweeps { get; protected set; }

    public bool IsWarm => WarmUp.IsOver;

    public int ActiveCount => Measure.ActiveCount;

    /// <summary>Frozen once warm-up is over.</summary>
    public SliceSchedule Schedule { get => WarmUp.Schedule; set => WarmUp.Schedule = value; }

    /// <summary>One step of warm-up, or once that is over, one exact sweep.</summary>
    public void Advance()
    {
        if (IsWarm)
            SweepExactly(Context.SweepKey(Sweeps));
        else
            WarmUp.Advance(Sweeps, Context.SweepKey(Sweeps));
        Sweeps++;
    }

    public void Write(StateWriter writer)
    {
        writer.Write(Sweeps);
        WriteState(writer);
    }

    public void Read(StateReader reader)
    {
        Sweeps = reader.Read<long>();
        StateReader.Check(Sweeps >= 0, "number of sweeps");
        ReadState(reader);
    }

    /// <summary>One sweep under <see cref="Schedule"/> that leaves the posterior invariant.</summary>
    protected abstract void SweepExactly(StreamKey key);

    /// <summary>Writes the state and the warm-up.</summary>
    protected abstract void WriteState(StateWriter writer);

    protected abstract void ReadState(StateReader reader);
}

using System.Runtime.InteropServices;
using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>What one chain has produced, and the state from which it goes on.</summary>
internal sealed class ChainRecord(IRunModel model)
{
    private readonly List<double> values = [];
    private readonly SortedList<int, ISnapshot> spaced = [];
    private double bestLogJoint;

    public int Kept => values.Count / model.Variables.Count;

    public long WarmupSweeps { get; set; }

    public bool GaveUpWarming { get; set; }

    /// <summary>Exact sweeps since the last kept draw.</summary>
    public int Skipped { get; set; }

    /// <summary>The chain as it last wrote itself; empty before it has started.</summary>
    public byte[] State { get; set; } = [];

    /// <summary>The format version of <see cref="State"/>, which is only rewritten when the chain goes on.</summary>
    public int StateVersion { get; set; } = StateReader.NewestVersion;

    /// <summary>The variables of the present round of the <see cref="Pilot"/>, draw after draw.</summary>
    public List<double> PilotValues { get; private init; } = [];

    /// <summary>The kept draw with the highest log joint density.</summary>
    public ISnapshot? Best { get; private set; }

    public double BestLogJoint => bestLogJoint;

    /// <summary>Evenly spaced kept draws, oldest first.</summary>
    public IList<ISnapshot> Spaced => spaced.Values;

    public double[] Trace(int variable) =>
        [.. Enumerable.Range(0, Kept).Select(draw => values[draw * model.Variables.Count + variable])];

    /// <summary>Keeps the chain's present state as the next of <paramref name="draws"/> draws.</summary>
    public void Keep(IChain chain, int draws)
    {
        Span<double> draw = stackalloc double[model.Variables.Count];
        chain.Record(draw);
        values.AddRange(draw);

        ISnapshot? snapshot = null;
        if (Best is null || draw[DrawColumns.LogJoint] > bestLogJoint)
            (Best, bestLogJoint) = (snapshot = chain.Snapshot(), draw[DrawColumns.LogJoint]);
        if (Stretch(Kept, draws) != Stretch(Kept + 1, draws))
            spaced[Kept] = snapshot ?? chain.Snapshot();
    }

    /// <summary>
    /// A copy that will go on to <paramref name="draws"/> draws, with one spaced draw in each finished stretch.
    /// </summary>
    public ChainRecord ContinuedTo(int draws)
    {
        var copy = new ChainRecord(model)
        {
            WarmupSweeps = WarmupSweeps,
            GaveUpWarming = GaveUpWarming,
            Skipped = Skipped,
            State = State,
            StateVersion = StateVersion,
            PilotValues = [.. PilotValues],
            Best = Best,
            bestLogJoint = bestLogJoint,
        };
        copy.values.AddRange(values);
        foreach (var stretch in spaced.GroupBy(pair => Stretch(pair.Key, draws)))
        {
            if (stretch.Key != Stretch(Kept + 1, draws))
                copy.spaced.Add(stretch.Last().Key, stretch.Last().Value);
        }
        return copy;
    }

    public void Write(StateWriter writer)
    {
        writer.Write(WarmupSweeps);
        writer.Write(GaveUpWarming);
        writer.Write(Skipped);
        writer.WriteArray<double>(CollectionsMarshal.AsSpan(values));
        if (Best is not null)
        {
            writer.Write(bestLogJoint);
            Best.Write(writer);
        }
        writer.Write(spaced.Count);
        foreach ((int draw, ISnapshot snapshot) in spaced)
        {
            writer.Write(draw);
            snapshot.Write(writer);
        }
        writer.WriteArray<byte>(State);
        new Fields().Add("state-version", StateVersion)
            .AddPart("pilot", part => part.WriteArray<double>([.. PilotValues]))
            .Write(writer);
    }

    public static ChainRecord Read(StateReader reader, IRunModel model)
    {
        var record = new ChainRecord(model)
        {
            WarmupSweeps = reader.Read<long>(),
            GaveUpWarming = reader.ReadBoolean(),
            Skipped = reader.ReadInt32(0, int.MaxValue - 1, "thinning position"),
        };
        record.values.AddRange(reader.ReadArray<double>());
        StateReader.Check(record.values.Count % model.Variables.Count == 0, "table of draws");
        if (record.Kept > 0)
            (record.bestLogJoint, record.Best) = (reader.Read<double>(), model.ReadSnapshot(reader));
        for (int left = reader.ReadCount("number of spaced draws"); left > 0; left--)
            record.spaced[reader.ReadInt32(1, record.Kept, "spaced draw")] = model.ReadSnapshot(reader);
        record.State = reader.ReadArray<byte>();
        Fields fields = reader.Version == 1 ? new() : Fields.Read(reader);
        record.StateVersion = fields.Get("state-version", 1);
        record.PilotValues.AddRange(fields.Open("pilot")?.ReadArray<double>() ?? []);
        StateReader.Check(record.PilotValues.Count % model.Variables.Count == 0, "table of trial draws");
        return record;
    }

    /// <summary>
    /// A run's draws, numbered from 1, fall into equal stretches; the last draw of each is kept whole.
    /// </summary>
    private long Stretch(int draw, int draws) => ((long)draw * model.SpacedDraws + draws - 1) / draws;
}

using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>A run without its data: the payload of a model file.</summary>
/// <param name="Model">The model.</param>
/// <param name="Fingerprint">A hash of the data, so that a run never goes on with other data.</param>
/// <param name="Options">The options, with the seed, the chains and the draws filled in.</param>
/// <param name="Chains">A record for each chain.</param>
internal sealed record RunRecord(IRunModel Model, long Fingerprint, RunOptions Options, ChainRecord[] Chains)
{
    private static readonly SavedSettings<RunOptions> Saved = new SavedSettings<RunOptions>()
        .Value("seed", run => run.Seed ?? 0, (run, value) => run with { Seed = value })
        .Optional("warmup", run => run.Warmup, (run, value) => run with { Warmup = value })
        .Value("sampler", run => run.Sampler, (run, value) => run with { Sampler = value })
        .Optional("truncate", run => run.Truncate, (run, value) => run with { Truncate = value })
        .Value("atom-budget", run => run.AtomBudget, (run, value) => run with { AtomBudget = value })
        .Value("chains", run => run.Chains ?? 0, (run, value) => run with { Chains = value })
        .Value("draws", run => run.Draws ?? 0, (run, value) => run with { Draws = value })
        .Value("thin", run => run.Thin, (run, value) => run with { Thin = value })
        .Part("metadata", WriteMetadata, ReadMetadata)
        .EndOfVersion1();

    /// <summary>While the run goes on, the pilot changes the thinning and a time limit the draws.</summary>
    public RunOptions Options { get; set; } = Options;

    public int Draws => Options.Draws ?? 0;

    /// <summary>The draws that were asked for. A time limit may leave the run with fewer.</summary>
    public int PlannedDraws { get; private init; } = Options.Draws ?? 0;

    /// <summary>The most that the <see cref="Pilot"/> may thin by; null if the thinning is fixed.</summary>
    public int? MostThin { get; set; }

    /// <summary>What the model worked out from the finished draws and the data together; empty until then.</summary>
    public byte[] Digest { get; set; } = [];

    /// <param name="model">The model.</param>
    /// <param name="fingerprint">A hash of the data.</param>
    /// <param name="options">What the caller chose.</param>
    /// <param name="defaultChains">The model's number of chains.</param>
    /// <param name="defaultDraws">Its number of draws.</param>
    /// <param name="affordableSweeps">
    /// The sweeps that one chain of a default run may spend on its draws. It must follow from the data's size alone.
    /// </param>
    public static RunRecord Begin(
        IRunModel model, long fingerprint, RunOptions? options, int defaultChains, int defaultDraws,
        double affordableSweeps = 0)
    {
        RunOptions given = (options ?? new RunOptions()).Resolved();
        int chains = given.Chains ?? defaultChains, mostThin = (int)Math.Min(affordableSweeps / defaultDraws, 4096);
        RunOptions resolved = given with { Chains = chains, Draws = given.Draws ?? defaultDraws, Thin = given.Thin };
        return new RunRecord(
            model, fingerprint, resolved, [.. Enumerable.Range(0, chains).Select(_ => new ChainRecord(model))])
        {
            MostThin = given.LeavesThinningOpen && mostThin > 1 ? mostThin : null,
        };
    }

    /// <summary>A copy of this run to go on with.</summary>
    public RunRecord Continue(long fingerprint, ResumeOptions? changes)
    {
        if (fingerprint != Fingerprint)
        {
            throw new ArgumentException(
                "The data has changed since this run was saved, so the run cannot be resumed on it.");
        }
        changes ??= new ResumeOptions();
        int draws = changes.Draws ?? PlannedDraws, kept = Chains.Max(chain => chain.Kept);
        if (draws < kept)
        {
            throw new ArgumentException(
                $"The run has already kept {kept} draws a chain, so it cannot be resumed to {draws}.");
        }

        RunOptions options = (Options with
        {
            Draws = draws,
            Threads = changes.Threads,
            AtomBudget = Math.Max(changes.AtomBudget ?? 0, Options.AtomBudget),
            Checkpoints = changes.Checkpoints,
            MaxSeconds = changes.MaxSeconds,
            Ranks = changes.Ranks,
        }).Resolved();
        return this with
        {
            Options = options,
            PlannedDraws = draws,
            Digest = [],
            Chains = [.. Chains.Select(chain => chain.ContinuedTo(draws))],
        };
    }

    /// <summary>Makes the run end at this many draws, with its spaced draws spread over them.</summary>
    public void AimAt(int draws)
    {
        Options = Options with { Draws = draws };
        for (int chain = 0; chain < Chains.Length; chain++)
            Chains[chain] = Chains[chain].ContinuedTo(draws);
    }

    public void Write(StateWriter writer)
    {
        writer.WriteText(Model.Kind);
        Model.Write(writer);
        writer.Write(Fingerprint);
        Saved.Write(writer, Options);
        new Fields().Add("planned-draws", PlannedDraws).Add("most-thin", MostThin ?? 0)
            .AddPart("digest", part => part.WriteArray<byte>(Digest))
            .Write(writer);
        foreach (ChainRecord chain in Chains)
            chain.Write(writer);
    }

    /// <summary>Reads what follows the model's own section.</summary>
    public static RunRecord Read(StateReader reader, IRunModel model)
    {
        long fingerprint = reader.Read<long>();
        RunOptions options = Saved.Read(reader, new RunOptions { Chains = 0, Draws = 0 }).Resolved();
        Fields plan = reader.Version == 1 ? new() : Fields.Read(reader);
        ChainRecord[] chains =
            [.. Enumerable.Range(0, options.Chains ?? 0).Select(_ => ChainRecord.Read(reader, model))];
        StateReader.Check(chains.All(chain => chain.Kept <= options.Draws), "number of draws");
        return new RunRecord(model, fingerprint, options, chains)
        {
            PlannedDraws = Math.Max(plan.Get("planned-draws", 0), options.Draws ?? 0),
            MostThin = plan.Get("most-thin", 0) is > 0 and int most ? most : null,
            Digest = plan.Open("digest")?.ReadArray<byte>() ?? [],
        };
    }

    private static void WriteMetadata(RunOptions options, StateWriter writer)
    {
        writer.Write(options.Metadata.Count);
        foreach ((string key, string value) in options.Metadata.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            writer.WriteText(key);
            writer.WriteText(value);
        }
    }

    private static RunOptions ReadMetadata(RunOptions options, StateReader reader)
    {
        var metadata = new Dictionary<string, string>();
        for (int left = reader.ReadCount("metadata"); left > 0; left--)
            metadata[reader.ReadText()] = reader.ReadText();
        return options with { Metadata = metadata };
    }
}

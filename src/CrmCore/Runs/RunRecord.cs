using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>A run without its data: the payload of a model file.</summary>
/// <param name="Model">The model.</param>
/// <param name="Fingerprint">A hash of the data, so that a run never goes on with other data.</param>
/// <param name="Options">The options, with the seed, the chains and the draws filled in.</param>
/// <param name="Chains">A record for each chain.</param>
internal sealed record RunRecord(IRunModel Model, long Fingerprint, RunOptions Options, ChainRecord[] Chains)
{
    public int Draws => Options.Draws ?? 0;

    public static RunRecord Begin(
        IRunModel model, long fingerprint, RunOptions? options, int defaultChains, int defaultDraws)
    {
        RunOptions resolved = (options ?? new RunOptions()).Resolved();
        int chains = resolved.Chains ?? defaultChains;
        resolved = resolved with { Chains = chains, Draws = resolved.Draws ?? defaultDraws };
        return new RunRecord(
            model, fingerprint, resolved, [.. Enumerable.Range(0, chains).Select(_ => new ChainRecord(model))]);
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
        int draws = changes.Draws ?? Draws, kept = Chains.Max(chain => chain.Kept);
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
            Ranks = changes.Ranks,
        }).Resolved();
        return this with { Options = options, Chains = [.. Chains.Select(chain => chain.ContinuedTo(draws))] };
    }

    public void Write(StateWriter writer)
    {
        writer.WriteText(Model.Kind);
        Model.Write(writer);
        writer.Write(Fingerprint);
        writer.Write(Options.Seed ?? 0);
        writer.WriteOptional(Options.Warmup);
        writer.Write(Options.Sampler);
        writer.WriteOptional(Options.Truncate);
        writer.Write(Options.AtomBudget);
        writer.Write(Chains.Length);
        writer.Write(Draws);
        writer.Write(Options.Thin);
        writer.Write(Options.Metadata.Count);
        foreach ((string key, string value) in Options.Metadata.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            writer.WriteText(key);
            writer.WriteText(value);
        }
        foreach (ChainRecord chain in Chains)
            chain.Write(writer);
    }

    /// <summary>Reads what follows the model's own section.</summary>
    public static RunRecord Read(StateReader reader, IRunModel model)
    {
        long fingerprint = reader.Read<long>();
        var metadata = new Dictionary<string, string>();
        RunOptions options = new RunOptions
        {
            Seed = reader.Read<ulong>(),
            Warmup = reader.ReadOptional<int>(),
            Sampler = reader.Read<SamplerKind>(),
            Truncate = reader.ReadOptional<int>(),
            AtomBudget = reader.Read<int>(),
            Chains = reader.Read<int>(),
            Draws = reader.Read<int>(),
            Thin = reader.Read<int>(),
            Metadata = metadata,
        }.Resolved();
        for (int left = reader.ReadCount("metadata"); left > 0; left--)
            metadata[reader.ReadText()] = reader.ReadText();
        ChainRecord[] chains =
            [.. Enumerable.Range(0, options.Chains ?? 0).Select(_ => ChainRecord.Read(reader, model))];
        StateReader.Check(chains.All(chain => chain.Kept <= options.Draws), "number of draws");
        return new RunRecord(model, fingerprint, options, chains);
    }
}

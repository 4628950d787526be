using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>
/// What every fitted model has: its draws, their diagnostics, and a file to keep it in. It is immutable.
/// </summary>
public abstract class ModelFit
{
    private readonly Lazy<VariableSummary[]> summaries;

    private protected ModelFit(RunRecord run)
    {
        Run = run;
        summaries = new(() => [.. Variables.Select(variable => VariableSummary.Of(Draws(variable)))]);
    }

    /// <summary>The run's options, with the seed, the chains and the draws filled in.</summary>
    public RunOptions Options => Run.Options;

    /// <summary>The seed that repeats this run.</summary>
    public ulong Seed => Options.Seed ?? 0;

    /// <summary>False for the checkpoint of an interrupted run, which can be resumed.</summary>
    public bool IsComplete => Run.Chains.All(chain => chain.Kept == Run.Draws);

    /// <summary>The sweeps that each chain spent in warm-up.</summary>
    public IReadOnlyList<long> WarmupSweeps => [.. Run.Chains.Select(chain => chain.WarmupSweeps)];

    /// <summary>
    /// The recorded variables: <c>active</c>, <c>total_count</c>, <c>log_joint</c> and those learned.
    /// </summary>
    public IReadOnlyList<string> Variables => Run.Model.Variables;

    /// <summary>Reasons to doubt this fit, in plain words and with what to try.</summary>
    public IReadOnlyList<string> Warnings => [.. ModelWarnings, .. RunWarnings.Of(Run, summaries.Value)];

    /// <summary>
    /// The reliable components, largest first: those that every chain has in at least half of its spaced draws, and
    /// that are in 80% of all of them.
    /// </summary>
    public IReadOnlyList<ReliableComponent> Consensus => [.. Reliable];

    /// <summary>How far this fit can be trusted.</summary>
    public Verdict Verdict => RunVerdict.Of(Run, summaries.Value, Consensus);

    internal RunRecord Run { get; }

    /// <summary>The chain that holds the draw with the highest log joint density.</summary>
    private protected ChainRecord BestChain =>
        Run.Chains.Where(chain => chain.Best is not null).MaxBy(chain => chain.BestLogJoint)
        ?? throw new InvalidOperationException("The run was interrupted before it kept a draw. Resume it first.");

    /// <summary>
    /// The spaced draws of all chains; the best draw alone, if a run stopped before the first of them.
    /// </summary>
    private protected IEnumerable<ISnapshot> SpacedDraws =>
        Run.Chains.SelectMany(chain => chain.Spaced).DefaultIfEmpty(BestChain.Best!);

    private protected abstract IEnumerable<string> ModelWarnings { get; }

    private protected abstract IEnumerable<ReliableComponent> Reliable { get; }

    /// <summary>Opens a model file of any kind.</summary>
    /// <exception cref="InvalidDataException">The file is truncated, altered, or from a newer release.</exception>
    public static ModelFit Load(string path)
    {
        using FileStream file = FileSwap.OpenRead(path);
        return ModelFile.Read(file, $"'{path}'", ModelKinds.ReadFit);
    }

    /// <summary>Opens the bytes of a model file.</summary>
    /// <exception cref="InvalidDataException">They are truncated, altered, or from a newer release.</exception>
    public static ModelFit FromBytes(byte[] bytes) =>
        ModelFile.Read(new MemoryStream(bytes, writable: false), "The saved model", ModelKinds.ReadFit);

    /// <summary>One variable's kept draws: an array for each chain.</summary>
    public IReadOnlyList<double[]> Draws(string variable)
    {
        int column = ColumnOf(variable);
        return [.. Run.Chains.Select(chain => chain.Trace(column))];
    }

    /// <summary>One variable's posterior mean and diagnostics.</summary>
    public VariableSummary Summary(string variable) => summaries.Value[ColumnOf(variable)];

    /// <summary>Writes a model file. A failure leaves an earlier file at this path whole.</summary>
    public void Save(string path) => ModelFile.Save(path, Run.Write);

    /// <summary>The bytes that <see cref="Save"/> would write.</summary>
    public byte[] ToBytes()
    {
        using var memory = new MemoryStream();
        ModelFile.Write(memory, Run.Write);
        return memory.ToArray();
    }

    /// <summary>Each chain's spaced draws, which a chain that has kept none lacks.</summary>
    private protected TDraw[][] SpacedByChain<TDraw>()
    {
        ISnapshot best = BestChain.Best!;
        return [.. Run.Chains.Select(chain =>
            (chain.Spaced.Count == 0 && chain.Best == best ? [best] : chain.Spaced).Cast<TDraw>().ToArray())];
    }

    private int ColumnOf(string variable)
    {
        int column = Variables.ToList().IndexOf(variable);
        return column >= 0
            ? column
            : throw new ArgumentException(
                $"There is no variable '{variable}'. This fit has {string.Join(", ", Variables)}.");
    }
}

using System.CommandLine;
using CrmCore.Cli.Runs;

namespace CrmCore.Cli.Flags;

/// <summary>The flags of a run that may change when it is resumed.</summary>
internal class ResumableFlags(Command command)
{
    private readonly Option<int?>
        draws = command.Whole<int>("--draws", "Draws to keep from each chain. Default: 1000, or fewer for large data."),
        threads = command.Whole<int>("--threads", "The most threads to use; never changes a draw. Default: all cores."),
        top = command.Parsed<int?>(
            "--top", "N", "How many reliable components to print. Default: 10.", "a whole number from 0",
            text => Flag.Number<int>(text) is >= 0 and int count ? count : null),
        atomBudget = command.Whole<int>("--atom-budget", "Stop if a chain needs more atoms than this.");

    private readonly Option<double?>
        maxSeconds = command.Real("--max-seconds", "End in about this time, with a result that 'resume' extends."),
        checkpointSeconds = command.Real("--checkpoint-seconds", "Time between saves of model.crm; 60 in a new run.");

    private readonly Option<bool>
        quiet = command.Quiet(),
        mpi = command.Switch("--mpi", "Share the rows among the ranks that mpirun started.");

    public double? CheckpointSeconds(ParseResult given) => given.GetValue(checkpointSeconds);

    public ResumeOptions Changes(ParseResult given, Session session) => new()
    {
        Draws = given.GetValue(draws),
        Threads = session.Ranks.Count > 1
            ? MpiLaunch.Threads(session, given.GetValue(threads))
            : given.GetValue(threads),
        AtomBudget = given.GetValue(atomBudget),
        MaxSeconds = given.GetValue(maxSeconds),
        Ranks = session.Ranks,
    };

    /// <summary>Runs the command's body alone, or on every rank.</summary>
    public int Launch(Session session, ParseResult given, Action<Session> body)
    {
        session.Terminal.IsQuiet = given.GetValue(quiet);
        session = session with { Top = given.GetValue(top) };
        if (given.GetValue(mpi))
            return MpiLaunch.Run(session, body);
        if (Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not (null or "1"))
            session.Warn(["Without --mpi, each process that mpirun started runs on its own."]);
        body(session);
        return ExitCode.Success;
    }
}

/// <summary>The flags of a new run of any model.</summary>
internal sealed class RunFlags(Command command) : ResumableFlags(command)
{
    private readonly Option<int?>
        chains = command.Whole<int>(
            "--chains", "Default: 4 for features and factors, 2 for topics, and by the data's size for signatures."),
        warmup = command.Whole<int>("--warmup", "Sweeps of warm-up. Default: until the chain stops drifting."),
        thin = command.Whole<int>("--thin", "Sweeps for each kept draw. Default: chosen, or 1 with --draws."),
        truncate = command.Whole<int>("--truncate", "Sample the finite model with this many atoms.");

    private readonly Option<ulong?> seed =
        command.Whole<ulong>("--seed", "Repeats a run exactly. Default: random, and reported.");

    private readonly Option<SamplerKind?> sampler =
        command.Choice<SamplerKind>("--sampler", "The sweep. Both are exact; the paper's mixes slowly.");

    /// <summary>The checked options, with one seed for all ranks.</summary>
    public RunOptions Read(ParseResult given, Session session)
    {
        ResumeOptions changes = Changes(given, session);
        RunOptions defaults = given.GetValue(thin) is { } sweeps ? new() { Thin = sweeps } : new();
        return (defaults with
        {
            Chains = given.GetValue(chains),
            Warmup = given.GetValue(warmup),
            Draws = changes.Draws,
            MaxSeconds = changes.MaxSeconds,
            Seed = session.Ranks.Count > 1 ? MpiLaunch.Seed(session, given.GetValue(seed)) : given.GetValue(seed),
            Threads = changes.Threads,
            Sampler = given.GetValue(sampler) ?? defaults.Sampler,
            Truncate = given.GetValue(truncate),
            AtomBudget = changes.AtomBudget ?? defaults.AtomBudget,
            Ranks = session.Ranks,
        }).Resolved();
    }
}

using CrmCore.Numerics;

namespace CrmCore.Cli;

/// <summary>What a command runs in.</summary>
internal sealed record Session(Terminal Terminal, CancellationToken Cancellation)
{
    public Ranks Ranks { get; init; } = Ranks.Alone;

    /// <summary>How many components to print, if the user said.</summary>
    public int? Top { get; init; }

    /// <summary>
    /// Runs work that cannot be cancelled and changes nothing, and abandons it on Ctrl-C. Ranks see it through, since
    /// they may only stop together.
    /// </summary>
    public T Abandonable<T>(Func<T> work) =>
        Ranks.Count > 1 ? work() : Task.Run(work).WaitAsync(Cancellation).GetAwaiter().GetResult();

    /// <summary>Warns once, however many ranks there are.</summary>
    public void Warn(IEnumerable<string> warnings) => Terminal.Warn(Ranks.IsRoot ? warnings : []);
}

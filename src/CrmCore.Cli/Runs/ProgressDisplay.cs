using CrmCore.Report;
using Spectre.Console;

namespace CrmCore.Cli.Runs;

/// <summary>A bar on a terminal; elsewhere plain lines.</summary>
internal sealed class ProgressDisplay(string noun, Action begin, Action<string, double> show) : IProgress<RunProgress>
{
    private RunProgress[] chains = [];

    /// <summary>Runs <paramref name="work"/>, and calls <paramref name="begin"/> at its first report.</summary>
    public static T Show<T>(
        Terminal terminal, string noun, ulong seed, Action begin, Func<IProgress<RunProgress>, T> work)
    {
        if (terminal.IsQuiet)
            return work(new ProgressDisplay(noun, begin, (_, _) => { }));
        if (terminal.IsInteractive && Screen(terminal) is { } screen)
            return ShowBar(screen, bar => work(new ProgressDisplay(noun, begin, bar)));

        var log = new ProgressLog(terminal);
        void Announce()
        {
            begin();
            terminal.Tell($"Sampling with seed {seed}.");
        }
        return work(new ProgressDisplay(noun, Announce, (status, done) => log.Offer($"{100 * done,3:F0}%  {status}")));
    }

    public void Report(RunProgress value)
    {
        if (chains.Length == 0)
        {
            chains = new RunProgress[value.Chains];
            begin();
        }
        chains[value.Chain] = value;
        RunProgress[] seen = [.. chains.Where(chain => chain.Chains > 0)];
        int fewest = seen.Min(chain => chain.Active), most = seen.Max(chain => chain.Active);
        string found = (fewest == most ? "" : $"{fewest} to ") + Words.Count(most, noun);
        string stage = seen.Any(chain => chain.WarmingUp)
            ? $"Warming up, sweep {seen.Where(chain => chain.WarmingUp).Min(chain => chain.Sweeps):N0}"
            : $"Sampling{Remaining(value.TimeLeft)}";
        show($"{stage}: {found}", seen.Average(chain => (double)chain.Kept / chain.Draws));
    }

    private static string Remaining(TimeSpan? left) => left?.TotalSeconds switch
    {
        null => "",
        < 100 => $", about {Math.Ceiling(left.Value.TotalSeconds)} s left",
        < 6000 => $", about {left.Value.TotalMinutes:F0} min left",
        _ => $", about {left.Value.TotalHours:F1} h left",
    };

    private static IAnsiConsole? Screen(Terminal terminal)
    {
        IAnsiConsole screen = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(terminal.Error),
            Interactive = InteractionSupport.Yes,
        });
        return screen.Profile.Capabilities is { Ansi: true, Interactive: true } ? screen : null;
    }

    private static T ShowBar<T>(IAnsiConsole screen, Func<Action<string, double>, T> work) => screen.Progress()
        .AutoClear(true)
        .Columns(
            new ProgressBarColumn { Width = 24 },
            new PercentageColumn(),
            new ElapsedTimeColumn(),
            new TaskDescriptionColumn())
        .Start(context =>
        {
            ProgressTask bar = context.AddTask("Starting", maxValue: 1);
            return work((status, done) =>
                (bar.Description, bar.Value, bar.IsIndeterminate) = (Markup.Escape(status), done, done == 0));
        });
}

using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Globalization;
using CrmCore.Cli.Commands;

namespace CrmCore.Cli;

/// <summary>The whole command line, apart from the process that it runs in.</summary>
internal static class Tool
{
    private const string Description = """
        Finds the components of a table, a corpus or a matrix of counts: how many, and which to trust.
          crmcore factors table.csv --out run
          crmcore topics texts.txt --out run
          crmcore signatures counts.csv --out run
        Then open run/report.html.
        """;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = CultureInfo.InvariantCulture;
        var session = new Session(terminal, cancellation);
        var root = new Command("crmcore", Description) { new HelpOption(), new VersionOption() };
        Func<Session, Command>[] commands =
        [
            .. ModelTools.All.Select(tool => tool.Fit),
            ApplyCommand.Create, ResumeCommand.Create, SimulateCommand.Create, InfoCommand.Create,
        ];
        Array.ForEach(commands, create => root.Add(create(session)));

        // A file's name may start with '@', so there are no response files.
        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (arguments.Length == 0)
        {
            root.Parse("--help").Invoke(new InvocationConfiguration { Output = terminal.Error });
            return ExitCode.BadInput;
        }
        if (parsed.Errors.Count > 0)
            return RefuseUsage(parsed, terminal);
        try
        {
            return parsed.Invoke(new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            });
        }
        catch (Exception error)
        {
            return ExitCode.Explain(error, terminal);
        }
    }

    private static int RefuseUsage(ParseResult parsed, Terminal terminal)
    {
        Command command = parsed.CommandResult.Command;

        // What follows an unknown word is usually its value, and the other errors are its echoes.
        if ((MistakenForPath(parsed) ?? parsed.UnmatchedTokens.FirstOrDefault(word => word.Length > 0)) is { } unknown)
        {
            terminal.Fail(Unknown(command, unknown));
        }
        else
        {
            foreach (string message in parsed.Errors.Select(error => error.Message).Distinct())
                terminal.Fail(message);
        }
        if (command.Subcommands.Count > 0)
            terminal.Tell($"The commands are {string.Join(", ", command.Subcommands.Select(each => each.Name))}.");
        terminal.Tell($"See '{FullName(command)} --help'.");
        return ExitCode.BadInput;
    }

    /// <summary>The parser takes an unknown flag for a path if it comes first.</summary>
    private static string? MistakenForPath(ParseResult parsed) => parsed.CommandResult.Children.OfType<ArgumentResult>()
        .SelectMany(path => path.Tokens.Select(token => token.Value))
        .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal));

    private static string Unknown(Command command, string word)
    {
        if (!word.StartsWith('-'))
        {
            return command.Subcommands.Count > 0
                ? $"There is no command '{word}'."
                : $"'{word}' is one argument too many. Put a path with spaces in quotes, and commas in a list.";
        }
        const int LettersCompared = 4;
        string start = string.Concat(word.TrimStart('-').Take(LettersCompared));
        string[] alike = [.. command.Options.Select(flag => flag.Name).Where(name =>
            start.Length > 0 && name.TrimStart('-').StartsWith(start, StringComparison.OrdinalIgnoreCase))];
        return $"There is no flag '{word}'." + (alike.Length > 0 ? $" Did you mean {string.Join(" or ", alike)}?" : "");
    }

    private static string FullName(Symbol command) =>
        command.Parents.FirstOrDefault() is { } parent ? $"{FullName(parent)} {command.Name}" : command.Name;
}

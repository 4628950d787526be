using System.Text.RegularExpressions;
using CrmCore.Cli.Commands;
using CrmCore.Testing;

namespace CrmCore.Cli.Tests;

public class DocumentedFlagTests : ToolTest
{
    private const string Flag = "--[a-z][a-z-]*";

    /// <summary>The flags that say how to read a file have their own page.</summary>
    private static readonly string Pages = Page("command-line.md") + Page("input.md");

    [Fact]
    public void Every_flag_of_every_command_is_in_the_docs()
    {
        string[] models = [.. ModelTools.All.Select(tool => $"{tool.Noun}s")];
        string[] commands = [.. models, .. models.Select(model => $"simulate {model}"), "apply", "resume", "info"];
        string[] flags = [.. commands.SelectMany(command => Flags(Run($"{command} --help").Succeeded().Output))];

        Assert.Contains("--representation", flags);
        Assert.Empty(flags.Except(Flags(Pages)));
        Assert.Empty(Flags(Page("command-line.md")).Except(flags));
    }

    private static IEnumerable<string> Flags(string text) => Regex.Matches(text, Flag).Select(match => match.Value);

    private static string Page(string name) => File.ReadAllText(Path.Combine(Repository.Root, "docs", name));
}

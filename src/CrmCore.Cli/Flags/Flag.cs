using System.CommandLine;
using System.Globalization;
using System.Numerics;
using CrmCore.Report;

namespace CrmCore.Cli.Flags;

/// <summary>
/// Adds flags to a command. A flag that is not given is null, which leaves the default to the library.
/// </summary>
internal static class Flag
{
    public static Argument<string> Path(this Command command, string name, string help)
    {
        var argument = new Argument<string>(name) { Description = help };
        argument.Validators.Add(result =>
        {
            string text = result.Tokens.Count > 0 ? result.Tokens[0].Value : "";
            if (text.Length == 0 || text.StartsWith("--", StringComparison.Ordinal))
                result.AddError(text.Length == 0 ? $"{name} is empty." : $"There is no flag '{text}'.");
        });
        command.Add(argument);
        return argument;
    }

    public static Option<bool> Switch(this Command command, string name, string help) =>
        command.With(new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero });

    public static Option<bool> Quiet(this Command command) => command.Switch("--quiet", "Show no progress.");

    public static Option<string?> Text(this Command command, string name, string value, string help) =>
        command.Parsed(name, value, help, "a value", text => text.Length > 0 ? text : null);

    /// <summary>Items between commas; the flag may also be repeated.</summary>
    public static Option<string[]?> List(this Command command, string name, string help) =>
        command.With(new Option<string[]?>(name)
        {
            Description = help,
            HelpName = "A,B",
            Arity = ArgumentArity.OneOrMore,
            CustomParser = result =>
                [.. result.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))],
        });

    public static Option<T?> Whole<T>(this Command command, string name, string help)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T> =>
        command.Parsed(name, "N", help, $"a whole number from 0 to {T.MaxValue}", Number<T>);

    public static Option<double?> Real(this Command command, string name, string help) =>
        command.Parsed(name, "X", help, "a finite number, such as 0.5", Number<double>);

    public static Option<T?> Choice<T>(this Command command, string name, string help)
        where T : struct, Enum
    {
        Dictionary<string, T?> choices = Enum.GetValues<T>()
            .ToDictionary(Words.Spelling, choice => (T?)choice, StringComparer.OrdinalIgnoreCase);
        string listed = string.Join('|', choices.Keys);
        return command.Parsed(name, listed, help, $"one of {listed}", choices.GetValueOrDefault);
    }

    /// <summary>A flag with one value, which is refused if <paramref name="parse"/> gives null.</summary>
    public static Option<T> Parsed<T>(
        this Command command, string name, string value, string help, string expected, Func<string, T> parse) =>
        command.With(new Option<T>(name)
        {
            Description = help,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T parsed = parse(result.Tokens[0].Value);
                if (parsed is null)
                    result.AddError($"{name} needs {expected}, but got '{result.Tokens[0].Value}'.");
                return parsed;
            },
        });

    public static T? Number<T>(string text)
        where T : struct, INumber<T> =>
        T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T number) && T.IsFinite(number)
            ? number
            : null;

    private static Option<T> With<T>(this Command command, Option<T> option)
    {
        command.Add(option);
        return option;
    }
}

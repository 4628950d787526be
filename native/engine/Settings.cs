using System.Globalization;

namespace CrmCore.Native;

/// <summary>A host's <c>name=value</c> settings. A name that nobody asked for is a mistake, and is refused.</summary>
internal sealed unsafe class Settings
{
    private readonly ILookup<string, string> given;
    private readonly SortedSet<string> known = new(StringComparer.Ordinal);

    /// <param name="items">Null, or texts up to a null pointer.</param>
    public Settings(byte** items)
    {
        List<string[]> pairs = [];
        for (; items is not null && *items is not null; items++)
        {
            string item = Pointers.OptionalText(*items)!;
            pairs.Add(item.Split('=', 2) is [_, _] pair
                ? pair
                : throw new ArgumentException($"The setting '{item}' is not of the form name=value."));
        }
        given = pairs.ToLookup(pair => pair[0], pair => pair[1]);
    }

    /// <summary>Writes settings as they are read here, without those that are null.</summary>
    public static IEnumerable<string> Spell(params (string Name, object? Value)[] settings) =>
        settings.Where(setting => setting.Value is not null).Select(setting => setting.Name + "=" + setting.Value switch
        {
            Enum choice => Setting.Spelling(choice),
            bool flag => flag ? "true" : "false",
            var value => Convert.ToString(value, CultureInfo.InvariantCulture),
        });

    /// <summary>The values of a setting that may be repeated; null if there are none.</summary>
    public string[]? List(string name)
    {
        known.Add(name);
        return given.Contains(name) ? [.. given[name]] : null;
    }

    public string? Text(string name) => List(name) switch
    {
        null => null,
        [string only] => only,
        _ => throw new ArgumentException($"The setting {name} is given more than once."),
    };

    public double? Real(string name) => Text(name) switch
    {
        null => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && !double.IsNaN(value) => value,
        var text => throw Refusal(name, "a number", text),
    };

    public int? Whole(string name) => Real(name) switch
    {
        null => null,
        >= int.MinValue and <= int.MaxValue and var value when double.IsInteger(value) => (int)value,
        _ => throw Refusal(name, "a whole number", Text(name)),
    };

    public bool? Flag(string name) => Text(name) switch
    {
        null => null,
        "true" or "1" => true,
        "false" or "0" => false,
        var text => throw Refusal(name, "true or false", text),
    };

    public T? Choice<T>(string name)
        where T : struct, Enum => Setting.Choice<T>(Text(name), name);

    public ulong? Handle(string name) => Text(name) switch
    {
        null => null,
        var text when ulong.TryParse(text, CultureInfo.InvariantCulture, out ulong handle) => handle,
        var text => throw Refusal(name, "a handle, in decimal", text),
    };

    /// <summary>Call once every setting has been read, and before the work starts.</summary>
    public void RefuseOthers()
    {
        if (given.FirstOrDefault(setting => !known.Contains(setting.Key)) is { } unknown)
        {
            throw new ArgumentException(
                $"There is no setting '{unknown.Key}' here. There are: {string.Join(", ", known)}.");
        }
    }

    private static ArgumentException Refusal(string name, string wanted, string? text) =>
        new($"{name} must be {wanted}, but is '{text}'.");
}

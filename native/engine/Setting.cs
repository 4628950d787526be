using System.Text.Json;

namespace CrmCore.Native;

/// <summary>Reads the fields of option structs, with null for one that was left at its default.</summary>
internal static unsafe class Setting
{
    public static int? Given(int value) => value == int.MinValue ? null : value;

    public static double? Given(double value) => double.IsNaN(value) ? null : value;

    public static bool? Flag(int value) => Given(value) is { } given ? given != 0 : null;

    public static T? Choice<T>(byte* text, string name)
        where T : struct, Enum => Choice<T>(Pointers.OptionalText(text), name);

    public static T? Choice<T>(string? given, string name)
        where T : struct, Enum
    {
        if (given is null)
            return null;
        T[] choices = Enum.GetValues<T>();
        string[] spellings = Array.ConvertAll(choices, choice => Spelling(choice));
        int index = Array.IndexOf(spellings, given.Replace('_', '-'));
        return index >= 0
            ? choices[index]
            : throw new ArgumentException(
                $"The {name} must be one of {string.Join(", ", spellings)}, but is '{given}'.");
    }

    /// <summary>As the command line spells it: negative-binomial.</summary>
    public static string Spelling(Enum choice) => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());
}

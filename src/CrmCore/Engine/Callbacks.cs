using System.Globalization;

namespace CrmCore.Engine;

/// <summary>Turns the failure of a model's callback into an error that says where it happened.</summary>
internal static class Callbacks
{
    /// <summary>A log density may be −∞, but not NaN or +∞.</summary>
    public static bool IsLogDensity(double value) => value < double.PositiveInfinity;

    public static SamplingException Threw(string callback, string place, Exception cause) =>
        new($"{callback} threw {cause.GetType().Name} {place}: {cause.Message}", cause);

    public static SamplingException Returned(string callback, string place, double value) =>
        new(string.Create(CultureInfo.InvariantCulture, $"{callback} returned {value} {place}."));

    /// <summary>Rows are numbered as the callback saw them, from 0, and atoms by their slots.</summary>
    public static string Place(int row, int slot) => slot < 0
        ? $"for row {row} and no atom in use"
        : $"for row {row} and atom {slot}";

    /// <summary>The count law's value, checked. A negative slot stands for an atom that no row uses yet.</summary>
    public static double LogCount<TCounts>(ref TCounts law, int row, int slot, int count, double rate)
        where TCounts : ICountLaw
    {
        double value;
        try
        {
            value = law.LogProbability(row, count, rate);
        }
        catch (Exception error)
        {
            throw Threw("The count law", CountPlace(row, slot, count, rate), error);
        }
        return IsLogDensity(value) ? value : throw Returned("The count law", CountPlace(row, slot, count, rate), value);
    }

    private static string CountPlace(int row, int slot, int count, double rate) => string.Create(
        CultureInfo.InvariantCulture,
        $"for row {row} and {(slot < 0 ? "an unused atom" : $"atom {slot}")}, at count {count} and rate {rate:G6}");
}

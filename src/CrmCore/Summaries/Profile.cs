namespace CrmCore.Summaries;

/// <summary>A component's values by column or word: those that are not 0, in ascending order of their places.</summary>
internal sealed class Profile
{
    /// <summary>The least of a profile's squared norm that <see cref="Leading"/> keeps.</summary>
    private const double LeadingShare = 0.998;

    private Profile? leading;

    public Profile(int[] places, double[] values)
    {
        (Places, Values) = (places, values);
        double squares = 0;
        foreach (double value in values)
            squares += value * value;
        Norm = Math.Sqrt(squares);
    }

    public static Profile Empty { get; } = new([], []);

    public int[] Places { get; }

    public double[] Values { get; }

    public double Norm { get; }

    /// <summary>
    /// The values that decide a cosine. A topic's long tail of words would cost most and add nothing.
    /// </summary>
    public Profile Leading => leading ??= Places.Length <= 64 ? this : Trimmed();

    public static Profile Of(ReadOnlySpan<double> dense) => new([.. Enumerable.Range(0, dense.Length)], [.. dense]);

    public double[] ToDense(int length)
    {
        var dense = new double[length];
        for (int entry = 0; entry < Places.Length; entry++)
            dense[Places[entry]] = Values[entry];
        return dense;
    }

    public Profile Times(double factor) => new(Places, Array.ConvertAll(Values, value => value * factor));

    public Profile Plus(double factor, Profile other)
    {
        (int[] places, double[] values) =
            (new int[Places.Length + other.Places.Length], new double[Places.Length + other.Places.Length]);
        int count = 0;
        for (int own = 0, theirs = 0; own < Places.Length || theirs < other.Places.Length; count++)
        {
            int here = own < Places.Length ? Places[own] : int.MaxValue;
            int there = theirs < other.Places.Length ? other.Places[theirs] : int.MaxValue;
            places[count] = Math.Min(here, there);
            values[count] = (here <= there ? Values[own++] : 0) + (there <= here ? factor * other.Values[theirs++] : 0);
        }
        return new Profile(places[..count], values[..count]);
    }

    public double Dot(Profile other)
    {
        double sum = 0;
        for (int own = 0, theirs = 0; own < Places.Length && theirs < other.Places.Length;)
        {
            (int here, int there) = (Places[own], other.Places[theirs]);
            sum += here == there ? Values[own] * other.Values[theirs] : 0;
            (own, theirs) = (own + (here <= there ? 1 : 0), theirs + (there <= here ? 1 : 0));
        }
        return sum;
    }

    private Profile Trimmed()
    {
        double[] squares = Array.ConvertAll(Values, value => value * value);
        Array.Sort(squares);
        int dropped = 0;
        for (double lost = 0; dropped < squares.Length - 1; dropped++)
        {
            if ((lost += squares[dropped]) > (1 - LeadingShare) * Norm * Norm)
                break;
        }
        int[] kept = [.. Enumerable.Range(0, Values.Length).Where(at => Values[at] * Values[at] >= squares[dropped])];
        return new Profile(Array.ConvertAll(kept, at => Places[at]), Array.ConvertAll(kept, at => Values[at]));
    }
}

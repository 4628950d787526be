using CrmCore.Signatures;
using static System.FormattableString;

namespace CrmCore;

/// <summary>Signatures that are known beforehand, each scaled to sum to 1. It is immutable.</summary>
public sealed class SignatureCatalogue
{
    private readonly double[][] profiles;

    /// <param name="names">A different name for each signature.</param>
    /// <param name="profiles">Each signature's value in each column, on any scale.</param>
    /// <param name="columnNames">
    /// These are matched to those of the counts, in any order. Without them the columns must be in the same order.
    /// </param>
    /// <exception cref="ArgumentException">The sizes disagree, a name repeats, or a value is not a weight.</exception>
    public SignatureCatalogue(
        IReadOnlyList<string> names, IReadOnlyList<double[]> profiles, IReadOnlyList<string>? columnNames = null)
    {
        ArgumentNullException.ThrowIfNull(names);
        ArgumentNullException.ThrowIfNull(profiles);
        if (profiles.Count == 0 || names.Count != profiles.Count)
            throw new ArgumentException($"The catalogue has {profiles.Count} signatures and {names.Count} names.");
        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new ArgumentException($"The catalogue has several signatures named '{repeated}'.");
        (Names, ColumnNames) = ([.. names], columnNames?.ToArray());
        int columns = columnNames?.Count ?? profiles[0].Length;
        this.profiles = [.. names.Zip(profiles, (name, profile) => Checked(name, profile, columns))];
    }

    /// <summary>The signatures' names.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The columns' names, if they have any.</summary>
    public IReadOnlyList<string>? ColumnNames { get; }

    /// <summary>One signature, counted from 0.</summary>
    public double[] Signature(int signature)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)signature, (uint)Names.Count, nameof(signature));
        return [.. profiles[signature]];
    }

    /// <summary>
    /// The signatures in the matrix's columns. A column that the catalogue lacks is 0 in all of them.
    /// </summary>
    internal double[][] AlignedWith(CountMatrix counts, bool mustCover, List<string> warnings)
    {
        int own = profiles[0].Length;
        var match = ColumnMatch.Of(counts.ColumnNames, counts.Columns, ColumnNames, own);
        string difference = match.Describe("the counts", "the catalogue");
        if (2 * match.Matched <= Math.Min(counts.Columns, own))
            throw new ArgumentException($"The catalogue's columns are not those of the counts: {difference}");
        if (mustCover && counts.ColumnIds.Any(column => match.Targets[column] < 0))
        {
            throw new ArgumentException(
                $"The catalogue alone cannot explain counts in columns that it lacks: {difference}");
        }
        if (match.IsByPosition && (ColumnNames ?? counts.ColumnNames) is not null)
            warnings.Add("The counts or the catalogue have no column names, so their columns are matched by position.");
        if (match.Matched < Math.Max(counts.Columns, own))
            warnings.Add($"Known signatures are rescaled to the shared columns, and are 0 in others: {difference}");

        return [.. Names.Zip(profiles, (name, profile) =>
            Scaled(name, Array.ConvertAll(match.Targets, column => column < 0 ? 0 : profile[column])))];
    }

    private static double[] Scaled(string name, double[] profile) =>
        profile.Sum() is > 0 and < double.PositiveInfinity and var sum
            ? Array.ConvertAll(profile, value => value / sum)
            : throw new ArgumentException($"The known signature '{name}' has no weight in any column of the counts.");

    private double[] Checked(string name, double[] profile, int columns)
    {
        if (profile.Length != columns)
        {
            throw new ArgumentException(
                $"The known signature '{name}' has {profile.Length} values for {columns} columns.");
        }
        if (Array.FindIndex(profile, value => !(value >= 0 && double.IsFinite(value))) is >= 0 and int bad)
        {
            throw new ArgumentException(
                $"The known signature '{name}' is "
                + (double.IsNaN(profile[bad]) ? "missing" : Invariant($"{profile[bad]}"))
                + $" in {Table.DescribeColumn(bad, ColumnNames)}. Its values must be numbers from 0.");
        }
        return Scaled(name, profile);
    }
}

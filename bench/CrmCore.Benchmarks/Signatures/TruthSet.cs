using CrmCore.IO;
using CrmCore.Numerics;

namespace CrmCore.Benchmarks.Signatures;

/// <summary>Synthetic tumours with the signatures and exposures that made them.</summary>
internal sealed record TruthSet(
    CountMatrix Counts, IReadOnlyList<string> Names, double[][] Signatures, double[][] Exposures)
{
    private const double MatchingCosine = 0.9;

    public static TruthSet? Find(string name)
    {
        if (SharedData.Find($"counts/{name}") is not { } folder)
            return null;
        CountMatrix counts = CountReader.ReadAll(Path.Combine(folder, "counts.csv")).Counts;
        TableData signatures =
            CountReader.ReadProfiles(Path.Combine(folder, "true-signatures.csv"), counts.ColumnNames);
        return new TruthSet(
            counts, signatures.RowLabels!, Rows(signatures.Table),
            Rows(TableReader.ReadAll(Path.Combine(folder, "true-exposures.csv")).Table));
    }

    public static double[][] Profiles(SignatureFit fit) =>
        [.. Enumerable.Range(0, fit.Consensus.Count).Select(fit.Signature)];

    /// <summary>One to one, the closest pairs first.</summary>
    public static List<(int First, int Second)> Match(double[][] first, double[][] second)
    {
        List<(int First, int Second)> matches = [];
        foreach ((int one, int other) in
            from one in first.Index()
            from other in second.Index()
            let cosine = VectorMath.Dot(one.Item, other.Item)
                / Math.Sqrt(VectorMath.Dot(one.Item, one.Item) * VectorMath.Dot(other.Item, other.Item))
            where cosine >= MatchingCosine
            orderby cosine descending
            select (one.Index, other.Index))
        {
            if (matches.TrueForAll(match => match.First != one && match.Second != other))
                matches.Add((one, other));
        }
        return matches;
    }

    /// <summary>The F1 score of calls of presence, given a row and a true signature.</summary>
    public double F1(Func<int, int, bool> isCalled)
    {
        var cells = (from row in Exposures.Index()
                     from exposure in row.Item.Index()
                     select (Called: isCalled(row.Index, exposure.Index), Present: exposure.Item > 0)).ToList();
        return 2.0 * cells.Count(cell => cell.Called && cell.Present)
            / (cells.Count(cell => cell.Called) + cells.Count(cell => cell.Present));
    }

    private static double[][] Rows(Table table) =>
        [.. Enumerable.Range(0, table.Rows)
            .Select(row => Enumerable.Range(0, table.Columns).Select(column => table[row, column]).ToArray())];
}

namespace CrmCore.Topics;

/// <summary>A division of a symmetric table's rows into groups, judged by its modularity.</summary>
/// <param name="table">The table.</param>
/// <param name="groups">Each row's group, from 0. <see cref="Improve"/> changes it.</param>
/// <param name="withOwn">Whether the diagonal counts.</param>
internal sealed class Communities(double[][] table, int[] groups, bool withOwn)
{
    private const int MostPasses = 10;

    /// <summary>Moves single rows while that raises the modularity, never emptying a group, and returns it.</summary>
    public double Improve()
    {
        double[] margins = [.. table.Select((row, index) => row.Sum() - (withOwn ? 0 : row[index]))];
        double total = Math.Max(margins.Sum(), double.Epsilon);
        (double[] sizes, double[] links) = (new double[groups.Max() + 1], new double[groups.Max() + 1]);
        for (int row = 0; row < groups.Length; row++)
            sizes[groups[row]] += margins[row] / total;

        double within = 0;
        for (int pass = 0, moved = 1; moved > 0 && pass < MostPasses; pass++)
        {
            (moved, within) = (0, 0);
            for (int row = 0; row < groups.Length; row++)
            {
                Array.Clear(links);
                for (int other = 0; other < groups.Length; other++)
                    links[groups[other]] += other == row ? 0 : table[row][other];
                (int old, double margin) = (groups[row], margins[row]);
                sizes[old] -= margin / total;
                if (groups.AsSpan().Count(old) > 1)
                {
                    groups[row] = Enumerable.Range(0, sizes.Length).Prepend(old)
                        .MaxBy(group => links[group] - margin * sizes[group]);
                }
                sizes[groups[row]] += margin / total;
                moved += groups[row] == old ? 0 : 1;
                within += links[groups[row]] + (withOwn ? table[row][row] : 0);
            }
        }
        return within / total - sizes.Sum(size => size * size);
    }
}

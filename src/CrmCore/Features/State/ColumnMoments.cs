using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>
/// Each column's mean and standard deviation over its observed cells, the same however rows are shared out.
/// </summary>
internal sealed record ColumnMoments(double[] Means, double[] Sds)
{
    /// <exception cref="ArgumentException">A column has no values.</exception>
    public static ColumnMoments Of(Table table, Ranks ranks)
    {
        int columns = table.Columns;
        long[] observed = new long[columns], highest = new long[columns], lowestNegated = new long[columns];
        Array.Fill(highest, long.MinValue);
        Array.Fill(lowestNegated, long.MinValue);
        ForEachObserved(table, (column, cell) =>
        {
            observed[column]++;
            highest[column] = Math.Max(highest[column], Ordered(BitConverter.DoubleToInt64Bits(cell)));
            lowestNegated[column] = Math.Max(lowestNegated[column], Ordered(BitConverter.DoubleToInt64Bits(-cell)));
        });
        ranks.Sum(observed);
        ranks.Max(highest);
        ranks.Max(lowestNegated);
        if (Array.IndexOf(observed, 0) is >= 0 and int empty)
            throw new ArgumentException($"The table's {Table.DescribeColumn(empty, table.ColumnNames)} has no values.");

        double[] lows = [.. lowestNegated.Select(bits => -BitConverter.Int64BitsToDouble(Ordered(bits)))];
        double[] ranges = [.. highest.Zip(lows, (bits, low) => BitConverter.Int64BitsToDouble(Ordered(bits)) - low)];
        var unitSum = new FixedPoint(1, table.Share.Total);
        double[] MeanOf(double[] origins, bool squared)
        {
            var sums = new long[columns];
            ForEachObserved(table, (column, cell) =>
            {
                double fraction = ranges[column] > 0 ? (cell - origins[column]) / ranges[column] : 0;
                sums[column] += unitSum.Encode(squared ? fraction * fraction : fraction);
            });
            ranks.Sum(sums);
            return [.. sums.Zip(observed, (sum, count) => unitSum.Decode(sum) / count)];
        }

        double[] means =
            [.. MeanOf(lows, squared: false).Select((fraction, column) => lows[column] + fraction * ranges[column])];
        return new ColumnMoments(
            means, [.. MeanOf(means, squared: true).Zip(ranges, (square, range) => Math.Sqrt(square) * range)]);
    }

    /// <summary>A hash of every cell and its place.</summary>
    public static long Fingerprint(Table table, Ranks ranks)
    {
        var cells = new double[table.Columns];
        long sum = 0;
        for (int row = 0; row < table.Rows; row++)
        {
            table.CopyRow(row, cells);
            sum += HashRow(cells, table.Share.First + row);
        }
        return ranks.Sum(sum);
    }

    /// <summary>Also gives every missing cell, and every zero, the same bits.</summary>
    public static long HashRow(Span<double> cells, long salt)
    {
        foreach (ref double cell in cells)
            cell = double.IsNaN(cell) ? double.NaN : cell == 0 ? 0 : cell;
        return (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(cells), salt);
    }

    /// <summary>Advice to standardise, if the widest column would drown a quarter or more of the others.</summary>
    public string? ScaleWarning(IReadOnlyList<string>? names)
    {
        int[] varying =
            [.. Enumerable.Range(0, Sds.Length).Where(column => Sds[column] > 0).OrderBy(column => Sds[column])];
        if (varying.Length < 2)
            return null;
        int narrow = varying[(varying.Length - 1) / 4], wide = varying[^1];
        return Sds[wide] <= 10 * Sds[narrow] ? null : string.Create(
            CultureInfo.InvariantCulture,
            $"Column scales differ widely: {Table.DescribeColumn(wide, names)} has sd {Sds[wide]:G3}, "
            + $"and {Table.DescribeColumn(narrow, names)} has {Sds[narrow]:G3}. "
            + $"The widest columns will decide the features; to weigh all alike, standardise the columns.");
    }

    /// <summary>Maps a double's bits to an integer that sorts as the double does, and back.</summary>
    private static long Ordered(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;

    private static void ForEachObserved(Table table, Action<int, double> visit)
    {
        var cells = new double[table.Columns];
        for (int row = 0; row < table.Rows; row++)
        {
            table.CopyRow(row, cells);
            for (int column = 0; column < cells.Length; column++)
            {
                if (!double.IsNaN(cells[column]))
                    visit(column, cells[column]);
            }
        }
    }
}

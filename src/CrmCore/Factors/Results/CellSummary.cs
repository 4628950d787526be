namespace CrmCore.Factors;

/// <summary>Turns one missing cell's draws into a best guess and an interval.</summary>
internal static class CellSummary
{
    private const double Coverage = 0.9;

    /// <summary>The draws are codes, and are sorted in place.</summary>
    public static FilledCell Of(int row, int column, ColumnCoding coding, Span<float> draws)
    {
        draws.Sort();
        if (coding.Type is ColumnType.Binary or ColumnType.Category)
        {
            float mode = Mode(draws);
            return new FilledCell(row, column, coding.Decode(mode), double.NaN, double.NaN, Share(draws, mode));
        }

        (float low, float high) = Interval(draws);
        (double lower, double upper) = (coding.Round(coding.Decode(low)), coding.Round(coding.Decode(high)));
        if (coding.Type == ColumnType.Ordinal)
        {
            float median = draws[draws.Length / 2];
            return new FilledCell(row, column, coding.Decode(median), lower, upper, Share(draws, median));
        }

        // The mean of a cell that is nearly always zero can lie above its interval.
        double mean = 0;
        foreach (float code in draws)
            mean += coding.Decode(code) / draws.Length;
        mean = coding.Round(Math.Clamp(mean, coding.Decode(draws[0]), coding.Decode(draws[^1])));
        return new FilledCell(row, column, mean, Math.Min(lower, mean), Math.Max(upper, mean), double.NaN);
    }

    /// <summary>
    /// The central interval that a further draw falls in 90% of the time. With ties it holds more than that, so an end
    /// value is dropped while that brings its share nearer to 90%.
    /// </summary>
    private static (float Low, float High) Interval(ReadOnlySpan<float> sorted)
    {
        int outside = Math.Max((int)Math.Round((1 - Coverage) / 2 * (sorted.Length + 1)) - 1, 0);
        int first = sorted.IndexOf(sorted[outside]), last = sorted.LastIndexOf(sorted[^(outside + 1)]);
        double wanted = sorted.Length - 2 * outside;
        while (sorted[first] != sorted[last])
        {
            int lowest = sorted.LastIndexOf(sorted[first]) + 1 - first,
                highest = last + 1 - sorted.IndexOf(sorted[last]);
            double excess = last + 1 - first - wanted;
            if (Math.Min(lowest, highest) >= 2 * excess)
                break;
            (first, last) = lowest <= highest ? (first + lowest, last) : (first, last - highest);
        }
        return (sorted[first], sorted[last]);
    }

    private static float Mode(ReadOnlySpan<float> sorted)
    {
        (float mode, int most) = (sorted[0], 0);
        for (int run; !sorted.IsEmpty; sorted = sorted[run..])
        {
            run = sorted.LastIndexOf(sorted[0]) + 1;
            if (run > most)
                (mode, most) = (sorted[0], run);
        }
        return mode;
    }

    private static double Share(ReadOnlySpan<float> draws, float level) => (double)draws.Count(level) / draws.Length;
}

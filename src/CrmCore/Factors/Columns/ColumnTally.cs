namespace CrmCore.Factors;

/// <summary>A column's distinct values in ascending order, and how often each was seen.</summary>
internal sealed class ColumnTally
{
    public ColumnTally(MixedColumn column)
    {
        double[] sorted = column.Values.ToArray();
        Array.Sort(sorted);
        List<double> values = [];
        List<int> counts = [];
        foreach (double value in sorted.SkipWhile(double.IsNaN))
        {
            if (values.Count == 0 || values[^1] != value)
            {
                values.Add(value);
                counts.Add(0);
            }
            counts[^1]++;
        }
        (Values, Counts, Observed) = ([.. values], [.. counts], counts.Sum());
    }

    public double[] Values { get; }

    public int[] Counts { get; }

    public int Observed { get; }

    public bool IsWhole => Values.All(double.IsInteger);

    public double Skewness
    {
        get
        {
            (double mean, double sd) = Moments(Values[0], Values[^1], centred: true);
            return Mean(value => Math.Pow((value - mean) / sd, 3));
        }
    }

    /// <summary>The value that has this many cells below it.</summary>
    public double AtRank(int rank)
    {
        int index = 0;
        while ((rank -= Counts[index]) >= 0)
            index++;
        return Values[index];
    }

    /// <summary>The mean, or 0, and the root mean square about it, of the values clipped to a range.</summary>
    public (double Centre, double Scale) Moments(double least, double most, bool centred)
    {
        // In units of the largest value, squares neither overflow nor vanish.
        double unit = Math.Max(Math.Max(Math.Abs(least), Math.Abs(most)), double.Epsilon);
        double centre = centred ? Mean(value => Math.Clamp(value, least, most) / unit) : 0;
        double squares = Mean(value => Math.Pow(Math.Clamp(value, least, most) / unit - centre, 2));
        return (centre * unit, Math.Sqrt(squares) * unit);
    }

    private double Mean(Func<double, double> of) =>
        Values.Select((value, at) => Counts[at] * of(value)).Sum() / Observed;
}

namespace CrmCore.IO.Values;

/// <summary>Running sums of the columns, by which a spreadsheet's row of totals is recognised.</summary>
internal sealed class ColumnTotals(int columns)
{
    /// <summary>Totals are often rounded.</summary>
    private const double Tolerance = 1e-3;

    private readonly double[] beforeLast = new double[columns];
    private readonly double[] last = new double[columns];
    private long rows;
    private long lastLine;
    private bool calledTotal;

    public static bool IsName(ReadOnlySpan<char> label)
    {
        label = label.Trim(": ");
        return NumberText.IsWord(label, "total") || NumberText.IsWord(label, "totals") ||
            NumberText.IsWord(label, "sum") || NumberText.IsWord(label, "grand total");
    }

    public void Add(ReadOnlySpan<double> row, long line)
    {
        for (int column = 0; column < row.Length; column++)
        {
            beforeLast[column] += last[column];
            last[column] = double.IsNaN(row[column]) ? 0 : row[column];
        }
        rows++;
        lastLine = line;
    }

    /// <summary>Whether each value of a row is the sum of its column so far.</summary>
    public bool Match(ReadOnlySpan<double> row)
    {
        for (int column = 0; column < row.Length; column++)
        {
            if (!double.IsNaN(row[column]) && !IsClose(row[column], beforeLast[column] + last[column]))
                return false;
        }
        return rows > 1;
    }

    /// <summary>True once only, so that a table full of subtotals gets one warning.</summary>
    public bool FirstCalledTotal()
    {
        bool first = !calledTotal;
        calledTotal = true;
        return first;
    }

    /// <summary>The line of the last row, if it is the sum of several others.</summary>
    public long? LastRowIsTotal() =>
        rows > 3 && last.Count(value => value != 0) > 1 && last.Zip(beforeLast, IsClose).All(close => close)
            ? lastLine
            : null;

    private static bool IsClose(double total, double sum) => Math.Abs(total - sum) <= Tolerance * Math.Abs(total);
}

using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>Judges a first row of numbers, which may be data, or years, wavelengths or pandas' 0, 1, 2.</summary>
internal sealed class NumericHeader(CellRows rows, CellParser parser, List<string> warnings)
{
    /// <summary>So many evenly rising values are no accident.</summary>
    private const int LongRun = 8;

    /// <summary>The rows that it takes to show what a column's values are like.</summary>
    private const int EnoughRows = 10;

    /// <summary>Whether the row is a header. A slight doubt gets a warning, and a real one is refused.</summary>
    public bool Judge(SampleRow top, SampleRow[] body, int[] numeric)
    {
        int[] columns = [.. numeric.Where(column => parser.Kind(top[column]) == CellKind.Number)];
        double[] values = Values(top, columns);
        if (body.Length == 0 || values.Length == 0 || !Steps(values).All(step => step > 0))
            return false;

        bool whole = values.All(double.IsInteger);
        bool countsFromZero = values.Index().All(pair => pair.Item == pair.Index) &&
            columns.All(column => top[column].All(char.IsAsciiDigit));
        if (top[0] == "" && values.Length == top.Width - 1 && whole && HasIndex(body, mayBeShuffled: countsFromZero))
            return true;
        if (values.Length < 2)
            return false;

        double[][] below = [.. columns.Select(column =>
            body.Select(row => parser.Value(row[column])).Where(double.IsFinite).ToArray())];
        bool fractionsBelow = below.All(cells => 2 * cells.Count(double.IsInteger) < cells.Length);
        bool onlyEvenRow = IsEvenlySpaced(values) && !IsEvenlySpaced(Values(body[0], columns));
        bool longRun = onlyEvenRow && values.Length >= LongRun;
        string place = rows.Place(top.Line);
        if (countsFromZero && (fractionsBelow || longRun))
        {
            warnings.Add($"{place}: took {top.Quoted} for pandas' header. If it is data, pass --no-header.");
            return true;
        }

        bool years = whole && values.All(IsYear) && !below.Any(cells => cells.Length > 0 && cells.All(IsYear));
        bool outside = values.Zip(below, IsOutside).All(apart => apart);
        bool unlikeBody = values.Length > 2 && body.Length >= EnoughRows &&
            ((outside && (onlyEvenRow || values.Length >= LongRun)) || (whole && fractionsBelow));
        if (years || unlikeBody || longRun || (onlyEvenRow && countsFromZero && values.Length > 3))
            throw Problem.In(place, $"the first row, {top.Quoted}, may be a header of numbers. {HeaderSearch.Flags}");
        if (onlyEvenRow || (countsFromZero && below.Any(cells => cells.Any(cell => cell is not (0 or 1)))))
            warnings.Add($"{place}: took {top.Quoted} for data. If it names the columns, pass --header.");
        return false;
    }

    private static bool IsYear(double value) => value is >= 1800 and <= 2200;

    private static bool IsOutside(double value, double[] cells) =>
        cells.All(cell => cell < value) || cells.All(cell => cell > value);

    private static IEnumerable<double> Steps(double[] values) => values.Zip(values.Skip(1), (from, to) => to - from);

    private static bool IsEvenlySpaced(double[] values) =>
        values.Length > 2 && Steps(values).All(step => Math.Abs(step / (values[1] - values[0]) - 1) < 1e-6);

    private double[] Values(SampleRow row, int[] columns) => [.. columns.Select(column => parser.Value(row[column]))];

    /// <summary>Whether the first column numbers the rows.</summary>
    private bool HasIndex(SampleRow[] body, bool mayBeShuffled) => RowLabels.IsCounter(body, 0) ||
        (mayBeShuffled && body.Length > 2 && body.All(row => double.IsInteger(parser.Value(row[0]))) &&
            body.DistinctBy(row => row[0]).Count() == body.Length);
}

using System.Globalization;

namespace CrmCore.Benchmarks.Factors;

/// <summary>A public table with some of its cells hidden, and the measure of an attempt to fill them in.</summary>
internal sealed class MaskedTable
{
    private readonly double[][] truth;
    private readonly string[] names;
    private readonly (string Kind, double Levels)[] types;

    /// <summary>The stem is the table's path without .csv.</summary>
    public MaskedTable(string stem)
    {
        names = File.ReadLines($"{stem}.csv").First().Split(',');
        truth = [.. Body($"{stem}.csv").Select(row => Array.ConvertAll(row, Number))];
        types = [.. Body($"{stem}.types.csv").Select(row => (row[1], Number(row[2])))];
        Hidden = [.. Body($"{stem}.mask.csv").Select(row => ((int)Number(row[0]), (int)Number(row[1])))];
    }

    public (int Row, int Column)[] Hidden { get; }

    public Dictionary<string, ColumnType> Types => names.Zip(types).ToDictionary(
        each => each.First,
        each => each.Second.Kind switch
        {
            "pos" => ColumnType.Positive,
            "cat" => ColumnType.Category,
            var kind => Enum.Parse<ColumnType>(kind, ignoreCase: true),
        });

    public static double Number(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    public MixedTable Visible()
    {
        HashSet<(int, int)> hidden = [.. Hidden];
        return new MixedTable(names.Select((name, column) => MixedColumn.FromNumbers(
            name, [.. truth.Select((cells, row) => hidden.Contains((row, column)) ? double.NaN : cells[column])])));
    }

    /// <summary>
    /// The mean over columns of: the share wrong of a category, the mean distance over the number of levels of an
    /// ordinal, and the root mean square error over the range of a number.
    /// </summary>
    public double Error(IEnumerable<double> guesses) => Hidden.Zip(guesses)
        .Where(each => IsScored(each.First.Row, each.First.Column))
        .GroupBy(each => each.First.Column, each => Math.Abs(each.Second - truth[each.First.Row][each.First.Column]))
        .Average(errors => types[errors.Key].Kind switch
        {
            "cat" => errors.Average(Math.Sign),
            "ordinal" => errors.Average() / types[errors.Key].Levels,
            _ => Math.Sqrt(errors.Average(error => error * error)) / Range(errors.Key),
        });

    /// <summary>The share of the hidden cells that have an interval and lie in it.</summary>
    public double Coverage(IEnumerable<FilledCell> cells) => cells
        .Where(cell => IsScored(cell.Row, cell.Column) && !double.IsNaN(cell.Lower))
        .Average(
            cell => truth[cell.Row][cell.Column] is var value && cell.Lower <= value && value <= cell.Upper ? 1 : 0);

    private static IEnumerable<string[]> Body(string path) =>
        File.ReadLines(path).Skip(1).Select(line => line.Split(','));

    private bool IsScored(int row, int column) => !double.IsNaN(truth[row][column]);

    private double Range(int column)
    {
        double[] known = [.. truth.Select(row => row[column]).Where(double.IsFinite)];
        return known.Max() - known.Min();
    }
}

using CrmCore.Factors;
using CrmCore.Numerics;

namespace CrmCore;

/// <summary>
/// A table's rows under a fitted <see cref="FactorModel"/>: their scores, and their missing cells filled in.
/// </summary>
public sealed class FactorRows
{
    private readonly IReadOnlyList<ColumnCoding> codings;
    private readonly (int Row, int Column)[] cells;
    private readonly IReadOnlyList<float[]> draws;
    private readonly Lazy<FilledCell[]> filled;
    private readonly Lazy<double[,]> scores;

    internal FactorRows(
        MixedTable data, IReadOnlyList<ColumnCoding> codings, CodedTable coded, IReadOnlyList<float[]> draws,
        Func<double[,]> inferScores, IReadOnlyList<string> warnings)
    {
        (Data, this.codings, cells, this.draws, Warnings) = (data, codings, [.. coded.MissingCells()], draws, warnings);
        (filled, scores) = (new(Summarise), new(inferScores));
    }

    /// <summary>The table as it was given, with the fitted columns in their order.</summary>
    public MixedTable Data { get; }

    /// <summary>What was odd about the table, and what was done about it.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Every cell that was filled in, by row and then by column.</summary>
    public IReadOnlyList<FilledCell> Filled => filled.Value.AsReadOnly();

    /// <summary>The number of posterior draws of the missing cells that are held.</summary>
    public int DrawCount => draws.Count;

    /// <summary>Rows × reliable factors: the posterior mean of each score, given the consensus loadings.</summary>
    public double[,] Scores() => (double[,])scores.Value.Clone();

    /// <summary>
    /// The table with the best guess in each missing cell. Free text and empty columns stay as they are.
    /// </summary>
    public MixedTable Completed() => With(filled.Value.Select(cell => (cell.Row, cell.Column, cell.Value)));

    /// <summary>
    /// Tables whose missing cells are posterior draws, spread evenly over the chains and the run. Analyse each, and
    /// pool the results.
    /// </summary>
    /// <exception cref="ArgumentException">The count is not between 1 and <see cref="DrawCount"/>.</exception>
    public IEnumerable<MixedTable> Imputations(int count)
    {
        Require.Between(count, 1, DrawCount, "number of imputations");
        return Enumerable.Range(0, count).Select(index => With(
            cells.Zip(
                draws[(int)((2L * index + 1) * DrawCount / (2 * count))],
                (cell, code) => (cell.Row, cell.Column, codings[cell.Column].Round(codings[cell.Column].Decode(code))))
            .Concat(Constants().Select(cell => (cell.Row, cell.Column, cell.Value)))));
    }

    private FilledCell[] Summarise()
    {
        var codes = new float[DrawCount];
        var all = new List<FilledCell>(Constants());
        for (int index = 0; index < cells.Length; index++)
        {
            for (int draw = 0; draw < codes.Length; draw++)
                codes[draw] = draws[draw][index];
            (int row, int column) = cells[index];
            if (IsMissing(row, column))
                all.Add(CellSummary.Of(row, column, codings[column], codes));
        }
        return [.. all.OrderBy(cell => (cell.Row, cell.Column))];
    }

    private IEnumerable<FilledCell> Constants() =>
        from column in Enumerable.Range(0, codings.Count)
        where codings[column] is { Type: ColumnType.Ignored, Values.Length: 1 }
        from row in Enumerable.Range(0, Data.Rows)
        where IsMissing(row, column)
        let value = codings[column].Values[0]
        select new FilledCell(row, column, value, value, value, Data.Columns[column].Levels is null ? double.NaN : 1);

    /// <summary>A level that the fit never saw is missing to the model, but the cell is still the user's.</summary>
    private bool IsMissing(int row, int column) => double.IsNaN(Data.Columns[column].Values[row]);

    private MixedTable With(IEnumerable<(int Row, int Column, double Value)> values)
    {
        double[][] columns = [.. Data.Columns.Select(column => column.Values.ToArray())];
        foreach ((int row, int column, double value) in values.Where(cell => IsMissing(cell.Row, cell.Column)))
            columns[column][row] = value;
        return new MixedTable(
            Data.Columns.Select(
                (column, at) => new MixedColumn(column.Name, columns[at], column.Levels, column.IsOrdered)));
    }
}

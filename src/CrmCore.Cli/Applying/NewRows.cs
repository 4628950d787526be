using System.Text.Json.Nodes;
using CrmCore.Cli.Output;
using CrmCore.IO;
using CrmCore.Report;

namespace CrmCore.Cli.Applying;

/// <summary>New rows, with their columns put in the model's order.</summary>
internal sealed class NewRows : NewData
{
    private readonly FeatureFit fit;
    private readonly string name;
    private readonly TableReader reader;
    private readonly List<string> warnings = [];

    /// <summary>For each of the file's columns, the model's.</summary>
    private readonly int[] places;

    private long rows, missingCells;

    public NewRows(FeatureFit fit, string path, TableReadOptions given, TableReadOptions? fitted)
    {
        (this.fit, name) = (fit, path == Runs.Inputs.StandardInput ? "standard input" : path);
        given = given with { Missing = given.Missing ?? fitted?.Missing, Rules = fitted?.Rules };
        TableReadOptions alike = given with
        {
            IdColumn = given.IdColumn ?? fitted?.IdColumn,
            Transpose = given.Transpose ?? fitted?.Transpose,
            LongForm = given.LongForm ?? fitted?.LongForm,
            Layer = given.Layer ?? fitted?.Layer,
            FirstId = given.FirstId ?? fitted?.FirstId,
        };
        if (fit.ColumnNames is null && given is { Columns: null, Drop: null })
            alike = alike with { Columns = fitted?.Columns, Drop = fitted?.Drop };
        TableReader Open(TableReadOptions options) => TableReader.OpenFor(path, options, fit.Columns, fit.ColumnNames);
        bool Suits(TableReader opened) => fit.ColumnNames is null ? opened.Columns == fit.Columns : opened.Columns > 0;
        reader = OpenAlike(path, () => Open(alike), Suits, () => Open(given));
        try
        {
            places = fit.ColumnNames is { } known && reader.ColumnNames is { } found
                ? ByName(known, found)
                : ByPosition();
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    public override string Noun => "row";

    public override IReadOnlyList<(string, IReadOnlyList<string>)> Outputs =>
    [
        (FileNames.Assignments, Words.Numbered("feature", fit.FeatureCount)),
        (FileNames.Fitted, FeatureView.ColumnNames(fit)),
        (FileNames.ConsensusAssignments, Words.Numbered("feature", fit.Consensus.Count)),
    ];

    public override bool HasLabels => reader.HasLabels;

    public override (string, Reading) Source => (name, reader.Describe(int.CreateSaturating(rows)));

    public override IEnumerable<string> Warnings => reader.Warnings.Concat(warnings);

    public override NewItem? Read()
    {
        if (!reader.Read())
            return rows > 0 ? null : throw Problem.In(name, "there are no rows.");
        var cells = new double[fit.Columns];
        Array.Fill(cells, double.NaN);
        for (int column = 0; column < places.Length; column++)
            cells[places[column]] = reader.Row[column];
        missingCells += cells.Count(double.IsNaN);
        long number = ++rows;
        return new NewItem(reader.Label, cells.Length, () =>
        {
            try
            {
                (double[] counts, double[] filled) = fit.Apply(cells);
                return [counts, filled, fit.ApplyConsensus(cells)];
            }
            catch (ArgumentException error)
            {
                throw Problem.In($"{name}, row {number}", error.Message, error);
            }
        });
    }

    public override void AddCounts(JsonObject summary) =>
        (summary["rows"], summary["missing_cells"]) = (rows, missingCells);

    public override void Dispose() => reader.Dispose();

    private int[] ByName(IReadOnlyList<string> known, IReadOnlyList<string> found)
    {
        if (found.Count == 0)
            throw Problem.In(name, $"it has none of the model's columns, which are {Problem.List(known)}.");
        if (found.CountBy(column => column).FirstOrDefault(pair => pair.Value > 1).Key is { } repeated)
        {
            throw Problem.In(
                name, $"two columns match the model's {Problem.Quote(repeated)}. Leave one out with --drop.");
        }
        if (known.Except(found).ToArray() is [_, ..] absent)
        {
            warnings.Add(
                $"{name} lacks {Words.Count(absent.Length, "column")} of the model, "
                + $"filled in as missing: {Problem.List(absent)}.");
        }
        ILookup<string, int> positions = known.Index().ToLookup(column => column.Item, column => column.Index);
        return [.. found.Select(column => positions[column].First())];
    }

    private int[] ByPosition()
    {
        if (reader.Columns != fit.Columns)
        {
            throw Problem.In(
                name,
                $"it has {Words.Count(reader.Columns, "column")}, but the model has {fit.Columns}, and without names "
                + "on both sides they cannot be matched. Choose them with --columns or --drop.");
        }
        if (fit.ColumnNames is not null)
            warnings.Add($"{name} has no header, so its columns are taken in the model's order.");
        return [.. Enumerable.Range(0, fit.Columns)];
    }
}

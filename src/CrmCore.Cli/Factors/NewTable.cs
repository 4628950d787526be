using System.Text.Json.Nodes;
using CrmCore.Cli.Applying;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.IO;
using CrmCore.Report;

namespace CrmCore.Cli.Factors;

/// <summary>New rows for a factor model. They are held whole, because their cells are written back.</summary>
internal sealed class NewTable : IApplicable
{
    private readonly FactorFit fit;
    private readonly TypedTable typed;
    private readonly string path;

    public NewTable(FactorFit fit, string path, TableReadOptions given, TableReadOptions? fitted)
    {
        (this.fit, this.path) = (fit, path);
        given = given with { Missing = given.Missing ?? fitted?.Missing, Rules = fitted?.Rules };
        TableReadOptions alike = given with
        {
            IdColumn = given.IdColumn ?? fitted?.IdColumn,
            Transpose = given.Transpose ?? fitted?.Transpose,
            LongForm = given.LongForm ?? fitted?.LongForm,
            Categories = given.Categories ?? fitted?.Categories,
        };
        string[] names = [.. fit.Data.Columns.Select(column => column.Name)];
        CellData file;
        try
        {
            file = TableReader.ReadCells(path, alike, names);
        }
        catch (InvalidDataException) when (alike != given && File.Exists(path))
        {
            // The file is laid out differently. If it is bad in itself, reading it again says so.
            file = TableReader.ReadCells(path, given, names);
        }

        // Without a header, as many columns as the model has are taken in its order.
        if (!file.HasHeader && file.Columns.Count == names.Length)
            file = file with { HasHeader = true, Columns = [.. file.Columns.Zip(names, (c, name) => c.Named(name))] };
        typed = new TypedTable(
            file, names, name => fit.Data.Columns.Any(column => column.Name == name && column.Levels is not null));
    }

    public void Apply(Session session, int threads, Destination destination, string[] reads, string[] doubts)
    {
        string[] tables = FactorFiles.OfRows(fit.Model.Imputations);
        using var folder = new OutputFolder(destination, [.. tables, FileNames.Summary], reads);
        FactorRows rows = session.Abandonable(() => fit.Apply(typed.Table, threads));
        folder.Claim();
        folder.Commit(removeEarlierResults: true);
        FactorFiles.WriteRows(new CsvFile(folder, threads, session.Cancellation), fit, rows, typed);

        string[] warnings = [.. doubts, .. typed.File.Warnings, .. rows.Warnings];
        Json.Write(folder, FileNames.Summary, new JsonObject
        {
            ["version"] = Platform.Version,
            ["warnings"] = Json.Array(warnings),
            ["rows"] = typed.File.Rows,
            ["reading"] = ReadingNote.Announce(session, path, typed.File.Reading),
            ["missing_cells"] = rows.Filled.Count,
            ["files"] = Json.Array(folder.Names),
        });
        session.Warn(warnings);
        session.Terminal.Result(
            $"Scored {Words.Count(typed.File.Rows, "row")} and filled in {Words.Count(rows.Filled.Count, "cell")}: see "
            + $"{string.Join(", ", tables.Take(3).Select(name => folder[name]))}.");
    }

    public void Dispose()
    {
        // The file was closed once it had been read.
    }
}

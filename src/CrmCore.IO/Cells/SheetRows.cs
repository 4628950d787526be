using System.Globalization;
using System.IO.Compression;
using System.Text;
using CrmCore.IO.Files;
using ExcelDataReader;

namespace CrmCore.IO.Cells;

/// <summary>The rows of one sheet of an .xlsx workbook, with each cell as the text that CSV would hold.</summary>
internal sealed class SheetRows : CellRows
{
    private const int RowsSearched = 50;

    private readonly Stream bytes;
    private readonly IExcelDataReader workbook;
    private readonly char decimalMark;
    private readonly int skipRows;
    private string[] cells = [];
    private SheetSurvey survey = new();

    private SheetRows(InputFile file, char decimalMark, int skipRows)
        : base(file.Name)
    {
        this.decimalMark = decimalMark;
        this.skipRows = skipRows;
        bytes = file.SeekableRest();
        CheckArchive();
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        workbook = Guarded(() =>
            ExcelReaderFactory.CreateOpenXmlReader(bytes, new ExcelReaderConfiguration { LeaveOpen = true }));
    }

    public override bool IsBlankLine => IsEmptyFrom(0);

    public override string Format => $"sheet {Problem.Quote(workbook.Name)} of a workbook";

    public override bool IsTyped => true;

    public override string Unit => "row";

    public override ReadOnlySpan<char> this[int column] => Trim(cells[column]);

    /// <summary>Opens the sheet with this name or number, else the first visible one that suits best.</summary>
    /// <remarks>
    /// A cover sheet often comes first, so each is judged by the merit of the best cell near its top.
    /// </remarks>
    public static SheetRows Open(
        InputFile file, string? sheet, Func<string, int> merit, char decimalMark, int skipRows, List<string> warnings)
    {
        var rows = new SheetRows(file, decimalMark, skipRows);
        List<(string Name, bool InUse, int Merit)> sheets = rows.Guarded(() => rows.ListSheets(merit));
        string[] names = [.. sheets.Select(one => one.Name)];
        int index = sheet is null
            ? sheets.Index().DefaultIfEmpty().MaxBy(one => (one.Item.InUse, one.Item.Merit)).Index
            : NameLookup.Find(names, sheet);
        if (index < 0)
        {
            throw Problem.In(
                file.Name, $"--sheet {Problem.Quote(sheet)} matches none of its sheets: {Problem.List(names)}.");
        }
        if (sheet is null && sheets.Count(one => one.InUse) > 1)
        {
            warnings.Add(
                $"{file.Name}: of the sheets {Problem.List(names)}, only {Problem.Quote(names[index])} was read. " +
                "Choose another with --sheet.");
        }
        rows.Rewind(index);
        rows.survey = rows.Guarded(() => SheetSurvey.Of(rows.bytes, index));
        rows.CheckExtent();
        if (rows.survey is { Failures: > 0 and long count, FirstFailure: var first })
        {
            warnings.Add(
                $"{file.Name}{(first is null ? "" : $", cell {Problem.Shorten(first, 10)}")}: read " +
                $"{Problem.Count(count, "cell")} with an error such as #DIV/0!, or with a formula but no saved " +
                "value, as missing. If that is wrong, mend them in a spreadsheet and save it.");
        }
        rows.Sample = [.. rows.ReadSample()];
        rows.Rewind(index);
        return rows;
    }

    public override bool Read() => Guarded(() =>
    {
        do
        {
            if (Line >= survey.Rows || !workbook.Read())
                return false;
        }
        while (++Line <= skipRows);
        Count = Math.Min(workbook.FieldCount, survey.Columns);
        Array.Resize(ref cells, Count);
        for (int column = 0; column < Count; column++)
            cells[column] = Spell(workbook.GetValue(column));
        return true;
    });

    public override void Dispose() => workbook.Dispose();

    /// <summary>A date stays text, so that it is never taken for the number of days that the file stores.</summary>
    public static string SpellDate(DateTime date) => date.ToString(
        date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    private string Spell(object? value) => value switch
    {
        double number => number.ToString("R", CultureInfo.InvariantCulture).Replace('.', decimalMark),
        DateTime date => SpellDate(date),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private List<(string Name, bool InUse, int Merit)> ListSheets(Func<string, int> merit)
    {
        List<(string, bool, int)> sheets = [];
        do
        {
            bool inUse = workbook.FieldCount > 0 && workbook.VisibleState is null or "visible";
            int best = 0;
            for (int row = 0; row < RowsSearched && workbook.Read(); row++)
            {
                for (int cell = 0; cell < workbook.FieldCount; cell++)
                    best = workbook.GetValue(cell) is { } value ? Math.Max(best, merit(Spell(value))) : best;
            }
            sheets.Add((workbook.Name ?? "", inUse, best));
        }
        while (workbook.NextResult());
        return sheets;
    }

    private void Rewind(int sheet) => Line = Guarded(() =>
    {
        workbook.Reset();
        for (int skipped = 0; skipped < sheet; skipped++)
            workbook.NextResult();
        return 0;
    });

    private void CheckExtent()
    {
        if ((long)survey.Rows * survey.Columns > Limits.SheetCells)
        {
            throw Problem.In(
                Name,
                $"the sheet spans {survey.Rows} rows by {survey.Columns} columns, and the limit is " +
                $"{Limits.SheetCells} cells. Delete any stray cell outside the table, or save the sheet as CSV.");
        }
    }

    private void CheckArchive()
    {
        using ZipArchive archive = Guarded(() => new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true));
        IReadOnlyList<ZipArchiveEntry> parts = Guarded(() => archive.Entries);
        if (!parts.Any(part => part.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)))
            throw Problem.In(Name, "this zip archive is not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        if (parts.Sum(part => (double)part.Length) > Limits.UnpackedWorkbook || parts.Any(part =>
            part.Length > Limits.UnpackedWorkbookPart && !part.FullName.Contains("sheets", StringComparison.Ordinal)))
        {
            throw Problem.In(
                Name,
                $"it unpacks to more than the limit of {Limits.UnpackedWorkbook >> 30} GiB, or of " +
                $"{Limits.UnpackedWorkbookPart >> 20} MiB of text. Save the sheet as CSV.");
        }
        Archives.CheckGrowth(Name, parts.Sum(part => (double)part.Length), bytes.Length, "save the sheet as CSV");
        foreach (ZipArchiveEntry part in parts)
        {
            if (!Guarded(() => Archives.IsIntact(part)))
                throw Problem.In(Name, $"the workbook is damaged: {Problem.Quote(part.FullName)} fails its checksum.");
        }
        bytes.Position = 0;
    }

    private T Guarded<T>(Func<T> read) => Problem.Guard(Name, "workbook", read);
}

using CrmCore.IO.Cells;
using CrmCore.IO.Documents;
using CrmCore.IO.Tables;
using CrmCore.IO.Values;

namespace CrmCore.IO.Matrices;

/// <summary>Counts in the cells of a table, such as a document-term table or a catalogue of mutations.</summary>
internal static class CountTable
{
    private const int RowsJudged = 40;

    /// <summary>The columns in which featureCounts says where each gene lies.</summary>
    private static readonly string[] Places = ["Chr", "Start", "End", "Strand", "Length"];

    /// <summary>Whether a table holds counts rather than documents: labels, then numbers, or else triplets.</summary>
    public static bool Recognise(CellRows rows, TableReadOptions options)
    {
        SampleRow[] top = [.. rows.Sample.Take(RowsJudged)], body = top[(top.Length / 2)..];
        if (body.Length == 0)
            return false;
        if (top.Any(row => ListsPlaces(row.Cells)))
            return true;
        (int width, int fitting) = body.CountBy(row => row.Width).MaxBy(pair => pair.Value);
        if (width < 2 || 4 * fitting < 3 * body.Length)
            return false;
        var parser = new CellParser(options);
        ColumnSurvey[] columns = [.. Enumerable.Range(0, width)
            .Select(column => new ColumnSurvey(top[0][column], body, column, parser))
            .Where(column => column.Filled.Count > 0 || NumberText.IsWord(column.Name, "text"))];
        ColumnSurvey[] texts = [.. columns.Where(column => column.Texts >= column.Numbers)];
        int numbers = columns.Length - texts.Length, labels = columns.TakeWhile(texts.Contains).Count();
        if (numbers == 0 || texts.Any(column => column.Name.Equals("text", StringComparison.OrdinalIgnoreCase) &&
            (column.Texts > 0 || numbers < 5)))
        {
            return false;
        }
        if (numbers < 10 && texts.Any(column => TextColumns.IsTextName(column.Name)) && !IsLong(rows, options))
            return false;
        // Titles may label the rows of a wide table, but ratings beside a comment are seldom zero.
        if (texts.Any(column => column.IsProse))
        {
            return labels == texts.Length && numbers >= 10 && texts.All(column => column.Words < 12) &&
                4 * body.Sum(row => row.Cells.Count(cell => cell is "0" or "0.0")) > numbers * body.Length;
        }
        return (numbers > 1 && labels == texts.Length && labels <= (rows.Separator == ' ' ? 2 : 4)) ||
            numbers >= 5 * Math.Max(1, texts.Length) ||
            Orientation.AreMutations([.. body.Select(row => RowLabels.Join(row.Cells.Take(labels).ToArray()))]) ||
            IsLong(rows, options);
    }

    public static SparseMatrix Read(
        CellRows rows, TableReadOptions options, MatrixRequest request, bool fillZeros, ReadLog log)
    {
        if (rows.Sample.Take(RowsJudged).Any(row => ListsPlaces(row.Cells)))
        {
            options = options with { Drop = [.. options.Drop ?? [], .. Places] };
            log.Notes.Add($"left out {Problem.List(Places)}");
        }
        var layout = new TableLayout(rows, options, null, log);
        if (LongForm.Find(layout, Purpose.Counts) is { } form)
            return Triplets.Read(layout, form, request, log);

        using var table = new CellTable(layout, Purpose.Counts, null, log);
        ColumnChoice choice = table.Columns;
        if (choice.Kept.Length == 0)
            throw Problem.In(rows.Name, "no column of counts is left. Check --drop, --id-column and --separator.");
        var entries = new EntryList(rows.Name, request.CountsOnly);
        var labels = new PackedStrings();
        var cells = new double[choice.Kept.Length];
        (bool anyZero, string? firstGap) = (false, null);
        string Place(int column) => $"{table.Body.Place}, {choice.Describe(choice.Kept[column])}";
        bool endsInTotal = cells.Length > 2 && ColumnTotals.IsName(choice.KeptNames?[^1]);
        for (; table.Read(cells); labels.Add(table.Label))
        {
            for (int column = 0; column < cells.Length; column++)
            {
                anyZero |= cells[column] == 0;
                if (double.IsNaN(cells[column]))
                    firstGap ??= Place(column);
                else if (entries.Add(labels.Count, column, cells[column]) is { } cause)
                    throw Problem.In(Place(column), cause);
            }
            endsInTotal = endsInTotal && cells.Where(double.IsFinite).Sum() == 2 * cells[^1];
        }
        if (labels.Count == 0)
            throw Problem.In(rows.Name, "there is a header but no rows.");
        if (firstGap is not null)
            AcceptGaps(firstGap, anyZero, fillZeros, log);

        string[]? names = choice.KeptNames;
        int width = cells.Length;
        if (endsInTotal)
        {
            log.Drop(rows.Name, $"left out the column {Problem.Quote(names![^1])}", "It is the sum of the others.");
            entries.DropColumnsFrom(--width);
            names = names[..width];
        }
        PackedStrings? known = table.Plan.Labels.Length > 0 ? labels : null;
        int Shared(IEnumerable<string> side) => request.Vocabulary?.Intersect(side).Count() ?? 0;
        bool? asked = options.Transpose ?? (known is not null && names is not null
            ? Shared(known) > Shared(names) || Orientation.RowsAreVariables(known, choice.LabelName, rows.Name, log)
            : known is not null && Orientation.AreMutations(known) ? true : null);
        if (!Orientation.Turns(labels.Count, width, asked, request, rows.Name, log))
        {
            LayoutDoubts.WarnIfColumnsAreSamples(layout, choice, log);
            return entries.Build(labels.Count, width, turn: false) with { RowLabels = known, ColumnNames = names };
        }
        log.Labels = names is null ? null : "the header";
        return entries.Build(labels.Count, width, turn: true) with
        {
            RowLabels = names,
            ColumnNames = known is null ? null : NameLookup.MakeDistinct(known, rows.Name, log.Warnings),
        };
    }

    private static bool ListsPlaces(string[] header) => header.Skip(1).Take(Places.Length).SequenceEqual(Places);

    /// <summary>A pivot leaves a gap for each zero. Beside written zeros, a gap means something else.</summary>
    private static void AcceptGaps(string place, bool anyZero, bool fillZeros, ReadLog log)
    {
        if (anyZero && !fillZeros)
            throw Problem.In(place, "the count is missing. If missing counts are zeros, pass --fill-zeros.");
        log.Notes.Add("read missing counts as zeros");
        if (!fillZeros)
        {
            log.Warnings.Add(
                $"{place}: read missing counts as zeros, since no cell is 0. To confirm, pass --fill-zeros.");
        }
    }

    private static bool IsLong(CellRows rows, TableReadOptions options)
    {
        try
        {
            return LongForm.Find(new TableLayout(rows, options, null, new ReadLog()), Purpose.Counts) is not null;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}

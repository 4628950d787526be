using CrmCore.IO.Cells;

namespace CrmCore.IO.Tables;

/// <summary>Walks the rows of a table's body: it passes over empty ones, and refuses those of another width.</summary>
internal sealed class BodyRows(TableLayout layout, ReadLog log)
{
    private readonly CellRows rows = layout.Rows;
    private Occurrences skipped;
    private Occurrences blankSinceLastRow;

    // Set once the rest of the body has been taken into memory.
    private PackedStrings? held;
    private List<long>? heldLines;
    private int heldRow = -1;

    public long Line => heldLines is null ? rows.Line : heldLines[heldRow];

    public string Place => rows.Place(Line);

    public ReadOnlySpan<char> this[int column] =>
        held is null ? rows.Cell(column) : column < 0 ? [] : held[heldRow * layout.Width + column];

    public bool Read()
    {
        if (heldLines is not null)
            return ++heldRow < heldLines.Count;
        while (rows.Read())
        {
            if (rows.Line < layout.FirstLine || IsSkipped())
                continue;
            CheckWidth();
            skipped.Add(blankSinceLastRow);
            blankSinceLastRow = default;
            return true;
        }
        return false;
    }

    /// <summary>Reads the whole body ahead, and returns its number of rows and its cells by row and column.</summary>
    public (int Rows, Func<int, int, string> Cell) Hold()
    {
        var cells = new PackedStrings();
        List<long> lines = [];
        for (double bytes = 0; Read(); lines.Add(Line))
        {
            if (cells.Count > int.MaxValue - layout.Width)
                throw Problem.In(Place, $"there are more cells than the limit of {int.MaxValue}.");
            for (int column = 0; column < layout.Width; column++)
            {
                cells.Add(this[column]);
                bytes += this[column].Length + sizeof(int);
            }
            Limits.CheckMemory(rows.Name, 2 * bytes);
        }
        (held, heldLines) = (cells, lines);
        return (lines.Count, (row, column) => cells[row * layout.Width + column]);
    }

    /// <summary>Counts the current row among the empty ones.</summary>
    public void Skip() => skipped.Add(new Occurrences(1, Line));

    public void WarnAtEnd()
    {
        if (skipped.Count > 0)
        {
            log.Drop(
                rows.Place(skipped.FirstLine), $"skipped {Problem.Count(skipped.Count, "empty row")}",
                "To keep empty rows, pass --keep-empty-rows.");
        }
    }

    private bool IsSkipped()
    {
        if (!rows.IsEmptyFrom(0))
            return rows.Count == 1 && rows[0] is "```";
        // Too short for a row of missing cells, so nothing can be lost.
        if (rows.Count < layout.Width)
            return true;
        // In a single column, pandas and R write a missing cell as a pair of quotes.
        if (layout.Options.KeepEmptyRows || (rows.Count == 1 && !rows.IsBlankLine))
            return false;
        (rows.IsBlankLine ? ref blankSinceLastRow : ref skipped).Add(new Occurrences(1, rows.Line));
        return true;
    }

    private void CheckWidth()
    {
        if (rows.Count < layout.Width || !rows.IsEmptyFrom(layout.Width))
        {
            string hint = rows.Line > layout.WidthLine + 2 ? ""
                : rows.Count == layout.Width + 1 ? " If the first cell is a label with no heading, pass --id-column 1."
                : " If a title stands above the table, pass --skip-lines.";
            throw Problem.In(
                Place,
                $"the row has {Problem.Count(rows.Count, "cell")}, but {rows.Unit} {layout.WidthLine} has " +
                $"{layout.Width}.{hint}");
        }
        foreach (int column in layout.Spacers)
        {
            if (!rows[column].IsEmpty)
            {
                throw Problem.In(
                    $"{Place}, column {column + 1}",
                    $"{Problem.Quote(rows[column])} is in a column with no name. Name the column.");
            }
        }
    }
}

/// <summary>How often something happened, and where it first did.</summary>
internal record struct Occurrences(long Count, long FirstLine)
{
    public void Add(Occurrences more) =>
        this = new Occurrences(Count + more.Count, Count > 0 ? FirstLine : more.FirstLine);
}

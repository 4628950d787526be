using CrmCore.IO.Cells;
using CrmCore.IO.Values;

namespace CrmCore.IO.Documents;

/// <summary>A document in each row of a table, from one of its columns or from several joined.</summary>
internal sealed class ColumnTexts : ITextSource, IDisposable
{
    private readonly CellRows rows;
    private readonly TextColumns columns;
    private readonly int width;
    private long blanks;
    private long documents;
    private bool anyText;

    public ColumnTexts(CellRows rows, CorpusReadOptions options, ReadLog log)
    {
        this.rows = rows;
        columns = new TextColumns(rows, options, log);
        width = 1 + columns.Texts.Append(columns.Label)
            .Append(Array.FindLastIndex(columns.Top.Cells, cell => cell != "")).Max();
        log.Labels = HasLabels ? columns.Describe(columns.Label) : null;
        if (columns.Rivals.Select(columns.Describe).ToArray() is [_, ..] unread)
            log.Notes.Add($"left out the text in {string.Join(", ", unread.Take(Problem.LongestList))}");
    }

    /// <summary>Where the text stands, in words.</summary>
    public string Source => string.Join(" and ", columns.Texts.Select(columns.Describe));

    public bool HasLabels => columns.Label >= 0;

    public string Label => rows[columns.Label].ToString();

    public ReadOnlySpan<char> Text => blanks > 0 ? []
        : columns.Texts is [int only] ? rows[only]
        : string.Join('\n', columns.Texts.Where(HasText).Select(column => rows[column].ToString()));

    /// <summary>An empty row is skipped, except in a single column, where it is an empty document.</summary>
    public bool Next()
    {
        if (blanks > 0)
        {
            blanks--;
            return true;
        }
        while (rows.Read())
        {
            if (rows.Line < columns.Top.Line + (columns.HasHeader ? 1 : 0))
                continue;
            if (width > 1 && rows.Count == 1 && rows[0] is "```")
                continue;
            if (rows.HasHeader is null && rows.IsEmptyFrom(0) && (width > 1 || rows.IsBlankLine))
            {
                blanks += width == 1 ? 1 : 0;
                continue;
            }
            if (rows.Count < width || !rows.IsEmptyFrom(columns.Top.Width))
            {
                throw Problem.In(
                    rows.Place(rows.Line),
                    $"the row has {Problem.Count(rows.Count, "cell")}, but the first has {columns.Top.Width}. Text " +
                    "that holds the separator or a line break must be in quotes. If each line is a document, pass " +
                    "--format lines.");
            }
            documents++;
            anyText = anyText || columns.Texts.Any(HasText);
            return true;
        }
        return anyText || documents == 0 ? false : throw Problem.In(
            rows.Name,
            $"the column {Source} is empty in all {Problem.Count(documents, "row")}. Name another with --text-column" +
            (columns.Rivals.Any() ? $" {columns.AsFlag(columns.Rivals.Take(1))}" : "."));
    }

    public void Dispose() => rows.Dispose();

    private bool HasText(int column) => !CellParser.IsMissingText(rows[column]);
}

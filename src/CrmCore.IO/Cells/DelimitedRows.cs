using CrmCore.IO.Files;
using nietras.SeparatedValues;

namespace CrmCore.IO.Cells;

/// <summary>Rows of CSV with any separator. A space as separator stands for any run of spaces and tabs.</summary>
internal sealed class DelimitedRows : CellRows
{
    /// <summary>In order of preference. A tab comes first, as it also serves a file of one column.</summary>
    private const string Separators = "\t;,| ";

    private readonly TextReader text;
    private readonly char separator;
    private readonly bool quoted;
    private readonly List<int> spacedCells = [];
    private SepReader? reader;

    // Counted here, since Sep's number for the first row is one too high when it is not a header.
    private long nextLine;

    private DelimitedRows(string name, TextReader text, char separator, bool quoted, long linesAbove)
        : base(name)
    {
        this.text = text;
        this.quoted = quoted;
        this.separator = separator;
        nextLine = linesAbove + 1;
    }

    public override char? Separator => separator;

    public override string Format => separator switch
    {
        _ when Sample.All(row => row.Width == 1) => "a single column",
        ',' => "CSV",
        '\t' => "tab-separated text",
        ' ' => "space-separated text",
        _ => $"text separated by '{separator}'",
    };

    public override bool IsBlankLine => reader!.Current.Span.Trim(' ').IsEmpty;

    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = Trim(reader!.Current[separator == ' ' ? spacedCells[column] : column].Span);
            if (cell is not ['"', .. var inner, '"'])
                return cell;
            return Trim(inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner);
        }
    }

    /// <summary>
    /// Starts on the text with the named separator, else that of a "sep=" line, else the one that
    /// <paramref name="choose"/> picks from the head of the text as split by each of the usual ones.
    /// </summary>
    public static DelimitedRows Open(TextInput input, string? separatorName, Func<Splitting[], Splitting> choose)
    {
        char? separator = separatorName is null ? null : ParseSeparator(separatorName);
        (string head, bool isAll) = input.Head();
        ReadOnlySpan<char> first = head.AsSpan(0, Math.Max(0, head.IndexOf('\n', StringComparison.Ordinal))).Trim('"');
        if (first.Length == 5 && first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && CanSeparate(first[4]))
        {
            separator ??= first[4];
            input.SkipLines(1);
            (head, isAll) = input.Head();
        }
        if (!isAll && !head.EndsWith('\n'))
            throw TooLong(input.Name, input.Line + 1);

        Splitting[] all = [.. (separator?.ToString() ?? Separators).Select(one => Split(input, head, isAll, one))];
        Splitting chosen = separator is null ? choose(all) : all[0];
        if (chosen.Failure is not null)
            throw chosen.Failure;
        input.TabsAsSpaces = chosen.Separator == ' ';
        return new DelimitedRows(input.Name, input, chosen.Separator, chosen.Quoted, input.Line)
        {
            Sample = chosen.Rows,
        };
    }

    /// <summary>The head of the text under each usual separator. Nothing is used up.</summary>
    public static Splitting[] Probe(TextInput input, string? separatorName)
    {
        (string head, bool isAll) = input.Head();
        string separators = separatorName is null ? Separators : $"{ParseSeparator(separatorName)}";
        return [.. separators.Where(head.Contains).Select(one => Split(input, head, isAll, one))];
    }

    /// <summary>Rows that have a sample to be judged by, and nothing to read.</summary>
    public static DelimitedRows Preview(TextInput input, Splitting split) =>
        new(input.Name, TextReader.Null, split.Separator, split.Quoted, input.Line) { Sample = split.Rows };

    public override bool Read()
    {
        try
        {
            reader ??= new SepReaderOptions(new Sep(separator))
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = !quoted,
            }.From(text);
            if (!reader.MoveNext())
                return false;
        }
        catch (NotSupportedException)
        {
            throw TooLong(Name, nextLine);
        }

        SepReader.Row row = reader.Current;
        Line = nextLine++;
        Count = separator == ' ' ? FindSpacedCells(row) : row.ColCount;
        if (Count > Limits.Columns)
            throw Problem.At(Name, Line, $"there are {Count} columns, and the limit is {Limits.Columns}.");
        if (quoted && row.Span.Contains('"'))
        {
            nextLine += row.Span.Count('\n');
            CheckQuotes(row);
        }
        return true;
    }

    public override void Dispose() => reader?.Dispose();

    private static bool CanSeparate(char letter) =>
        letter is '\t' or (>= ' ' and <= '~' and not ('"' or '#')) && !char.IsAsciiLetterOrDigit(letter);

    private static char ParseSeparator(string name) => name.ToUpperInvariant() switch
    {
        "TAB" or "\\T" => '\t',
        "SPACE" => ' ',
        "COMMA" => ',',
        "SEMICOLON" => ';',
        [char letter] when CanSeparate(letter) => letter,
        _ => throw new ArgumentException(
            $"--separator {Problem.Quote(name)} cannot be used. Give tab, space, or one mark such as , ; or |."),
    };

    private static InvalidDataException TooLong(string name, long line) => Problem.At(
        name, line, $"the row is longer than the limit of {Limits.RowLength} characters, or a quote is never closed.");

    private static Splitting Split(TextInput input, string head, bool isAll, char separator, bool quoted = true)
    {
        var text = new StringReader(separator == ' ' ? head.Replace('\t', ' ') : head);
        using var rows = new DelimitedRows(input.Name, text, separator, quoted, input.Line);
        List<SampleRow> sample = [];
        try
        {
            foreach (SampleRow row in rows.ReadSample())
                sample.Add(row);
        }
        catch (InvalidDataException error)
        {
            // The head may end inside a quoted cell.
            if (!isAll && sample.Count > 0 && rows.EndsInOpenCell())
                return new Splitting(separator, quoted, sample, null);
            // In a file that quotes nothing, as tab-separated ones often do, a quote is a plain character.
            bool quotesCells = head.StartsWith('"') || head.Contains("\n\"", StringComparison.Ordinal) ||
                head.Contains($"{separator}\"", StringComparison.Ordinal);
            return quoted && (separator == '\t' || !quotesCells)
                ? Split(input, head, isAll, separator, quoted: false)
                : new Splitting(separator, quoted, sample, error);
        }
        return new Splitting(separator, quoted, sample, null);
    }

    private bool EndsInOpenCell()
    {
        SepReader.Row row = reader!.Current;
        return row[row.ColCount - 1].Span is ['"', .. var rest] && rest.EndsWith('\n') && !HasLoneQuote(rest);
    }

    private static bool HasLoneQuote(ReadOnlySpan<char> inner) => inner.Count('"') != 2 * inner.Count("\"\"");

    private int FindSpacedCells(SepReader.Row row)
    {
        spacedCells.Clear();
        for (int column = 0; column < row.ColCount; column++)
        {
            if (!row[column].Span.IsEmpty)
                spacedCells.Add(column);
        }
        return spacedCells.Count;
    }

    /// <summary>Sep lets any quote open a cell, so an inch mark would merge cells and rows without a word.</summary>
    private void CheckQuotes(SepReader.Row row)
    {
        for (int column = 0; column < row.ColCount; column++)
        {
            ReadOnlySpan<char> cell = row[column].Span;
            if (cell.ContainsAny('\n', separator) &&
                (Trim(cell) is not ['"', .. var inner, '"'] || HasLoneQuote(inner)))
            {
                throw Problem.In(
                    $"{Place(Line)}, column {column + 1}",
                    $"a quote in {Problem.Quote(cell)} is not closed. " +
                    "Put the whole cell in quotes, and double each quote inside it.");
            }
        }
    }
}

/// <summary>The head of a text as one separator splits it, up to the failure if there was one.</summary>
internal sealed record Splitting(char Separator, bool Quoted, List<SampleRow> Rows, InvalidDataException? Failure);

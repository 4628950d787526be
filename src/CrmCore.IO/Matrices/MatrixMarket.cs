using System.Runtime.CompilerServices;
using CrmCore.IO.Files;

namespace CrmCore.IO.Matrices;

/// <summary>NIST's Matrix Market: coordinates or an array; integer, real or pattern; general or symmetric.</summary>
internal sealed class MatrixMarket
{
    private readonly TextInput input;
    private readonly bool isArray;
    private readonly bool isPattern;

    /// <summary>What a cell is multiplied by to give its mirror image, or 0 if all cells are listed.</summary>
    private readonly int mirror;

    private readonly long declared;
    private readonly long sizesLine;
    private long listed;

    /// <summary>Reads the header.</summary>
    public MatrixMarket(TextInput input)
    {
        this.input = input;
        string[] banner = input.NextFilledLine().ToString().ToLowerInvariant().TrimStart('%')
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (banner is not
            [
                "matrixmarket", "matrix", "coordinate" or "array",
                "integer" or "unsigned-integer" or "real" or "double" or "pattern",
                "general" or "symmetric" or "skew-symmetric" or "hermitian"
            ])
        {
            throw input.Refuse(
                "the Matrix Market banner must name a matrix of integer, real or pattern values, as in " +
                "'%%MatrixMarket matrix coordinate integer general'.");
        }
        (isArray, isPattern) = (banner[2] == "array", banner[3] == "pattern");
        mirror = banner[4] switch { "general" => 0, "skew-symmetric" => -1, _ => 1 };

        ReadOnlySpan<char> sizes = input.NextFilledLine('%');
        if (sizes.IsEmpty)
            throw input.Refuse("the file ends before the matrix's sizes.");
        Rows = Size(Fields.Next(ref sizes), "number of rows");
        Columns = Size(Fields.Next(ref sizes), "number of columns");
        declared = !isArray ? input.Whole(Fields.Next(ref sizes), "number of entries")
            : mirror == 0 ? (long)Rows * Columns
            : Rows * (Rows + (long)mirror) / 2;
        sizesLine = input.Line;
        if (!sizes.IsEmpty || (mirror != 0 && Rows != Columns) || (isArray && isPattern))
            throw input.Refuse("the sizes do not suit the Matrix Market banner.");
    }

    public int Rows { get; }

    public int Columns { get; }

    public static bool Recognise(TextInput input) => input.PeekLines().TrimStart() is ['%', .. var rest] &&
        rest.TrimStart('%').StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase);

    public SparseMatrix Read(bool countsOnly, bool turn)
    {
        var entries = new EntryList(input.Name, countsOnly);
        entries.Expect(isArray ? 0 : declared);
        (int row, int column) = (mirror < 0 ? 1 : 0, 0);
        while (true)
        {
            while (!isArray && !isPattern && mirror == 0 && ReadPlainLines(entries))
                continue;
            ReadOnlySpan<char> line = input.NextFilledLine('%'), whole = line;
            if (line.IsEmpty)
                break;
            if (++listed > declared)
                throw input.Refuse($"there are more entries than the {declared} that the header declares.");
            if (!isArray)
                (row, column) = (Index(ref line, Rows, "row"), Index(ref line, Columns, "column"));
            if (isPattern != line.IsEmpty)
                throw input.Refuse($"{Problem.Quote(whole)} is not an entry of the kind that the banner names.");
            double value = isPattern ? 1 : input.Real(line, "value");
            string? cause = entries.Add(row, column, value) ??
                (mirror != 0 && row != column ? entries.Add(column, row, mirror * value) : null);
            if (cause is not null)
                throw input.Refuse(cause);
            if (isArray && ++row == Rows)
                (row, column) = (mirror == 0 ? 0 : column + (mirror < 0 ? 2 : 1), column + 1);
        }
        if (listed < declared)
        {
            throw Problem.At(
                input.Name, sizesLine, $"the header declares {declared} entries, but the file ends after {listed}.");
        }
        return entries.Build(Rows, Columns, turn) with { FirstId = 1 };
    }

    /// <summary>Reads up to nine digits and the character after them; returns 0 if that is not what comes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digits(ReadOnlySpan<char> text, ref int at, char end)
    {
        int value = 0, start = at, next = at;
        for (uint digit; (uint)next < (uint)text.Length && (digit = (uint)(text[next] - '0')) <= 9; next++)
            value = 10 * value + (int)digit;
        at = next + 1;
        return next - start <= 9 && (uint)next < (uint)text.Length && text[next] == end ? value : 0;
    }

    /// <summary>
    /// The fast path: takes the lines at hand for as long as they are three whole numbers in range. Returns whether
    /// all were, and leaves any other line to the path that can say what is wrong with it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReadPlainLines(EntryList entries)
    {
        ReadOnlySpan<char> text = input.PeekLines();
        int used = 0, lines = 0;
        for (int at = 0; at < text.Length && listed + lines < declared; used = at, lines++)
        {
            int row = Digits(text, ref at, ' '), column = Digits(text, ref at, ' '), count = Digits(text, ref at, '\n');
            if ((uint)(row - 1) >= (uint)Rows || (uint)(column - 1) >= (uint)Columns || count == 0)
                break;
            entries.Add(row - 1, column - 1, count);
        }
        listed += lines;
        input.Skip(used, lines);
        return used > 0 && used == text.Length;
    }

    private int Size(ReadOnlySpan<char> field, string what) =>
        input.Whole(field, what) is var size && size <= Limits.Documents
            ? (int)size
            : throw input.Refuse($"the header's {what} is {size}, and the limit is {Limits.Documents}.");

    private int Index(ref ReadOnlySpan<char> line, int size, string what) =>
        input.Whole(Fields.Next(ref line), what) is var id && id >= 1 && id <= size
            ? (int)id - 1
            : throw input.Refuse($"{what} {id} is out of range: the header allows 1 to {size}.");
}

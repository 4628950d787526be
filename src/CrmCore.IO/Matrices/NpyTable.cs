using System.Globalization;
using CrmCore.IO.Files;
using CrmCore.IO.Tables;
using CrmCore.IO.Values;

namespace CrmCore.IO.Matrices;

/// <summary>A table in a NumPy .npy file, read a block of rows at a time.</summary>
internal sealed class NpyTable : ITableSource
{
    private const int BlockBytes = 1 << 22;

    private readonly string name;
    private readonly Stream bytes;
    private readonly NpyHeader header;
    private readonly CellParser parser;
    private readonly long dataStart;
    private readonly int blockRows;
    private readonly byte[] block;
    private long row = -1;

    public NpyTable(InputFile file, TableReadOptions options)
    {
        name = file.Name;
        parser = new CellParser(options);
        header = NpyHeader.Read(file.Bytes, name);
        // An array stored column after column cannot be streamed by rows without seeking.
        bytes = header.ColumnMajor || file.IsSeekable ? file.SeekableRest() : file.Bytes;
        long rowBytes = (long)header.Columns * header.ElementSize;
        if (bytes.CanSeek)
        {
            dataStart = bytes.Position;
            if (bytes.Length - dataStart != header.Rows * rowBytes)
                throw WrongSize(bytes.Length - dataStart < header.Rows * rowBytes);
        }
        blockRows = (int)Math.Clamp(BlockBytes / Math.Max(rowBytes, 1), 1, Math.Max(header.Rows, 1));
        block = new byte[blockRows * rowBytes];
        Columns = new ColumnChoice(name, [.. Enumerable.Repeat("", header.Columns)], options, -1, []);
    }

    public ColumnChoice Columns { get; }

    public long DeclaredRows => header.Rows;

    public ReadOnlySpan<char> Label => Cell(Columns.Label).ToString("R", CultureInfo.InvariantCulture);

    public bool Read(Span<double> cells)
    {
        if (++row == header.Rows)
            return bytes.CanSeek || bytes.ReadByte() < 0 ? false : throw WrongSize(tooShort: false);
        if (row % blockRows == 0)
            ReadBlock((int)Math.Min(blockRows, header.Rows - row));
        int[] kept = Columns.Kept;
        for (int i = 0; i < kept.Length; i++)
        {
            double value = Cell(kept[i]);
            cells[i] = parser.IsMissing(value) ? double.NaN : value;
            if (Math.Abs(cells[i]) > TableBuilder.LargestCell)
            {
                throw Problem.In(
                    $"{name}, row {row + 1}, column {kept[i] + 1}", $"the value is {CellParser.TooLarge(value)}");
            }
        }
        return true;
    }

    public void Dispose()
    {
    }

    private double Cell(int column)
    {
        int inBlock = (int)row % blockRows;
        int index = header.ColumnMajor ? column * blockRows + inBlock : inBlock * header.Columns + column;
        return header.Element(block.AsSpan(index * header.ElementSize));
    }

    private void ReadBlock(int rows)
    {
        int size = header.ElementSize;
        if (!header.ColumnMajor)
        {
            Fill(block.AsSpan(0, rows * header.Columns * size));
            return;
        }
        for (int column = 0; column < header.Columns; column++)
        {
            bytes.Position = dataStart + (column * header.Rows + row) * size;
            Fill(block.AsSpan(column * blockRows * size, rows * size));
        }
    }

    private void Fill(Span<byte> target)
    {
        if (bytes.ReadAtLeast(target, target.Length, throwOnEndOfStream: false) < target.Length)
            throw WrongSize(tooShort: true);
    }

    private InvalidDataException WrongSize(bool tooShort) => Problem.In(
        name,
        $"the header declares {header.Rows} by {header.Columns} values, but " +
        (tooShort ? "the file is cut short." : "more data follows them."));
}

using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// A table's codes in tiles of [column][row], which all chains share. Rows are shuffled, so that the first few tiles
/// are a fair sample for warm-up however the table was sorted. NaN is a missing cell, or a lane past the last row.
/// </summary>
internal sealed class CodedTable
{
    public const int Lanes = Table.TileRows;

    private readonly AlignedArray<float>[] tiles;
    private readonly ulong[] missing;
    private readonly int columns;

    public CodedTable(MixedTable table, IReadOnlyList<ColumnCoding> codings)
    {
        (Rows, columns) = (table.Rows, codings.Count);
        Order = [.. Enumerable.Range(0, Rows)];
        var random = new RandomSource(0);
        for (int place = 1; place < Rows; place++)
        {
            int other = random.NextIndex(place + 1);
            (Order[place], Order[other]) = (Order[other], Order[place]);
        }

        tiles = new AlignedArray<float>[(Rows + Lanes - 1) / Lanes];
        missing = new ulong[tiles.Length * columns];
        for (int tile = 0; tile < tiles.Length; tile++)
            (tiles[tile] = new AlignedArray<float>(columns * Lanes, isScratch: false)).Span.Fill(float.NaN);
        for (int column = 0; column < columns; column++)
        {
            for (int place = 0; place < Rows && codings[column].Latents > 0; place++)
            {
                Set(place, column,
                    codings[column].Encode(table.Columns[column].Values[Order[place]], table.Columns[column]));
            }
        }
    }

    public int Rows { get; }

    /// <summary>The table's row at each place.</summary>
    public int[] Order { get; }

    public int MissingCount { get; private set; }

    public int Tiles => tiles.Length;

    public ReadOnlySpan<float> Codes(int tile, int column) => tiles[tile].Span.Slice(column * Lanes, Lanes);

    /// <summary>The lanes whose row lacks this modelled column.</summary>
    public ulong Missing(int tile, int column) => missing[tile * columns + column];

    public bool HasMissing(int tile) => missing.AsSpan(tile * columns, columns).ContainsAnyExcept(0UL);

    /// <summary>The missing cells of the modelled columns, in the order in which draws list them.</summary>
    public IEnumerable<(int Row, int Column)> MissingCells() =>
        from tile in Enumerable.Range(0, Tiles)
        from column in Enumerable.Range(0, columns)
        where Missing(tile, column) != 0
        from lane in Enumerable.Range(0, Lanes)
        where (Missing(tile, column) >> lane & 1) != 0
        select (Order[tile * Lanes + lane], column);

    /// <summary>Sets a cell of a new table. The invariance checks also replace observed cells with it.</summary>
    public void Set(int place, int column, float code)
    {
        tiles[place / Lanes].Span[column * Lanes + place % Lanes] = code;
        if (!float.IsNaN(code))
            return;
        missing[place / Lanes * columns + column] |= 1UL << place % Lanes;
        MissingCount++;
    }
}

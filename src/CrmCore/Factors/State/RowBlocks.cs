using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>
/// This rank's tiles, and a parallel loop over fixed blocks of them. Single-precision sums are taken within a block
/// only, and a block is never split between threads or ranks, so neither can change a draw.
/// </summary>
internal sealed class RowBlocks
{
    public const int BlockTiles = 8;

    private const int BlockRows = BlockTiles * RowTile.Lanes;

    private readonly RowTile[] tiles;
    private readonly Action<int, int> runBlock;
    private BlockAction? body;
    private int admittedTiles;

    public RowBlocks(int rows, int width, Workers workers, Ranks ranks)
    {
        Share blocks = Share.Of((rows + BlockRows - 1) / BlockRows, ranks.Index, ranks.Count);
        int first = blocks.First * BlockRows, end = (int)Math.Min((long)blocks.End * BlockRows, rows);
        Grid = new TileGrid(new Share(first, end - first, rows), workers, ranks);
        tiles = [.. Enumerable.Range(0, Grid.Count)
            .Select(tile => new RowTile(Grid.First + tile, Grid.Lanes(tile), width))];
        runBlock = (block, worker) =>
            body!(Tiles[(block * BlockTiles)..Math.Min((block + 1) * BlockTiles, admittedTiles)], worker);
        Admit(rows);
    }

    public delegate void BlockAction(ReadOnlySpan<RowTile> block, int worker);

    public TileGrid Grid { get; }

    public Ranks Ranks => Grid.Ranks;

    public int WorkerCount => Grid.Workers.Count;

    /// <summary>N: the rows of all ranks that take part. Only warm-up leaves any out.</summary>
    public int Rows { get; private set; }

    /// <summary>This rank's tiles that take part.</summary>
    public ReadOnlySpan<RowTile> Tiles => tiles.AsSpan(0, admittedTiles);

    public ReadOnlySpan<RowTile> AllTiles => tiles;

    /// <summary>Lets the first tiles take part, as many as hold this many rows.</summary>
    public void Admit(int rows)
    {
        int wanted = TileGrid.TilesFor(rows);
        Rows = (int)Math.Min((long)wanted * RowTile.Lanes, Grid.Share.Total);
        admittedTiles = Math.Clamp(wanted - Grid.First, 0, tiles.Length);
    }

    /// <summary>The tile that holds a row, if this rank has it.</summary>
    public RowTile? TileOf(int row) => Grid.Share.Contains(row) ? tiles[row / RowTile.Lanes - Grid.First] : null;

    /// <summary>Keep the delegate in a field, or each call allocates one.</summary>
    public void ForBlocks(BlockAction action)
    {
        body = action;
        Grid.Workers.For((admittedTiles + BlockTiles - 1) / BlockTiles, runBlock);
    }
}

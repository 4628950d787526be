using System.Numerics;
using CrmCore.Numerics;

namespace CrmCore.Sampling;

/// <summary>The tiles that hold a share of the rows, and a parallel loop over blocks of them.</summary>
internal sealed class TileGrid
{
    /// <summary>
    /// Several blocks a worker even out the load. Sums are integers, so the blocks cannot change a draw.
    /// </summary>
    private const int BlocksPerWorker = 16;

    private readonly Action<int, int> runBlock;
    private BlockAction? body;
    private int blocks;

    public TileGrid(Share share, Workers workers, Ranks ranks)
    {
        (Share, Workers, Ranks) = (share, workers, ranks);
        First = share.First / Table.TileRows;
        Count = share.Count == 0 ? 0 : TilesFor(share.End) - First;
        runBlock = (block, worker) => body!(Start(block), Start(block + 1), worker);
    }

    public delegate void BlockAction(int firstTile, int endTile, int worker);

    public Share Share { get; }

    public Workers Workers { get; }

    public Ranks Ranks { get; }

    /// <summary>
    /// The index in the whole table of this share's tile 0. Random streams are keyed by such indices.
    /// </summary>
    public int First { get; }

    public int Count { get; }

    public static int TilesFor(int rows) => (int)(((long)rows + Table.TileRows - 1) / Table.TileRows);

    /// <summary>Takes the lowest lane out of a mask.</summary>
    public static int PopLane(ref ulong mask)
    {
        int lane = BitOperations.TrailingZeroCount(mask);
        mask &= mask - 1;
        return lane;
    }

    /// <summary>The row's index in the whole table.</summary>
    public long Row(int tile, int lane) => (long)(First + tile) * Table.TileRows + lane;

    /// <summary>The lanes of a tile that hold this share's rows.</summary>
    public ulong Lanes(int tile)
    {
        int from = (int)Math.Max(Share.First - Row(tile, 0), 0);
        int to = (int)Math.Min(Share.End - Row(tile, 0), Table.TileRows);
        return ulong.MaxValue >> (Table.TileRows - to + from) << from;
    }

    public void ForBlocks(BlockAction action)
    {
        body = action;
        blocks = Math.Min(Count, Workers.Allowed == 1 ? 1 : Workers.Allowed * BlocksPerWorker);
        Workers.For(blocks, runBlock);
    }

    /// <summary>On the root, a mask over the whole table's rows; elsewhere an empty one.</summary>
    public ulong[] Gather(ReadOnlySpan<ulong> masks)
    {
        ulong[] joined = Ranks.Gather(masks);
        if (Ranks.Count == 1)
            return joined;

        // Neighbouring shares may each hold part of a tile.
        int[] extents = Ranks.Gather<int>([First, Count]);
        var whole = new ulong[Ranks.IsRoot ? TilesFor(Share.Total) : 0];
        for (int rank = 0, next = 0; rank < extents.Length / 2; rank++)
        {
            for (int tile = 0; tile < extents[2 * rank + 1]; tile++)
                whole[extents[2 * rank] + tile] |= joined[next++];
        }
        return whole;
    }

    private int Start(int block) => (int)((long)Count * block / blocks);
}

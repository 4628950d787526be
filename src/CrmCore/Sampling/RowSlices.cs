using System.Numerics;
using System.Numerics.Tensors;
using CrmCore.Numerics;

namespace CrmCore.Sampling;

/// <summary>
/// Each row's slice, as its overshoot past the head or its last atom. Few rows have one, so they are found by
/// geometric gaps.
/// </summary>
internal sealed class RowSlices
{
    /// <summary>Workers' maxima sit a cache line apart.</summary>
    private const int WorkerStride = 16;

    private readonly TileGrid grid;
    private readonly ulong[] overshooting;
    private readonly byte[] overshoots;
    private readonly int[] longest;
    private readonly TileGrid.BlockAction drawBlock;
    private StreamKey key;

    public RowSlices(TileGrid grid)
    {
        this.grid = grid;
        overshooting = new ulong[grid.Count];
        overshoots = new byte[grid.Count * Table.TileRows];
        longest = new int[grid.Workers.Count * WorkerStride];
        drawBlock = DrawBlock;
    }

    public SliceSchedule Schedule { get; private set; }

    /// <summary>The lanes whose overshoot is not 0.</summary>
    public ulong Overshooting(int tile) => overshooting[tile];

    public int Overshoot(int tile, int lane) =>
        (overshooting[tile] >> lane & 1) == 0 ? 0 : overshoots[tile * Table.TileRows + lane];

    /// <summary>Draws the slices, and returns the longest overshoot on any rank.</summary>
    public int Draw(SliceSchedule schedule, StreamKey stepKey)
    {
        (Schedule, key) = (schedule, stepKey);
        Array.Clear(longest);
        grid.ForBlocks(drawBlock);
        return (int)grid.Ranks.Max(TensorPrimitives.Max<int>(longest));
    }

    /// <summary>No slices: every row reaches all of a finite set of atoms.</summary>
    public void Cover(int atoms)
    {
        Schedule = new SliceSchedule(atoms, 1);
        Array.Clear(overshooting);
    }

    private void DrawBlock(int firstTile, int endTile, int worker)
    {
        double meanGap = -1 / Math.Log(1 - Schedule.Continuation);
        for (int tile = firstTile; tile < endTile; tile++)
        {
            RandomSource random = key.Stream(grid.First + tile);
            ulong lanes = 0, held = grid.Lanes(tile);
            int lastHeld = BitOperations.Log2(held);
            for (long lane = -1; (lane += 1 + (long)(meanGap * random.NextExponential())) <= lastHeld;)
            {
                // Overshoots are memoryless, and an exponential draw is below 37.
                int overshoot = 1 + Schedule.DrawOvershoot(ref random);
                if ((held >> (int)lane & 1) == 0)
                    continue;
                lanes |= 1UL << (int)lane;
                overshoots[tile * Table.TileRows + lane] = checked((byte)overshoot);
                longest[worker * WorkerStride] = Math.Max(longest[worker * WorkerStride], overshoot);
            }
            overshooting[tile] = lanes;
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Draws the missing cells given X, the traits and the noise, so that other steps see a full table. The sums follow by
/// the cells' differences, so a complete row costs nothing.
/// </summary>
internal sealed class ImputationStep
{
    private const int Rows = Table.TileRows;

    private readonly FeatureState state;
    private readonly TileGrid.BlockAction imputeBlock;
    private readonly Room?[] rooms;
    private StreamKey key;

    public ImputationStep(FeatureState state)
    {
        (this.state, imputeBlock) = (state, ImputeBlock);
        rooms = new Room[state.Grid.Workers.Count];
    }

    public void Draw(StreamKey stepKey)
    {
        if (!state.X.Data.HasMissing)
            return;
        key = stepKey;
        state.Grid.ForBlocks(imputeBlock);
        double largest = 0;
        foreach (Room? room in rooms)
        {
            if (room is not null)
                (largest, room.Largest) = (Math.Max(largest, room.Largest), 0);
        }
        state.X.MergeImputed(largest);
    }

    private void ImputeBlock(int firstTile, int endTile, int worker)
    {
        ReadOnlySpan<ulong> incomplete = state.X.Data.Incomplete, admitted = state.X.Masks(Assignments.OffsetColumn);
        for (int tile = firstTile; tile < endTile; tile++)
        {
            if ((incomplete[tile] & admitted[tile]) is not 0 and ulong rows)
                Impute(tile, rows, rooms[worker] ??= new Room(state.Width), state.X.TallyOf(worker));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Impute(int tile, ulong rows, Room room, Tally tally)
    {
        Assignments x = state.X;
        ReadOnlySpan<int> positions = x.Data.Missing[tile];
        ReadOnlySpan<double> offset = state.Trait(Assignments.OffsetColumn);
        Span<double> noise = Buffers.Reserve(ref room.Noise, (positions.Length + 3) & ~3), fitted = room.Fitted;
        double* cells = x.Data.Tiles[tile].Pointer;
        (long firstRow, int width) = (state.Grid.Row(tile, 0), state.Width);

        // Each cell has its own stream, since ranks may share a tile. Only the missing cells of `fitted` mean anything.
        for (int index = 0; index < positions.Length; index++)
        {
            (int column, int lane) = Place(positions[index]);
            if (Sse.IsSupported)
                Sse.Prefetch0(cells + positions[index]);
            noise[index] = BitConverter.Int64BitsToDouble(firstRow + lane | (long)column << 32);
            fitted[lane * width + column] = offset[column];
        }
        VectorRandom.ReplaceWithNormals(
            key, MemoryMarshal.Cast<double, Vector256<double>>(noise), state.Hyperparameters.NoiseSd);
        for (int column = 1; column < x.Columns; column++)
        {
            for (ulong lanes = x.Masks(column)[tile] & rows; lanes != 0;)
                VectorMath.AddScaled(fitted.Slice(TileGrid.PopLane(ref lanes) * width, width), 1, state.Trait(column));
        }

        Replace(tile, rows, room, tally);
        Span<long> changes = room.Changes;
        for (int column = 1; column < x.Columns; column++)
        {
            ulong lanes = x.Masks(column)[tile] & rows;
            for (Span<long> totals = lanes == 0 ? [] : tally.TotalsOf(column); lanes != 0;)
                VectorMath.Add(totals, changes[(TileGrid.PopLane(ref lanes) * width)..], negate: false);
        }
        changes.Clear();
    }

    /// <summary>Writes the new cells, and notes how they move the offset's sums and the squares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private unsafe void Replace(int tile, ulong rows, Room room, Tally tally)
    {
        WorkingTable data = state.X.Data;
        ReadOnlySpan<int> positions = data.Missing[tile];
        (FixedPoint steps, FixedPoint squareSteps) = (state.X.Steps, state.X.SquareSteps);
        double largest = room.Largest;
        long squares = 0, width = state.Width;
        double* cells = data.Tiles[tile].Pointer;
        fixed (double* centres = data.Scaling.Centres, units = data.Scaling.Units, perUnit = data.PerUnit)
        fixed (double* fitted = room.Fitted, noise = room.Noise)
        fixed (long* changes = room.Changes, totals = tally.TotalsOf(Assignments.OffsetColumn))
        {
            for (int index = 0; index < positions.Length; index++)
            {
                (int column, int lane) = Place(positions[index]);
                if ((rows >> lane & 1) == 0)
                    continue;
                double* cell = cells + positions[index];
                double old = (*cell - centres[column]) * perUnit[column];
                *cell = centres[column] + units[column] * (fitted[lane * width + column] + noise[index]);
                double now = (*cell - centres[column]) * perUnit[column];
                long change = steps.Encode(now) - steps.Encode(old);
                changes[lane * width + column] = change;
                totals[column] += change;
                squares += squareSteps.Encode(now * now) - squareSteps.Encode(old * old);
                largest = double.MaxNative(largest, Math.Abs(now));
            }
        }
        room.Largest = largest;
        tally.Squares += squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Column, int Lane) Place(int position) => ((int)((uint)position / Rows), position & (Rows - 1));

    /// <summary>One worker's buffers for a tile.</summary>
    private sealed class Room(int width)
    {
        public double[] Noise = [];

        public double[] Fitted { get; } = new double[Rows * width];

        /// <summary>How far each cell moved in fixed point, as [row][column]; all 0 between tiles.</summary>
        public long[] Changes { get; } = new long[Rows * width];

        public double Largest { get; set; }
    }
}

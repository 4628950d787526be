using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;
using CrmCore.Sampling;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CrmCore.Features;

/// <summary>
/// Draws one tile's missing cells, and notes how they move the sums. The cells are listed side by side, so that the
/// arithmetic is on vectors. It rounds as its scalar form would, so no width gets other numbers.
/// </summary>
internal readonly unsafe ref struct TileImputation<T>
    where T : struct, ILanes<T>
{
    private const int Rows = Table.TileRows;

    /// <summary>The list's fields. The noise comes last, since drawing it takes the room of two.</summary>
    private const int Cells = 0, Fits = 1, Centres = 2, Units = 3, PerUnits = 4, Noise = 5, Fields = 7;

    private readonly FeatureState state;
    private readonly Tally tally;
    private readonly TileScratch scratch;
    private readonly ReadOnlySpan<int> positions;
    private readonly int tile;
    private readonly ulong rows;
    private readonly double* list;
    private readonly nint stride;

    public TileImputation(FeatureState state, int tile, ulong rows, Tally tally, TileScratch scratch)
    {
        (this.state, this.tile, this.rows, this.tally, this.scratch) = (state, tile, rows, tally, scratch);
        positions = state.X.Data.Missing[tile];
        stride = (positions.Length + T.Count - 1) / T.Count * T.Count;
        list = scratch.Outputs((int)(Fields * stride / Rows) + 1);
    }

    /// <summary>Fills in the rows, and returns the largest magnitude that it drew.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Run(StreamKey key)
    {
        DrawNoise(key);
        Span<int> features = MemoryMarshal.Cast<ulong, int>(scratch.Masks(state.X.Columns));
        int used = 0;
        for (int feature = 0; feature < state.X.Columns; feature++)
        {
            features[used] = feature;
            used += (state.X.Masks(feature)[tile] & rows) != 0 ? 1 : 0;
        }
        List(TileKernel<T>.Fit(state, tile, features[1..used], state.Trait(Assignments.OffsetColumn), scratch));
        double largest = Draw();
        WriteBack(features[..used]);
        return largest;
    }

    /// <summary>Each cell has its own stream, since ranks may share a tile.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void DrawNoise(StreamKey key)
    {
        double* cells = state.X.Data.Tiles[tile].Pointer;
        long* item = (long*)list + Noise * stride;
        long firstRow = state.Grid.Row(tile, 0);
        foreach (nuint position in positions)
        {
            if (Sse.IsSupported)
                Sse.Prefetch0(cells + position);
            *item++ = firstRow + (long)(position % Rows) | (long)(position / Rows) << 32;
        }
        VectorRandom.ReplaceWithNormals<T>(key, list + Noise * stride, positions.Length, state.Hyperparameters.NoiseSd);
    }

    /// <summary>A place of the list that is not to be drawn gets a scale of 0, and so changes no sum.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void List(double* fitted)
    {
        WorkingTable data = state.X.Data;
        (nint step, ulong drawn) = (stride, rows);
        for (int field = Cells; field <= PerUnits; field++)
            default(T).Store(list + (field + 1) * step - T.Count);
        double* cells = data.Tiles[tile].Pointer, entry = list;
        fixed (double* centres = data.Scaling.Centres, units = data.Scaling.Units, perUnit = data.PerUnit)
        {
            foreach (nuint position in positions)
            {
                nuint column = position / Rows;
                (entry[Cells * step], entry[Fits * step]) = (cells[position], fitted[position]);
                (entry[Centres * step], entry[Units * step]) = (centres[column], units[column]);
                entry[PerUnits * step] = (drawn >> (int)position & 1) != 0 ? perUnit[column] : 0;
                entry++;
            }
        }
        for (nint place = positions.Length; place < step; place++)
            list[Noise * step + place] = 0;
    }

    /// <summary>Replaces the listed cells with draws, and their fits with how far they moved in fixed point.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private double Draw()
    {
        (FixedPoint steps, FixedPoint squareSteps, nint step) = (state.X.Steps, state.X.SquareSteps, stride);
        T squares = default, largest = default;
        for (double* entry = list, end = list + step; entry < end; entry += T.Count)
        {
            T centre = T.Load(entry + Centres * step), perUnit = T.Load(entry + PerUnits * step);
            T cell = centre
                + T.Load(entry + Units * step) * (T.Load(entry + Fits * step) + T.Load(entry + Noise * step));
            T old = (T.Load(entry + Cells * step) - centre) * perUnit, now = (cell - centre) * perUnit;
            cell.Store(entry + Cells * step);
            T.SubtractIntegers(steps.Encode(now), steps.Encode(old)).Store(entry + Fits * step);
            squares = T.AddIntegers(
                squares, T.SubtractIntegers(squareSteps.Encode(now * now), squareSteps.Encode(old * old)));
            largest = T.Max(largest, now & T.FromBits(long.MaxValue));
        }
        tally.Squares += T.SumIntegers(squares);
        return T.Largest(largest);
    }

    /// <summary>Lays the changes out by row, and adds up the rows of each feature, four vectors at a time.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void WriteBack(ReadOnlySpan<int> features)
    {
        nint width = (state.Width + 4 * T.Count - 1) & -4 * T.Count, step = stride;
        double* changes = scratch.Zeros((int)width), totals = scratch.Spare((int)width / Rows + 1);
        double* cells = state.X.Data.Tiles[tile].Pointer, entry = list;
        foreach (nuint position in positions)
        {
            if ((rows >> (int)position & 1) != 0)
                cells[position] = entry[Cells * step];
            changes[position % Rows * (nuint)width + position / Rows] = entry++[Fits * step];
        }
        foreach (int feature in features)
        {
            ulong mask = state.X.Masks(feature)[tile] & rows;
            for (nint column = 0; column < width; column += 4 * T.Count)
            {
                T first = default, second = default, third = default, fourth = default;
                for (ulong lanes = mask; lanes != 0;)
                {
                    double* row = changes + TileGrid.PopLane(ref lanes) * width + column;
                    first = T.AddIntegers(first, T.Load(row));
                    second = T.AddIntegers(second, T.Load(row + T.Count));
                    third = T.AddIntegers(third, T.Load(row + 2 * T.Count));
                    fourth = T.AddIntegers(fourth, T.Load(row + 3 * T.Count));
                }
                first.Store(totals + column);
                second.Store(totals + column + T.Count);
                third.Store(totals + column + 2 * T.Count);
                fourth.Store(totals + column + 3 * T.Count);
            }
            VectorMath.Add(tally.TotalsOf(feature), new ReadOnlySpan<long>(totals, (int)width), negate: false);
        }
        foreach (nuint position in positions)
            changes[position % Rows * (nuint)width + position / Rows] = 0;
    }
}

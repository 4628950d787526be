using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>The dense work on one tile, at one vector width.</summary>
internal abstract unsafe class TileKernel
{
    public static TileKernel Widest => For(VectorMath.WidestBits);

    public static TileKernel For(int bits) => bits switch
    {
        512 => new TileKernel<Lanes512>(),
        256 => new TileKernel<Lanes256>(),
        128 => new TileKernel<Lanes128>(),
        _ => throw new ArgumentOutOfRangeException(nameof(bits), bits, "Vectors have 512, 256 or 128 bits."),
    };

    /// <summary>
    /// Each row's log odds for the leading atoms, whose masks are <paramref name="present"/>: [atom][row].
    /// </summary>
    public abstract ReadOnlySpan<double> LogOdds(
        FeatureState state, CountsPlan plan, int tile, ReadOnlySpan<ulong> present, TileScratch scratch);

    /// <summary>Each row's squared distance from the offset plus its traits among <paramref name="columns"/>.</summary>
    public abstract ReadOnlySpan<double> ResidualSquares(
        FeatureState state, int tile, ReadOnlySpan<int> columns, TileScratch scratch);

    /// <summary>
    /// Runs the tile's pair flips and single flips, leaving the new masks in <see cref="TileMasks.Present"/>.
    /// </summary>
    public abstract void Update(CountsStep step, int tile, in TileMasks masks, TileScratch scratch);

    /// <inheritdoc cref="TileImputation{T}.Run"/>
    public abstract double Impute(
        FeatureState state, int tile, ulong rows, StreamKey key, Tally tally, TileScratch scratch);
}

internal sealed unsafe class TileKernel<T> : TileKernel
    where T : struct, ILanes<T>
{
    private const int Rows = Table.TileRows;

    /// <summary>A table of more cells than this is taken to outgrow the cache.</summary>
    private const int CachedCells = 1 << 17;

    public override ReadOnlySpan<double> LogOdds(
        FeatureState state, CountsPlan plan, int tile, ReadOnlySpan<ulong> present, TileScratch scratch)
    {
        int width = state.Width, atoms = present.Length, stride = plan.Atoms;
        double* logOdds = scratch.Outputs(atoms), planes = state.X.Data.Tiles[tile].Pointer;

        // With many more atoms than columns, it is cheaper to take the traits out of the cells than to couple the
        // atoms.
        bool fromResiduals = stride > 2 * width;
        if (fromResiduals)
        {
            double* cells = planes;
            planes = Fit(state, tile, plan.Columns[..atoms], plan.NoOffset, scratch);
            for (int column = 0; column < width; column++)
            {
                T negativeUnit = T.Broadcast(-state.Setup.Scaling.Units[column]);
                for (int cell = column * Rows; cell < (column + 1) * Rows; cell += T.Count)
                    T.MultiplyAdd(negativeUnit, T.Load(planes + cell), T.Load(cells + cell)).Store(planes + cell);
            }
        }

        var terms = new Terms(scratch, width + atoms);
        double* weights = plan.Weights, couplings = plan.CouplingTable;
        for (int column = 0; column < width; column++)
            terms.Add(planes + column * Rows, weights + column * stride);
        for (int atom = 0; atom < atoms && !fromResiduals; atom++)
            terms.Add(present[atom], couplings + atom * stride);
        AlignedArray<double>[] tiles = state.X.Data.Tiles;
        bool fetches = tile + 1 < tiles.Length && (long)tiles.Length * Rows * width > CachedCells;
        terms.Multiply(plan.Constants, atoms, logOdds, fetches ? tiles[tile + 1].Span : default);

        // A residual lacks the row's own atom too, which its odds must not.
        for (int atom = 0; atom < atoms && fromResiduals; atom++)
        {
            double* odds = logOdds + atom * Rows;
            for (int row = 0; row < Rows && present[atom] >> row != 0; row += T.Count)
            {
                (T.Load(odds + row) + T.Where(present[atom] >> row, T.Broadcast(plan.Strengths[atom])))
                    .Store(odds + row);
            }
        }
        return new ReadOnlySpan<double>(logOdds, atoms * Rows);
    }

    public override ReadOnlySpan<double> ResidualSquares(
        FeatureState state, int tile, ReadOnlySpan<int> columns, TileScratch scratch)
    {
        double* fitted = Fit(state, tile, columns, state.Trait(Assignments.OffsetColumn), scratch);
        double* squares = scratch.Outputs(1), cells = state.X.Data.Tiles[tile].Pointer;
        new Span<double>(squares, Rows).Clear();
        ColumnScaling scaling = state.Setup.Scaling;
        for (int column = 0; column < state.Width; column++, cells += Rows, fitted += Rows)
        {
            T centre = T.Broadcast(scaling.Centres[column]), perUnit = T.Broadcast(1 / scaling.Units[column]);
            for (int row = 0; row < Rows; row += T.Count)
            {
                T residual = (T.Load(cells + row) - centre) * perUnit - T.Load(fitted + row);
                T.MultiplyAdd(residual, residual, T.Load(squares + row)).Store(squares + row);
            }
        }
        return new ReadOnlySpan<double>(squares, Rows);
    }

    public override void Update(CountsStep step, int tile, in TileMasks masks, TileScratch scratch)
    {
        fixed (double* logOdds = LogOdds(step.State, step.Plan, tile, masks.Present, scratch))
            new TileFlips<T>(step, tile, masks, logOdds, scratch.Spare(2)).Run();
    }

    public override double Impute(
        FeatureState state, int tile, ulong rows, StreamKey key, Tally tally, TileScratch scratch) =>
        new TileImputation<T>(state, tile, rows, tally, scratch).Run(key);

    /// <summary>The offset plus each row's traits among some columns of X, in the spare planes.</summary>
    public static double* Fit(
        FeatureState state, int tile, ReadOnlySpan<int> columns, ReadOnlySpan<double> offset, TileScratch scratch)
    {
        int width = state.Width;
        double* fitted = scratch.Spare(width);
        var terms = new Terms(scratch, columns.Length);
        fixed (double* traits = state.Trait(0), constants = offset)
        {
            foreach (int column in columns)
                terms.Add(state.X.Masks(column)[tile], traits + column * width);
            terms.Multiply(constants, width, fitted);
        }
        return fitted;
    }

    /// <summary>Collects the terms of a <see cref="TileProduct{T}"/>.</summary>
    private ref struct Terms(TileScratch scratch, int most)
    {
        private readonly double** pointers = scratch.Terms(most);
        private double* indicators = scratch.Indicators(most);
        private int count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(double* plane, double* weights)
        {
            pointers[2 * count] = plane;
            pointers[2 * count++ + 1] = weights;
        }

        /// <summary>A mask as a plane of zeros and ones; an empty one adds nothing.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ulong mask, double* weights)
        {
            if (mask == 0)
                return;
            for (int row = 0; row < Rows; row += T.Count)
                T.Where(mask >> row, T.Broadcast(1)).Store(indicators + row);
            Add(indicators, weights);
            indicators += Rows;
        }

        public readonly void Multiply(
            double* constants, int outputCount, double* outputs, ReadOnlySpan<double> next = default) =>
            TileProduct<T>.Multiply(pointers, count, constants, outputCount, outputs, next);
    }
}

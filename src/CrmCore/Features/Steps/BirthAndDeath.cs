using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Splits all rows into those with and without a new feature, or merges a feature away, given the other features. The
/// rates, that feature's trait and the offset are integrated out. Singletons cannot start a feature that is small
/// beside σ₀, since no one row repays its trait; many rows together can.
/// </summary>
/// <remarks>
/// A birth gives the feature to one row, and then to each other row in a random order, by how close it lies to the rows
/// with and without it so far. A death replays that. It is serial, so every rank does it whole, on small tables only.
/// </remarks>
internal sealed class BirthAndDeath(FeatureState state)
{
    private const int MostRows = 4096, MostCells = 1 << 18;

    /// <summary>An attempt visits every row, so longer tables make fewer. Most that succeed come early.</summary>
    private const double RowsPerSweep = 32, RowsPerSettlingSweep = 256;

    /// <summary>
    /// The rows' worth by which the proposal holds the mean of those without the feature to that of all.
    /// </summary>
    private const double OffsetRows = 2;

    private const int NoColumn = -1;

    private double[] cells = [], vectors = [];
    private int[] order = [];

    private int Rows => state.Setup.Rows;

    private int Width => state.Width;

    /// <summary>The rows' worth of the prior on a trait.</summary>
    private double TraitShrinkage => state.Hyperparameters.NoiseVariance / state.Hyperparameters.FeatureVariance;

    private double OffsetShrinkage =>
        state.Hyperparameters.NoiseVariance / state.PriorVariance(Assignments.OffsetColumn);

    /// <summary>The sum of all rows' residuals.</summary>
    private Span<double> Total => vectors.AsSpan(0, Width);

    /// <summary>The same over the rows that have the feature.</summary>
    private Span<double> OwnTotal => vectors.AsSpan(Width, Width);

    /// <summary>Makes an attempt with a probability that follows from the table's size alone.</summary>
    public void Run(StreamKey key, bool isSettling = false)
    {
        RandomSource random = key.Stream();
        double chance = (isSettling ? RowsPerSettlingSweep : RowsPerSweep) / Rows;
        if (Rows <= MostRows && (long)Rows * Width <= MostCells && random.NextUniform() < chance)
            Attempt(ref random);
    }

    private void Attempt(ref RandomSource random)
    {
        ReadOnlySpan<int> active = state.ActiveColumns(withOffset: false);
        bool isBirth = random.NextBernoulli(0.5);
        if (!isBirth && active.IsEmpty)
            return;
        int column = isBirth ? NoColumn : active[random.NextIndex(active.Length)];
        int features = active.Length + (isBirth ? 1 : 0);
        LoadResiduals(active, column);
        Shuffle(isBirth, ref random);

        (int users, double logProposal) = Allocate(isBirth, ref random);
        double logBirth = LogEvidence(users) + state.Atoms.LogColumnWeight(users)
            + Math.Log((double)Rows / features / users) - logProposal;
        if (-random.NextExponential() >= (isBirth ? logBirth : -logBirth))
            return;
        if (isBirth)
        {
            state.Measure.DropUnused();
            column = state.AddFeature();
        }
        SetColumn(column, isBirth);
        DrawTraits(isBirth ? users : 0, column, ref random);
    }

    private Span<double> Residual(long row) => cells.AsSpan((int)row * (Width + 1), Width);

    /// <summary>1 or 0, kept after the row's residual so that one sum gives both to every rank.</summary>
    private ref double Has(long row) => ref cells[row * (Width + 1) + Width];

    /// <summary>The cells less every feature but one. The offset stays in.</summary>
    private void LoadResiduals(ReadOnlySpan<int> active, int spared)
    {
        Span<double> all = Buffers.Reserve(ref cells, Rows * (Width + 1));
        all.Clear();
        TileGrid grid = state.Grid;
        for (int tile = 0; tile < grid.Count; tile++)
        {
            for (ulong lanes = grid.Lanes(tile); lanes != 0;)
            {
                int lane = TileGrid.PopLane(ref lanes);
                state.X.Data.CopyRow(tile, lane, Residual(grid.Row(tile, lane)));
            }
            foreach (int column in active)
            {
                for (ulong lanes = state.X.Masks(column)[tile]; lanes != 0;)
                {
                    long row = grid.Row(tile, TileGrid.PopLane(ref lanes));
                    if (column == spared)
                        Has(row) = 1;
                    else
                        VectorMath.AddScaled(Residual(row), -1, state.Trait(column));
                }
            }
        }
        grid.Ranks.Sum(MemoryMarshal.Cast<double, long>(all));

        Buffers.Reserve(ref vectors, 4 * Width).Clear();
        for (int row = 0; row < Rows; row++)
            VectorMath.AddScaled(Total, 1, Residual(row));
    }

    /// <summary>A uniform order among those whose first row has the feature.</summary>
    private void Shuffle(bool isBirth, ref RandomSource random)
    {
        int first;
        do
            first = random.NextIndex(Rows);
        while (!isBirth && Has(first) == 0);

        Span<int> rows = Buffers.Reserve(ref order, Rows);
        rows[0] = first;
        for (int place = 1; place < Rows; place++)
        {
            int other = 1 + random.NextIndex(place);
            rows[place] = rows[other];
            rows[other] = place <= first ? place - 1 : place;
        }
        Has(first) = 1;
    }

    /// <summary>Draws the rows' counts, or for a death reads them, and returns their sum and log probability.</summary>
    private (int Users, double LogProposal) Allocate(bool isBirth, ref RandomSource random)
    {
        Span<double> with = vectors.AsSpan(2 * Width, Width), without = vectors.AsSpan(3 * Width, Width);
        VectorMath.AddScaled(without, state.Setup.Model.Offset ? 1.0 / Rows : 0, Total);
        without.CopyTo(with);
        (double variance, double shrinkage) = (state.Hyperparameters.NoiseVariance, TraitShrinkage);
        double heldBy = state.Setup.Model.Offset ? OffsetRows : double.PositiveInfinity, logProposal = 0;
        int users = 0;
        for (int seen = 0; seen < Rows; seen++)
        {
            int row = order[seen], others = seen - users;
            Span<double> residual = Residual(row);
            if (seen > 0)
            {
                double near = variance * (1 + 1 / (users + shrinkage)), far = variance * (1 + 1 / (others + heldBy));
                double misfit = Squares(residual, with) / near - Squares(residual, without) / far;
                double logOdds = Math.Log(users / (others + state.Setup.Model.Concentration))
                    - (Width * Math.Log(near / far) + misfit) / 2;
                (double likelier, double against) = (logOdds > 0 ? 1 : 0, Math.Exp(-Math.Abs(logOdds)));
                if (isBirth)
                    Has(row) = random.NextUniform() * (1 + against) < 1 ? likelier : 1 - likelier;
                logProposal -= Math.Log(1 + against) + (Has(row) == likelier ? 0 : Math.Abs(logOdds));
            }
            if (Has(row) == 0)
            {
                Approach(without, residual, 1 / (others + 1 + heldBy));
                continue;
            }
            Approach(with, residual, 1 / (++users + shrinkage));
            VectorMath.AddScaled(OwnTotal, 1, residual);
        }
        return (users, logProposal);
    }

    /// <summary>log p(Y | the feature) − log p(Y | no feature).</summary>
    private double LogEvidence(int users)
    {
        (double precision, double shared) = Precision(users);
        double squares = 0;
        for (int cell = 0; cell < Width; cell++)
            squares += Math.Pow(OwnTotal[cell] - shared * Total[cell], 2);
        return (squares / precision / state.Hyperparameters.NoiseVariance
            - Width * Math.Log(precision / TraitShrinkage)) / 2;
    }

    /// <summary>
    /// The trait's precision in units of 1/σ² once the offset is integrated out, and the offset's part.
    /// </summary>
    private (double Precision, double Shared) Precision(int users)
    {
        double shared = state.Setup.Model.Offset ? users / (Rows + OffsetShrinkage) : 0;
        return (users * (1 - shared) + TraitShrinkage, shared);
    }

    private void SetColumn(int column, bool isBirth)
    {
        for (int tile = 0; tile < state.Grid.Count; tile++)
        {
            ulong mask = 0;
            for (ulong lanes = isBirth ? state.Grid.Lanes(tile) : 0; lanes != 0;)
            {
                int lane = TileGrid.PopLane(ref lanes);
                mask |= (ulong)Has(state.Grid.Row(tile, lane)) << lane;
            }
            state.X.TallyOf(0).Set(tile, column, mask);
        }
        state.X.Merge();
    }

    /// <summary>The feature's trait, then the offset given it.</summary>
    private void DrawTraits(int users, int column, ref RandomSource random)
    {
        (double precision, double shared) = Precision(users);
        double sd = state.Hyperparameters.NoiseSd, offsetPrecision = Rows + OffsetShrinkage;
        Span<double> trait = state.Trait(column), offset = state.Trait(Assignments.OffsetColumn);
        for (int cell = 0; cell < Width; cell++)
        {
            trait[cell] = (OwnTotal[cell] - shared * Total[cell]) / precision
                + sd * random.NextNormal() / Math.Sqrt(precision);
            if (state.Setup.Model.Offset)
            {
                offset[cell] = (Total[cell] - users * trait[cell]) / offsetPrecision
                    + sd * random.NextNormal() / Math.Sqrt(offsetPrecision);
            }
        }
    }

    private static double Squares(ReadOnlySpan<double> point, ReadOnlySpan<double> mean)
    {
        double sum = 0;
        for (int cell = 0; cell < point.Length; cell++)
            sum += (point[cell] - mean[cell]) * (point[cell] - mean[cell]);
        return sum;
    }

    private static void Approach(Span<double> mean, ReadOnlySpan<double> point, double step)
    {
        for (int cell = 0; cell < mean.Length; cell++)
            mean[cell] += step * (point[cell] - mean[cell]);
    }
}

using System.Runtime.InteropServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// Redraws how many features each row alone has. With their rates and traits integrated out, that number j has weight
/// Poisson(j; αλ/(λ + N − 1)) · N(residual; 0, (σ² + jσ₀²)I), independently across rows. This is what creates
/// features in high dimensions, where one drawn from the prior never fits. Rates and traits must be drawn afterwards.
/// </summary>
internal sealed class SingletonMove
{
    /// <summary>Weights this many nats below the largest are lost in rounding, even summed.</summary>
    private const double NegligibleNats = 45;

    private readonly FeatureState state;
    private readonly TileKernel kernel;
    private readonly int budget;
    private readonly List<(long Row, int Count)>[] births;
    private readonly List<int> shared = new(64), singles = new(64);
    private readonly TileGrid.BlockAction drawBlock;
    private StreamKey key;
    private int stride;
    private int phase;
    private double quiet;

    public SingletonMove(FeatureState state, TileKernel kernel, int budget)
    {
        (this.state, this.kernel, this.budget) = (state, kernel, budget);
        births = [.. Enumerable.Range(0, state.Grid.Workers.Count).Select(_ => new List<(long, int)>(16))];
        (drawBlock, Watched) = (DrawBlock, new WatchedRows(state, kernel));
    }

    public WatchedRows Watched { get; }

    /// <summary>
    /// Visits the watched rows, and one tile in every <paramref name="everyTiles"/> from a random start.
    /// </summary>
    /// <param name="everyTiles">It must not depend on the state.</param>
    /// <param name="stepKey">The step's key.</param>
    /// <param name="mostBirths">
    /// Warm-up only: births beyond this number are dropped, at most one a row being kept.
    /// </param>
    public void Run(int everyTiles, StreamKey stepKey, int? mostBirths = null)
    {
        (key, stride, phase) = (stepKey.Branch(0), everyTiles, stepKey.Stream().NextIndex(everyTiles));
        quiet = QuietSquares();
        shared.Clear();
        singles.Clear();
        foreach (int column in state.ActiveColumns(withOffset: false))
            (state.X.Count(column) == 1 ? singles : shared).Add(column);

        state.Grid.ForBlocks(drawBlock);
        state.X.Merge();
        GiveBirth(mostBirths, stepKey.Stream(1).NextUniform());
    }

    private void DrawBlock(int firstTile, int endTile, int worker)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        int nextWhole = firstTile + (phase + stride - (state.Grid.First + firstTile) % stride) % stride;
        for (int tile = firstTile; tile < endTile; tile++)
        {
            ulong rows = state.X.Masks(Assignments.OffsetColumn)[tile];
            if (tile == nextWhole)
            {
                VisitTile(tile, rows, scratch, worker);
                nextWhole += stride;
                continue;
            }
            for (rows &= Watched.Masks[tile]; rows != 0;)
            {
                int lane = TileGrid.PopLane(ref rows);
                double uniform = key.Stream(state.Grid.Row(tile, lane)).NextUniform();
                Visit(tile, lane, RowSquares(tile, lane, scratch), uniform, scratch, worker);
            }
        }
        TileScratch.Pool.Return(scratch);
    }

    private void VisitTile(int tile, ulong rows, TileScratch scratch, int worker)
    {
        if (rows == 0)
            return;
        ulong rare = 0;
        RareCells.Mark(key, state.Grid.First + tile, new Span<ulong>(ref rare));
        ReadOnlySpan<double> squares = kernel.ResidualSquares(state, tile, CollectionsMarshal.AsSpan(shared), scratch);
        ulong possible = rare;
        foreach (int column in singles)
            possible |= state.X.Masks(column)[tile];
        for (int lane = 0; lane < squares.Length; lane++)
            possible |= squares[lane] > quiet ? 1UL << lane : 0;

        for (possible &= rows; possible != 0;)
        {
            int lane = TileGrid.PopLane(ref possible);
            double uniform = RareCells.Uniform(key, state.Grid.Row(tile, lane), 0, (rare >> lane & 1) != 0);
            Visit(tile, lane, squares[lane], uniform, scratch, worker);
        }
    }

    /// <summary>A uniform above the bound on the odds gives no singleton, with no need for the weights.</summary>
    private void Visit(int tile, int lane, double squares, double uniform, TileScratch scratch, int worker)
    {
        double logBound = RareCells.LogOddsFloor + (squares - quiet) / (2 * state.Hyperparameters.NoiseVariance);
        SetCount(tile, lane, Math.Log(uniform) > logBound ? 0 : DrawCount(squares, uniform, scratch), worker);
    }

    private double RowSquares(int tile, int lane, TileScratch scratch)
    {
        Span<double> residual = scratch.Row(state.Width);
        state.X.Data.CopyRow(tile, lane, residual);
        VectorMath.AddScaled(residual, -1, state.Trait(Assignments.OffsetColumn));
        foreach (int column in shared)
        {
            if ((state.X.Masks(column)[tile] >> lane & 1) != 0)
                VectorMath.AddScaled(residual, -1, state.Trait(column));
        }
        return VectorMath.Dot(residual, residual);
    }

    /// <summary>
    /// Up to this squared residual, a bound puts the odds of any singleton below those of a rare cell.
    /// </summary>
    private double QuietSquares()
    {
        Hyperparameters now = state.Hyperparameters;
        double rate = state.Atoms.SingletonRate, logPriorOdds = Math.Log(rate) + rate;
        return now.NoiseVariance
            * (2 * (RareCells.LogOddsFloor - logPriorOdds)
                + state.Width * Math.Log(1 + now.FeatureVariance / now.NoiseVariance));
    }

    /// <summary>
    /// Inverts the distribution from the top, so that only a small uniform can give an unlikely birth.
    /// </summary>
    private int DrawCount(double squares, double uniform, TileScratch scratch)
    {
        Hyperparameters now = state.Hyperparameters;
        double LogFit(double variance) => -(state.Width * Math.Log(variance) + squares / variance) / 2;
        double rate = state.Atoms.SingletonRate, logPrior = 0, largest = double.NegativeInfinity;
        double bestVariance = squares / state.Width;
        int count = 0;
        for (; count <= budget; count++)
        {
            double variance = now.NoiseVariance + count * now.FeatureVariance, logWeight = logPrior + LogFit(variance);
            scratch.Row(count + 1)[count] = logWeight;
            largest = Math.Max(largest, logWeight);
            double bound = variance >= bestVariance ? logWeight : logPrior + LogFit(bestVariance);
            if (count > 2 * rate && bound < largest - NegligibleNats)
                break;
            logPrior += Math.Log(rate / (count + 1));
        }

        // Past the budget the weights may still be rising; the top count then has them, and the measure refuses it.
        Span<double> weights = scratch.Row(Math.Min(count, budget) + 1);
        double total = 0;
        foreach (ref double weight in weights)
            total += weight = Math.Exp(weight - largest);
        int drawn = weights.Length - 1;
        for (double above = weights[drawn]; drawn > 0 && uniform * total >= above; above += weights[drawn])
            drawn--;
        return drawn == budget ? budget + 1 : drawn;
    }

    /// <summary>A row's singletons are exchangeable here, so it keeps as many of those it has as it can.</summary>
    private void SetCount(int tile, int lane, int count, int worker)
    {
        foreach (int column in singles)
        {
            if ((state.X.Masks(column)[tile] >> lane & 1) != 0 && count-- <= 0)
                state.X.TallyOf(worker).Set(tile, column, 0);
        }
        if (count > 0)
            births[worker].Add((state.Grid.Row(tile, lane), count));
    }

    /// <summary>
    /// Every rank adds the same atoms, in the order of their rows, and fills in those of its own rows.
    /// </summary>
    private void GiveBirth(int? mostBirths, double start)
    {
        List<(long Row, int Count)> all = births[0];
        foreach (List<(long, int)> more in births.AsSpan(1))
        {
            all.AddRange(more);
            more.Clear();
        }
        all.Sort();
        if (mostBirths is { } most)
            Thin(all, most, start);

        long own = 0;
        foreach ((_, int count) in all)
            own += count;
        (long before, long total) = state.Grid.Ranks.Place(own);
        if (total > 0)
        {
            state.Measure.DropUnused();
            AddOtherRanksFeatures(before);
            foreach ((long row, int count) in all)
            {
                for (int born = 0; born < count; born++)
                {
                    state.X.TallyOf(0).Set(
                        (int)(row / Table.TileRows) - state.Grid.First,
                        state.AddFeature(),
                        1UL << (int)(row % Table.TileRows));
                }
            }
            AddOtherRanksFeatures(total - before - own);
            state.X.Merge();
        }
        all.Clear();
    }

    /// <summary>Keeps evenly spaced rows among those of all ranks.</summary>
    private void Thin(List<(long Row, int Count)> all, int most, double start)
    {
        (long before, long total) = state.Grid.Ranks.Place(all.Count);
        long shift = (long)(start * total);
        int kept = 0;
        for (int index = 0; index < all.Count; index++)
        {
            if (((before + index) * most + shift) % total < most)
                all[kept++] = (all[index].Row, 1);
        }
        all.RemoveRange(kept, all.Count - kept);
    }

    private void AddOtherRanksFeatures(long count)
    {
        for (long added = 0; added < count; added++)
            state.AddFeature();
    }
}

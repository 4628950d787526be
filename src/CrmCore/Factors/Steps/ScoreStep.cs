using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using CrmCore.Sampling;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// Draws each x_nk with its weight integrated out, and then the weight, given the row's other scores and its slice.
/// With r the residual without factor k, a = 1 + Σ_d ψ_kd²/σ_d² and the pull b = Σ_d ψ_kd r_d/σ_d², the log odds are
/// logit θ_k + b²/2a − ½ log a, and the weight is N(b/a, 1/a). The sums are over a row's observed cells.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class ScoreStep(FactorState state)
{
    /// <summary>An atom with this rate or more is drawn in every pass.</summary>
    private const double CommonRate = 0.1;

    private Target[] targets = [];
    private float[] coefficients = [], byColumn = [];
    private double[] weighted = [];

    public RowSlices Slices { get; } = new(state.Blocks.Grid);

    private int Stride => state.Factors + state.Width;

    /// <summary>For a tile with missing cells, an atom has its loadings and then each column's part of a.</summary>
    private int ColumnStride => state.Width + state.Design.Codings.Count;

    /// <summary>Writes what makes a factor's pull a linear combination of a tile's scores and latent values.</summary>
    /// <returns>a.</returns>
    public double FillPull(int factor, Span<float> onScores, Span<float> onLatents)
    {
        Span<double> loadings = state.Loadings(factor), scaled = Buffers.Reserve(ref weighted, state.Width);
        for (int latent = 0; latent < scaled.Length; latent++)
            onLatents[latent] = (float)(scaled[latent] = loadings[latent] / state.Parameters.NoiseVariances[latent]);
        onScores.Clear();
        onScores[FactorState.Offset] = (float)-VectorMath.Dot(scaled, state.Loadings(FactorState.Offset));
        foreach (Atom atom in state.Measure.Atoms)
        {
            int other = FactorState.FactorOf(atom.Slot);
            onScores[other] = other == factor ? 0 : (float)-VectorMath.Dot(scaled, state.Loadings(other));
        }
        return 1 + VectorMath.Dot(scaled, loadings);
    }

    /// <summary>
    /// A rare atom costs as much as a common one and matters to few rows, so one in the head may rest for a pass. That
    /// is exact because it depends on the rate, which the pass leaves alone, and not on X.
    /// </summary>
    public void Prepare(double rareShare, StreamKey key)
    {
        RandomSource random = key.Stream();
        Span<Atom> atoms = state.Measure.Atoms;
        Buffers.Reserve(ref targets, atoms.Length);
        Buffers.Reserve(ref coefficients, atoms.Length * Stride);
        Buffers.Reserve(ref byColumn, atoms.Length * ColumnStride).Clear();
        for (int index = 0; index < atoms.Length; index++)
        {
            int factor = FactorState.FactorOf(atoms[index].Slot);
            double rate = atoms[index].Rate;
            if (index < Slices.Schedule.Head && !random.NextBernoulli(Math.Max(rareShare, rate / CommonRate)))
            {
                targets[index] = default;
                continue;
            }
            Span<float> row = coefficients.AsSpan(index * Stride, Stride);
            double precision = FillPull(factor, row[..state.Factors], row[state.Factors..]);
            double logit = Math.Clamp(Math.Log(rate) - NearZero.LogOnePlus(-rate), -1e30, 1e30);
            targets[index] =
                new Target(factor, (float)logit, (float)(logit - Math.Log(precision) / 2), (float)(1 / precision));
            if (state.Table.MissingCount > 0)
                FillColumns(factor, row[state.Factors..], byColumn.AsSpan(index * ColumnStride, ColumnStride));
        }
    }

    /// <summary>The residuals are null in a tile with no missing cell.</summary>
    public void Draw(RowTile tile, TileResiduals? residuals, ref TileRandom random)
    {
        float* gains = stackalloc float[Lanes];
        int head = Math.Min(Slices.Schedule.Head, state.Measure.Count);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V.IfAtMost(
                V.Load(tile.Scores(FactorState.Offset) + lane), default, V.Broadcast(float.NegativeInfinity), default)
                .Store(gains + lane);
        }
        for (int index = 0; index < head; index++)
        {
            if (targets[index] != default)
                DrawAtom(tile, residuals, index, gains, ref random);
        }

        ulong reaching = Slices.Overshooting(tile.Index - state.Blocks.Grid.First);
        for (int index = head; index < state.Measure.Count; index++)
            reaching |= tile.Masks[targets[index].Factor];
        if (reaching != 0)
            DrawTail(tile, residuals, reaching, gains, ref random);
    }

    private void FillColumns(int factor, ReadOnlySpan<float> weights, Span<float> row)
    {
        Span<double> loadings = state.Loadings(factor);
        for (int latent = 0; latent < loadings.Length; latent++)
        {
            row[latent] = (float)loadings[latent];
            row[loadings.Length + state.Design.Owners[latent]] += row[latent] * weights[latent];
        }
    }

    /// <summary>Past the head, an atom that would be a row's last also changes the density 1/ξ of its slice.</summary>
    private void DrawTail(RowTile tile, TileResiduals? residuals, ulong reaching, float* gains, ref TileRandom random)
    {
        SliceSchedule schedule = Slices.Schedule;
        Span<int> last = stackalloc int[Lanes], previous = stackalloc int[Lanes];
        last.Clear();
        previous.Clear();
        for (int index = schedule.Head; index < state.Measure.Count; index++)
        {
            for (ulong lanes = tile.Masks[targets[index].Factor]; lanes != 0;)
                last[TileGrid.PopLane(ref lanes)] = index + 1;
        }

        for (int index = schedule.Head; index < state.Measure.Count; index++)
        {
            new Span<float>(gains, Lanes).Fill(float.NegativeInfinity);
            for (ulong lanes = reaching; lanes != 0;)
            {
                int lane = TileGrid.PopLane(ref lanes);
                if (index >= schedule.Reach(last[lane], Slices.Overshoot(tile.Index - state.Blocks.Grid.First, lane)))
                {
                    reaching &= ~(1UL << lane);
                }
                else
                {
                    gains[lane] = last[lane] > index + 1
                        ? 0
                        : (float)(schedule.Depth(index + 1) - schedule.Depth(previous[lane]));
                }
            }
            if (reaching == 0)
                return;
            DrawAtom(tile, residuals, index, gains, ref random);
            for (ulong lanes = tile.Masks[targets[index].Factor]; lanes != 0;)
                previous[TileGrid.PopLane(ref lanes)] = index + 1;
        }
    }

    /// <summary>The gains add to each lane's log odds; −∞ keeps a lane out.</summary>
    private void DrawAtom(RowTile tile, TileResiduals? residuals, int index, float* gains, ref TileRandom random)
    {
        if (residuals is null)
            DrawInWholeRows(tile, index, gains, ref random);
        else
            DrawInBrokenRows(tile, residuals, index, gains, ref random);
    }

    /// <summary>Every lane has the same a, and the pull is one linear combination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawInWholeRows(RowTile tile, int index, float* gains, ref TileRandom random)
    {
        float* pulls = stackalloc float[3 * Lanes];
        float* margins = pulls + Lanes, normals = margins + Lanes;
        (int factor, _, float priorOdds, float variance) = targets[index];
        ReadOnlySpan<float> row = coefficients.AsSpan(index * Stride, Stride);
        TileAlgebra.Combine(tile, row[..state.Factors], row[state.Factors..], pulls);
        random.Logistics(margins);

        ulong mask = 0;
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V pull = V.Load(pulls + lane);
            V margin = V.MultiplyAdd(pull * pull, V.Broadcast(variance / 2), V.Broadcast(priorOdds))
                + V.Load(gains + lane) + V.Load(margins + lane);
            margin.Store(margins + lane);
            mask |= V.AtMost(default, margin) << lane;
        }
        if ((mask | tile.Masks[factor]) == 0)
            return;

        tile.Masks[factor] = mask;
        if (mask != 0)
            random.Normals(normals);
        float* scores = tile.Scores(factor);
        V sd = V.Broadcast(MathF.Sqrt(variance));
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V weight = V.MultiplyAdd(V.Load(normals + lane), sd, V.Load(pulls + lane) * V.Broadcast(variance));
            V.IfAtMost(default, V.Load(margins + lane), weight, default).Store(scores + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawInBrokenRows(RowTile tile, TileResiduals residuals, int index, float* gains, ref TileRandom random)
    {
        float* means = stackalloc float[4 * Lanes];
        float* variances = means + Lanes, margins = variances + Lanes, normals = margins + Lanes;
        (int factor, float logit, _, _) = targets[index];
        float* scores = tile.Scores(factor);
        fixed (float* weights = &coefficients[index * Stride + state.Factors], own = &byColumn[index * ColumnStride])
        {
            residuals.Project(weights, own + state.Width, means, variances);
            random.Logistics(margins);
            ulong mask = 0;
            for (int lane = 0; lane < Lanes; lane += Step)
            {
                V fit = V.Load(variances + lane), variance = V.Broadcast(1) / (fit + V.Broadcast(1));
                V pull = V.MultiplyAdd(V.Load(scores + lane), fit, V.Load(means + lane));
                V twice = V.MultiplyAdd(pull * pull, variance, SingleMath<V>.Log(variance));
                V margin = V.MultiplyAdd(twice, V.Broadcast(0.5f), V.Broadcast(logit))
                    + V.Load(gains + lane) + V.Load(margins + lane);
                (pull * variance).Store(means + lane);
                variance.Store(variances + lane);
                margin.Store(margins + lane);
                mask |= V.AtMost(default, margin) << lane;
            }
            ulong changed = mask | tile.Masks[factor];
            if (changed == 0)
                return;

            tile.Masks[factor] = mask;
            if (mask != 0)
                random.Normals(normals);
            for (int lane = 0; lane < Lanes; lane += Step)
            {
                V weight =
                    V.MultiplyAdd(V.Load(normals + lane), V.Sqrt(V.Load(variances + lane)), V.Load(means + lane));
                V score = V.IfAtMost(default, V.Load(margins + lane), weight, default);
                (V.Load(scores + lane) - score).Store(means + lane);
                score.Store(scores + lane);
            }
            residuals.Restore(own, means, changed);
        }
    }

    private readonly record struct Target(int Factor, float Logit, float PriorOdds, float Variance);
}

using System.Runtime.CompilerServices;
using CrmCore.Sampling;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// Draws the latent values given the scores, each within what its cell allows. Those of ordered columns and missing
/// cells are drawn afresh. In a category, the other levels' are drawn below the observed level's, and then it
/// above them.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class CellStep(FactorState state)
{
    private const float Unbounded = CutPoints.Unbounded;

    public CellMeans Means { get; } = new(state);

    /// <summary>Copies the real cells, and starts each category's observed level above the others.</summary>
    public void Start(RowTile tile)
    {
        for (int latent = 0; latent < state.Width; latent++)
        {
            int column = state.Design.Owners[latent], level = latent - state.Design.FirstLatents[column];
            ReadOnlySpan<float> codes = state.Table.Codes(tile.Index, column);
            bool isReal = state.Design.Codings[column].Type == ColumnType.Real;
            for (int lane = 0; lane < Lanes; lane++)
            {
                tile.Latents(latent)[lane] =
                    isReal && !float.IsNaN(codes[lane]) ? codes[lane] : codes[lane] == level ? 1 : 0;
            }
        }
    }

    /// <summary>Leaves every latent column's means in <paramref name="allMeans"/>, unless that is null.</summary>
    public void Draw(RowTile tile, float* allMeans, ref TileRandom random)
    {
        float* spare = stackalloc float[Lanes];
        for (int column = 0; column < state.Design.Codings.Count; column++)
        {
            ColumnCoding coding = state.Design.Codings[column];
            float* means = allMeans is null ? spare : allMeans + state.Design.FirstLatents[column] * Lanes;
            if (coding.IsOrdered)
                DrawOrdered(tile, column, means, ref random);
            else if (coding.IsCategory)
                DrawCategory(tile, column, means, allMeans is null ? 0 : Lanes, ref random);
            else if (state.Table.Missing(tile.Index, column) != 0)
                DrawMissingReals(tile, column, means, ref random);
            else if (allMeans is not null && coding.Latents > 0)
                Means.Fill(tile, state.Design.FirstLatents[column], means);
        }
    }

    /// <summary>The code that a cell's latent values stand for.</summary>
    public float CodeOf(RowTile tile, int column, int lane)
    {
        ColumnCoding coding = state.Design.Codings[column];
        float* value = tile.Latents(state.Design.FirstLatents[column]) + lane;
        if (!coding.IsCategory)
            return coding.IsOrdered ? state.Cuts.LevelOf(column, *value) : *value;
        int top = 0;
        for (int level = 1; level < coding.Latents; level++)
            top = value[level * Lanes] > value[top * Lanes] ? level : top;
        return top;
    }

    /// <summary>Each lane's bounds on the latent scale.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void FillBounds(RowTile tile, int column, float* lower, float* upper)
    {
        ReadOnlySpan<float> codes = state.Table.Codes(tile.Index, column), bounds = state.Cuts.Bounds(column);
        uint top = (uint)bounds.Length - 2;
        for (int lane = 0; lane < codes.Length; lane++)
        {
            // A missing cell reads any level, and is set right below: a branch here would be mispredicted.
            int level = (int)Math.Min((uint)float.ConvertToIntegerNative<int>(codes[lane]), top);
            (lower[lane], upper[lane]) = (bounds[level], bounds[level + 1]);
        }
        for (ulong free = state.Table.Missing(tile.Index, column) | ~tile.Rows; free != 0;)
        {
            int lane = TileGrid.PopLane(ref free);
            (lower[lane], upper[lane]) = (-Unbounded, Unbounded);
        }
    }

    /// <summary>The latent value of each lane's observed level, or no bound where the cell is missing.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void FillTops(RowTile tile, int column, float* tops)
    {
        ReadOnlySpan<float> codes = state.Table.Codes(tile.Index, column);
        float* latents = tile.Latents(state.Design.FirstLatents[column]);
        new Span<float>(tops, Lanes).Fill(Unbounded);
        for (ulong observed = tile.Rows & ~state.Table.Missing(tile.Index, column); observed != 0;)
        {
            int lane = TileGrid.PopLane(ref observed);
            tops[lane] = latents[float.ConvertToIntegerNative<int>(codes[lane]) * Lanes + lane];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Standardise(float* values, float* means, float sd, float* standard)
    {
        for (int lane = 0; lane < Lanes; lane += Step)
            ((V.Load(values + lane) - V.Load(means + lane)) * V.Broadcast(1 / sd)).Store(standard + lane);
    }

    /// <summary>In each lane, <paramref name="then"/> where the code is this level; a NaN code is no level.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V IfLevel(V codes, int level, V then, V otherwise) =>
        V.IfAtMost((codes - V.Broadcast(level)) & V.FromBits(int.MaxValue), default, then, otherwise);

    private void DrawMissingReals(RowTile tile, int column, float* means, ref TileRandom random)
    {
        float* normals = stackalloc float[Lanes];
        int latent = state.Design.FirstLatents[column];
        float sd = Means.Fill(tile, latent, means);
        random.Normals(normals);
        for (ulong missing = state.Table.Missing(tile.Index, column); missing != 0;)
        {
            int lane = TileGrid.PopLane(ref missing);
            tile.Latents(latent)[lane] = means[lane] + sd * normals[lane];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void DrawOrdered(RowTile tile, int column, float* means, ref TileRandom random)
    {
        float* lower = stackalloc float[5 * Lanes];
        float* upper = lower + Lanes, from = upper + Lanes, to = from + Lanes, draws = to + Lanes;
        int latent = state.Design.FirstLatents[column];
        float sd = Means.Fill(tile, latent, means);
        FillBounds(tile, column, lower, upper);
        Standardise(lower, means, sd, from);
        Standardise(upper, means, sd, to);
        random.Uniforms(draws);
        TruncatedNormal.Draw(from, to, draws);
        float* latents = tile.Latents(latent), held = tile.Scores(FactorState.Offset);
        for (int lane = 0; lane < Lanes; lane += Step)
        {
            V value = V.MultiplyAdd(V.Load(draws + lane), V.Broadcast(sd), V.Load(means + lane));
            (V.Min(V.Max(value, V.Load(lower + lane)), V.Load(upper + lane)) * V.Load(held + lane))
                .Store(latents + lane);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void DrawCategory(RowTile tile, int column, float* means, int meansStride, ref TileRandom random)
    {
        float* tops = stackalloc float[6 * Lanes];
        float* limits = tops + Lanes, draws = limits + Lanes;
        float* rivals = draws + Lanes, topMeans = rivals + Lanes, topSds = topMeans + Lanes;
        int first = state.Design.FirstLatents[column], levels = state.Design.Codings[column].Latents;
        FillTops(tile, column, tops);
        new Span<float>(rivals, Lanes).Fill(-Unbounded);
        new Span<float>(topMeans, Lanes).Fill(Unbounded);
        new Span<float>(topSds, Lanes).Fill(1);
        fixed (float* codes = state.Table.Codes(tile.Index, column))
        {
            for (int level = 0; level < levels; level++, means += meansStride)
            {
                float sd = Means.Fill(tile, first + level, means);
                Standardise(tops, means, sd, limits);
                random.Uniforms(draws);
                TruncatedNormal.Draw(null, limits, draws);
                float* latents = tile.Latents(first + level), held = tile.Scores(FactorState.Offset);
                for (int lane = 0; lane < Lanes; lane += Step)
                {
                    V code = V.Load(codes + lane), mean = V.Load(means + lane), rival = V.Load(rivals + lane);
                    V value = V.Min(V.MultiplyAdd(V.Load(draws + lane), V.Broadcast(sd), mean), V.Load(tops + lane));
                    (value * V.Load(held + lane)).Store(latents + lane);
                    IfLevel(code, level, rival, V.Max(rival, value)).Store(rivals + lane);
                    IfLevel(code, level, mean, V.Load(topMeans + lane)).Store(topMeans + lane);
                    IfLevel(code, level, V.Broadcast(sd), V.Load(topSds + lane)).Store(topSds + lane);
                }
            }

            // Above a bound is the mirror image of below it.
            for (int lane = 0; lane < Lanes; lane += Step)
                ((V.Load(topMeans + lane) - V.Load(rivals + lane)) / V.Load(topSds + lane)).Store(limits + lane);
            random.Uniforms(draws);
            TruncatedNormal.Draw(null, limits, draws);
            float* all = tile.Latents(first);
            for (ulong observed = tile.Rows & ~state.Table.Missing(tile.Index, column); observed != 0;)
            {
                int lane = TileGrid.PopLane(ref observed);
                all[float.ConvertToIntegerNative<int>(codes[lane]) * Lanes + lane] =
                    float.MaxNative(topMeans[lane] - topSds[lane] * draws[lane], rivals[lane]);
            }
        }
    }
}

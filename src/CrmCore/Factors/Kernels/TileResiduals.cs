using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static CrmCore.Factors.NormalMath;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>
/// One worker's residuals of a tile with missing cells. Such a cell keeps its noise while the scores are drawn, and its
/// latent value follows them. Were that held still instead, it would pin the scores to the last guess of the cell.
/// </summary>
internal sealed unsafe class TileResiduals(FactorDesign design)
{
    private readonly AlignedArray<float> values = new(design.Width * Lanes), seen = new(design.Codings.Count * Lanes);
    private readonly int[] widths = [.. design.Codings.Select(coding => coding.Latents)];

    /// <summary>Room for each latent column's means, which <see cref="Begin"/> turns into residuals.</summary>
    public float* Means => values.Pointer;

    /// <summary>A missing cell's entry starts at 0, and so ends as minus the change in its mean.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Begin(RowTile tile, CodedTable table)
    {
        float* residuals = values.Pointer, latents = tile.Latents(0), observed = seen.Pointer;
        for (int column = 0; column < widths.Length; column++, observed += Lanes)
        {
            fixed (float* codes = table.Codes(tile.Index, column))
            {
                for (int lane = 0; lane < Lanes; lane += Step)
                {
                    V.IfAtMost(V.Load(codes + lane), V.Load(codes + lane), V.Broadcast(1), default)
                        .Store(observed + lane);
                }
            }
            for (int left = widths[column]; left > 0; left--, residuals += Lanes, latents += Lanes)
            {
                for (int lane = 0; lane < Lanes; lane += Step)
                {
                    V residual = V.Load(latents + lane) - V.Load(residuals + lane);
                    (residual * V.Load(observed + lane)).Store(residuals + lane);
                }
            }
        }
    }

    /// <summary>In each lane, Σ ψ_d r_d/σ_d² and Σ ψ_d²/σ_d² over the observed cells.</summary>
    /// <param name="weights">ψ_d/σ_d² for each latent column.</param>
    /// <param name="energies">For each of the table's columns, its Σ ψ_d²/σ_d².</param>
    /// <param name="pulls">Gets the first sums.</param>
    /// <param name="fits">Gets the second.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Project(float* weights, float* energies, float* pulls, float* fits)
    {
        int[] counts = widths;
        for (int half = 0; half < Lanes; half += Lanes / 2)
        {
            V pull0 = default, pull1 = default, pull2 = default, pull3 = default;
            V fit0 = default, fit1 = default, fit2 = default, fit3 = default;
            float* residuals = values.Pointer + half, observed = seen.Pointer + half, weight = weights;
            for (int column = 0; column < counts.Length; column++, observed += Lanes)
            {
                V sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                for (float* end = weight + counts[column]; weight < end; weight++, residuals += Lanes)
                {
                    V factor = V.Broadcast(*weight);
                    sum0 = V.MultiplyAdd(V.Load(residuals), factor, sum0);
                    sum1 = V.MultiplyAdd(V.Load(residuals + 8), factor, sum1);
                    sum2 = V.MultiplyAdd(V.Load(residuals + 16), factor, sum2);
                    sum3 = V.MultiplyAdd(V.Load(residuals + 24), factor, sum3);
                }
                V energy = V.Broadcast(energies[column]), own = V.Load(observed);
                pull0 = V.MultiplyAdd(sum0, own, pull0);
                fit0 = V.MultiplyAdd(energy, own, fit0);
                own = V.Load(observed + 8);
                pull1 = V.MultiplyAdd(sum1, own, pull1);
                fit1 = V.MultiplyAdd(energy, own, fit1);
                own = V.Load(observed + 16);
                pull2 = V.MultiplyAdd(sum2, own, pull2);
                fit2 = V.MultiplyAdd(energy, own, fit2);
                own = V.Load(observed + 24);
                pull3 = V.MultiplyAdd(sum3, own, pull3);
                fit3 = V.MultiplyAdd(energy, own, fit3);
            }
            Store(pulls + half, pull0, pull1, pull2, pull3);
            Store(fits + half, fit0, fit1, fit2, fit3);
        }
    }

    /// <summary>Adds what a factor's scores have fallen by, which is 0 outside the lanes given.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Restore(float* loadings, float* falls, ulong lanes)
    {
        float* end = loadings + design.Width;
        for (int lane = 0; lane < Lanes; lane += 2 * Step)
        {
            if ((ushort)(lanes >> lane) == 0)
                continue;
            V first = V.Load(falls + lane), second = V.Load(falls + lane + Step);
            for (float* loading = loadings, at = values.Pointer + lane; loading < end; loading++, at += Lanes)
            {
                V factor = V.Broadcast(*loading);
                V.MultiplyAdd(first, factor, V.Load(at)).Store(at);
                V.MultiplyAdd(second, factor, V.Load(at + Step)).Store(at + Step);
            }
        }
    }

    /// <summary>Moves the latent values of the missing cells as far as their means have moved.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void End(RowTile tile)
    {
        float* residuals = values.Pointer, latents = tile.Latents(0), observed = seen.Pointer;
        for (int column = 0; column < widths.Length; column++, observed += Lanes)
        {
            for (int left = widths[column]; left > 0; left--, residuals += Lanes, latents += Lanes)
            {
                for (int lane = 0; lane < Lanes; lane += Step)
                {
                    V.MultiplyAdd(
                        V.Load(residuals + lane), V.Load(observed + lane) - V.Broadcast(1), V.Load(latents + lane))
                        .Store(latents + lane);
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Store(float* target, V first, V second, V third, V fourth)
    {
        first.Store(target);
        second.Store(target + 8);
        third.Store(target + 16);
        fourth.Store(target + 24);
    }
}

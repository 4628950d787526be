using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>The likelihood of one signature's entries in four dense columns, a column to a lane.</summary>
internal sealed unsafe class ColumnKernel(int rows)
{
    private readonly AlignedArray<double> counts = new(rows * Quads.Size), means = new(rows * Quads.Size);

    /// <summary>Takes the counts of up to four columns, and starts their means at 0.</summary>
    public void Load(CountLayout layout, int first, int lanes)
    {
        Span<double> target = counts.Span;
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<int> source = layout.DenseCounts(row).Slice(first, lanes);
            for (int lane = 0; lane < Quads.Size; lane++)
                target[row * Quads.Size + lane] = source[Math.Min(lane, lanes - 1)];
        }
        means.Span.Clear();
    }

    /// <summary>Moves the means as the signature's entries move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(Signature signature, Vector256<double> from, Vector256<double> to)
    {
        double* mus = means.Pointer;
        double[] weights = signature.Weights;
        foreach (int row in signature.Users)
        {
            double* mean = mus + (nint)row * Quads.Size;
            Moved(Vector256.Load(mean), Vector256.Create(weights[row]), from, to).Store(mean);
        }
    }

    /// <summary>The log likelihood's slope in the entries, and a positive stand-in for its curvature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vector256<double> Slope, Vector256<double> Curvature) Shape(Signature signature, double dispersion)
    {
        double* ys = counts.Pointer, mus = means.Pointer;
        double[] weights = signature.Weights;
        Vector256<double> slope = default, curvature = default, spread = Vector256.Create(dispersion);
        foreach (int row in signature.Users)
        {
            Vector256<double> y = Vector256.Load(ys + (nint)row * Quads.Size);
            Vector256<double> mean = Vector256.Load(mus + (nint)row * Quads.Size);
            Vector256<double> inflation = Quads.MultiplyAdd(spread, mean, Vector256<double>.One);
            Vector256<double> scaled = Vector256.Create(weights[row]) / (mean * inflation);
            slope = Quads.MultiplyAdd(y - mean, scaled, slope);
            curvature = Quads.MultiplyAdd(y * inflation * scaled, scaled, curvature);
        }
        return (slope, curvature);
    }

    /// <summary>The gain in log likelihood if the entries moved, and the <see cref="Shape"/> there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vector256<double> Gain, Vector256<double> Slope, Vector256<double> Curvature) Try(
        Signature signature, double dispersion, Vector256<double> from, Vector256<double> to)
    {
        double* ys = counts.Pointer, mus = means.Pointer;
        double[] weights = signature.Weights;
        Vector256<double> gain = default, slope = default, curvature = default, spread = Vector256.Create(dispersion);
        Vector256<double> size = Vector256.Create(dispersion > 0 ? 1 / dispersion : 0);
        foreach (int row in signature.Users)
        {
            Vector256<double> y = Vector256.Load(ys + (nint)row * Quads.Size), weight = Vector256.Create(weights[row]);
            Vector256<double> before = Vector256.Load(mus + (nint)row * Quads.Size);
            Vector256<double> mean = Moved(before, weight, from, to);
            Vector256<double> inflation = Quads.MultiplyAdd(spread, mean, Vector256<double>.One);
            Vector256<double> scaled = weight / (mean * inflation);
            slope = Quads.MultiplyAdd(y - mean, scaled, slope);
            curvature = Quads.MultiplyAdd(y * inflation * scaled, scaled, curvature);
            gain += y * Quads.Log(mean / before) - (dispersion > 0
                ? (y + size) * Quads.Log(inflation / Quads.MultiplyAdd(spread, before, Vector256<double>.One))
                : mean - before);
        }
        return (gain, slope, curvature);
    }

    /// <summary>Rounding must not take a mean below the signature's own part of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Moved(
        Vector256<double> mean, Vector256<double> weight, Vector256<double> from, Vector256<double> to) =>
        Vector256.MaxNative(Quads.MultiplyAdd(weight, to - from, mean), weight * to);
}

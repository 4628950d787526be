using System.Runtime.CompilerServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>
/// <see cref="LogGamma.SumRising"/> for each row of a histogram, as a power series in the start. A sweep asks each row
/// about seven times, and nearly all starts are small: log (a)_x = log a + log Γ(x) + Σ_{j&lt;x} log(1 + a/j).
/// </summary>
internal sealed class RisingSeries(CountHistogram histogram)
{
    /// <summary>Up to this start, the terms that are left out come to under 10⁻¹⁴ for each count.</summary>
    private const double LargestStart = 0.15;

    private const int Terms = 16, LargestCount = 1024;

    /// <summary>For each count, the coefficients from the constant on.</summary>
    private static readonly double[] OfCounts = Tabulate();

    private double[] coefficients = [];

    /// <summary>Each row's number of counts, or 0 if it has one that is too large.</summary>
    private int[] sizes = [];

    /// <summary>Follows a change in the histogram.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand()
    {
        Buffers.Reserve(ref coefficients, histogram.Rows * Terms).Clear();
        Buffers.Reserve(ref sizes, histogram.Rows).Clear();
        for (int row = 0; row < histogram.Rows; row++)
        {
            if (histogram[row] is [.., { Count: > LargestCount }])
                continue;
            foreach ((int count, int times) in histogram[row])
            {
                VectorMath.AddScaled(
                    coefficients.AsSpan(row * Terms, Terms), times, OfCounts.AsSpan(count * Terms, Terms));
                sizes[row] += times;
            }
        }
    }

    public double At(int row, double start)
    {
        if (start > LargestStart || row >= histogram.Rows || sizes[row] == 0)
            return LogGamma.SumRising(start, histogram[row]);
        ReadOnlySpan<double> own = coefficients.AsSpan(row * Terms, Terms);
        double square = start * start, even = 0, odd = 0;
        for (int power = Terms - 2; power >= 0; power -= 2)
            (even, odd) = (even * square + own[power], odd * square + own[power + 1]);
        return sizes[row] * Math.Log(start) + even + odd * start;
    }

    private static double[] Tabulate()
    {
        var table = new double[(LargestCount + 1) * Terms];
        for (int below = 1; below < LargestCount; below++)
        {
            double term = -1;
            for (int power = 0, cell = below * Terms; power < Terms; power++, cell++, term /= -below)
                table[cell + Terms] = table[cell] + (power == 0 ? Math.Log(below) : term / power);
        }
        return table;
    }
}

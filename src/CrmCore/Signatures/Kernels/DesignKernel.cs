using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CrmCore.Signatures;

/// <summary>Products with a design: the traits of some atoms at one row's cells, one trait after another.</summary>
internal static unsafe class DesignKernel
{
    /// <summary>Each trait's dot product with a vector. Four traits share each load of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Products(ReadOnlySpan<double> design, ReadOnlySpan<double> vector, Span<double> products)
    {
        nint cells = vector.Length;
        int last = products.Length - 1;
        fixed (double* traits = design[..(vector.Length * products.Length)], values = vector)
        {
            for (int atom = 0; atom <= last; atom += 4)
            {
                // A short last group repeats its last trait.
                (int second, int third, int fourth) =
                    (Math.Min(atom + 1, last), Math.Min(atom + 2, last), Math.Min(atom + 3, last));
                double* a = traits + atom * cells, b = traits + second * cells;
                double* c = traits + third * cells, d = traits + fourth * cells;
                Vector256<double> sumA = default, sumB = default, sumC = default, sumD = default;
                for (nint cell = 0; cell < cells; cell += Quads.Size)
                {
                    Vector256<double> value = Vector256.Load(values + cell);
                    sumA = Quads.MultiplyAdd(Vector256.Load(a + cell), value, sumA);
                    sumB = Quads.MultiplyAdd(Vector256.Load(b + cell), value, sumB);
                    sumC = Quads.MultiplyAdd(Vector256.Load(c + cell), value, sumC);
                    sumD = Quads.MultiplyAdd(Vector256.Load(d + cell), value, sumD);
                }
                (products[atom], products[second]) = (Quads.Sum(sumA), Quads.Sum(sumB));
                (products[third], products[fourth]) = (Quads.Sum(sumC), Quads.Sum(sumD));
            }
        }
    }

    /// <summary>One trait's dot product with a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Product(ReadOnlySpan<double> design, int atom, ReadOnlySpan<double> vector)
    {
        nint cells = vector.Length, cell = 0;
        fixed (double* trait = design.Slice(atom * vector.Length, vector.Length), values = vector)
        {
            Vector256<double> even = default, odd = default;
            for (; cell + Quads.Size < cells; cell += 2 * Quads.Size)
            {
                even = Quads.MultiplyAdd(Vector256.Load(trait + cell), Vector256.Load(values + cell), even);
                odd = Quads.MultiplyAdd(
                    Vector256.Load(trait + cell + Quads.Size), Vector256.Load(values + cell + Quads.Size), odd);
            }
            if (cell < cells)
                even = Quads.MultiplyAdd(Vector256.Load(trait + cell), Vector256.Load(values + cell), even);
            return Quads.Sum(even + odd);
        }
    }

    /// <summary>Each trait's sum of squares, weighted by cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Squares(ReadOnlySpan<double> design, ReadOnlySpan<double> weights, Span<double> squares)
    {
        nint cells = weights.Length;
        int last = squares.Length - 1;
        fixed (double* traits = design[..(weights.Length * squares.Length)], values = weights)
        {
            for (int atom = 0; atom <= last; atom += 2)
            {
                int second = Math.Min(atom + 1, last);
                double* a = traits + atom * cells, b = traits + second * cells;
                Vector256<double> sumA = default, sumB = default;
                for (nint cell = 0; cell < cells; cell += Quads.Size)
                {
                    Vector256<double> weight = Vector256.Load(values + cell);
                    Vector256<double> entryA = Vector256.Load(a + cell), entryB = Vector256.Load(b + cell);
                    sumA = Quads.MultiplyAdd(entryA * weight, entryA, sumA);
                    sumB = Quads.MultiplyAdd(entryB * weight, entryB, sumB);
                }
                (squares[atom], squares[second]) = (Quads.Sum(sumA), Quads.Sum(sumB));
            }
        }
    }

    /// <summary>means = floor + Σ weight · trait. Traits without weight cost nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(
        ReadOnlySpan<double> design, ReadOnlySpan<double> weights, double floor, Span<double> means)
    {
        means.Fill(floor);
        nint cells = means.Length;
        fixed (double* traits = design[..(means.Length * weights.Length)], sums = means)
        {
            for (int atom = Next(weights, 0); atom < weights.Length;)
            {
                int other = Next(weights, atom + 1);
                bool isPair = other < weights.Length;
                double* a = traits + atom * cells, b = isPair ? traits + other * cells : a;
                Vector256<double> weightA = Vector256.Create(weights[atom]);
                Vector256<double> weightB = Vector256.Create(isPair ? weights[other] : 0);
                for (nint cell = 0; cell < cells; cell += Quads.Size)
                {
                    Vector256<double> sum =
                        Quads.MultiplyAdd(Vector256.Load(a + cell), weightA, Vector256.Load(sums + cell));
                    Quads.MultiplyAdd(Vector256.Load(b + cell), weightB, sum).Store(sums + cell);
                }
                atom = Next(weights, other + 1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Next(ReadOnlySpan<double> weights, int from)
    {
        while (from < weights.Length && weights[from] == 0)
            from++;
        return from;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>
/// The register-tiled matrix product behind every pass, with rows in the lanes:
/// output[o][row] = constant[o] + Σ_t weights_t[o] · plane_t[row].
/// </summary>
internal static unsafe class TileProduct<T>
    where T : struct, ILanes<T>
{
    private const int Rows = Table.TileRows;

    private interface IGroup
    {
        static abstract int Outputs { get; }
    }

    /// <summary>Only AVX-512 has the registers for sixteen accumulators.</summary>
    private static bool IsWide => T.Count == 8;

    private static int RowsInATurn
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (IsWide ? 4 : 2) * T.Count;
    }

    /// <param name="terms">For each term, a pointer to its plane and one to its weights.</param>
    /// <param name="termCount">The number of terms.</param>
    /// <param name="constants">One for each output.</param>
    /// <param name="outputCount">The number of planes to write.</param>
    /// <param name="outputs">Where to write them.</param>
    /// <param name="next">Pinned cells that will soon be read. They are fetched meanwhile, a few at a time.</param>
    public static void Multiply(
        double** terms, int termCount, double* constants, int outputCount, double* outputs,
        ReadOnlySpan<double> next = default)
    {
        int turns = (outputCount + 3) / 4 * (Rows / RowsInATurn);
        var ahead = new Ahead(next, turns);
        double** end = terms + 2 * termCount;
        int first = 0;
        for (; first + 4 <= outputCount; first += 4)
            Group<Four>(terms, end, first, constants, outputs, ref ahead);
        if (outputCount - first == 3)
            Group<Three>(terms, end, first, constants, outputs, ref ahead);
        else if (outputCount - first == 2)
            Group<Two>(terms, end, first, constants, outputs, ref ahead);
        else if (outputCount - first == 1)
            Group<One>(terms, end, first, constants, outputs, ref ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Group<TGroup>(
        double** terms, double** end, nint first, double* constants, double* outputs, ref Ahead ahead)
        where TGroup : struct, IGroup
    {
        constants += first;
        outputs += first * Rows;
        for (nint row = 0; row < Rows; row += RowsInATurn)
        {
            ahead.Fetch();
            T a0 = T.Broadcast(constants[0]), a1 = a0, a2 = a0, a3 = a0;
            T b0 = T.Broadcast(constants[TGroup.Outputs > 1 ? 1 : 0]), b1 = b0, b2 = b0, b3 = b0;
            T c0 = T.Broadcast(constants[TGroup.Outputs > 2 ? 2 : 0]), c1 = c0, c2 = c0, c3 = c0;
            T d0 = T.Broadcast(constants[TGroup.Outputs > 3 ? 3 : 0]), d1 = d0, d2 = d0, d3 = d0;
            for (double** term = terms; term < end; term += 2)
            {
                double* plane = term[0] + row, weights = term[1] + first;
                T x0 = T.Load(plane), x1 = T.Load(plane + T.Count);
                T x2 = IsWide ? T.Load(plane + 2 * T.Count) : default;
                T x3 = IsWide ? T.Load(plane + 3 * T.Count) : default;
                Accumulate(weights[0], x0, x1, x2, x3, ref a0, ref a1, ref a2, ref a3);
                if (TGroup.Outputs > 1)
                    Accumulate(weights[1], x0, x1, x2, x3, ref b0, ref b1, ref b2, ref b3);
                if (TGroup.Outputs > 2)
                    Accumulate(weights[2], x0, x1, x2, x3, ref c0, ref c1, ref c2, ref c3);
                if (TGroup.Outputs > 3)
                    Accumulate(weights[3], x0, x1, x2, x3, ref d0, ref d1, ref d2, ref d3);
            }
            Store(outputs + row, a0, a1, a2, a3);
            if (TGroup.Outputs > 1)
                Store(outputs + Rows + row, b0, b1, b2, b3);
            if (TGroup.Outputs > 2)
                Store(outputs + 2 * Rows + row, c0, c1, c2, c3);
            if (TGroup.Outputs > 3)
                Store(outputs + 3 * Rows + row, d0, d1, d2, d3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        double weight, T x0, T x1, T x2, T x3, ref T sum0, ref T sum1, ref T sum2, ref T sum3)
    {
        T factor = T.Broadcast(weight);
        sum0 = T.MultiplyAdd(factor, x0, sum0);
        sum1 = T.MultiplyAdd(factor, x1, sum1);
        if (IsWide)
        {
            sum2 = T.MultiplyAdd(factor, x2, sum2);
            sum3 = T.MultiplyAdd(factor, x3, sum3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* output, T sum0, T sum1, T sum2, T sum3)
    {
        sum0.Store(output);
        sum1.Store(output + T.Count);
        if (IsWide)
        {
            sum2.Store(output + 2 * T.Count);
            sum3.Store(output + 3 * T.Count);
        }
    }

    private struct Ahead(ReadOnlySpan<double> cells, int turns)
    {
        private const int Line = 8;

        private readonly nint lines = cells.IsEmpty || turns == 0 ? 0 : (cells.Length / Line + turns - 1) / turns;
        private double* next = (double*)Unsafe.AsPointer(in MemoryMarshal.GetReference(cells));

        /// <summary>It may pass the end of the cells, which a prefetch does safely.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Fetch()
        {
            if (!Sse.IsSupported || lines == 0)
                return;
            double* cell = next, end = next += lines * Line;
            for (; cell < end; cell += Line)
                Sse.Prefetch1(cell);
        }
    }

    private struct One : IGroup
    {
        public static int Outputs => 1;
    }

    private struct Two : IGroup
    {
        public static int Outputs => 2;
    }

    private struct Three : IGroup
    {
        public static int Outputs => 3;
    }

    private struct Four : IGroup
    {
        public static int Outputs => 4;
    }
}

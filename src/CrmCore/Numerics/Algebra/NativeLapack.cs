using System.Runtime.InteropServices;

namespace CrmCore.Numerics;

/// <summary>
/// MKL, OpenBLAS or any LAPACK with the Fortran symbols, held to one thread so that it cannot change a draw.
/// </summary>
internal sealed unsafe class NativeLapack : LinearAlgebra
{
    // Fortran passes the length of each character argument after the declared ones.
    private readonly delegate* unmanaged<byte*, int*, double*, int*, int*, nuint, void> dpotrf;
    private readonly delegate* unmanaged<
        byte*, byte*, byte*, byte*, int*, int*, double*, double*, int*, double*, int*,
        nuint, nuint, nuint, nuint, void> dtrsm;

    private readonly delegate* unmanaged<int, int> setMklThreads;

    private NativeLapack(string name, nint library)
    {
        dpotrf = (delegate* unmanaged<byte*, int*, double*, int*, int*, nuint, void>)Export(library, "dpotrf_");
        dtrsm = (delegate* unmanaged<
            byte*, byte*, byte*, byte*, int*, int*, double*, double*, int*, double*, int*, nuint, nuint, nuint, nuint,
            void>)
            Export(library, "dtrsm_");
        setMklThreads = (delegate* unmanaged<int, int>)Export(library, "MKL_Set_Num_Threads_Local");

        // OpenBLAS has only a setting for the whole process.
        var setOpenBlasThreads = (delegate* unmanaged<int, void>)Export(library, "openblas_set_num_threads");
        if (setOpenBlasThreads != null)
        {
            using ForkGate.Passage passage = ForkGate.Enter();
            setOpenBlasThreads(1);
        }
        Name = setMklThreads != null
            ? "MKL"
            : setOpenBlasThreads != null ? "OpenBLAS" : $"LAPACK ({Path.GetFileName(name)})";
    }

    public override string Name { get; }

    public static NativeLapack? TryLoad(string name) =>
        NativeLibrary.TryLoad(name, out nint library) && Export(library, "dpotrf_") != 0
            && Export(library, "dtrsm_") != 0
            ? new NativeLapack(name, library)
            : null;

    public override bool TryFactor(Span<double> matrix, int order)
    {
        byte lower = (byte)'L';
        using ForkGate.Passage passage = ForkGate.Enter();
        int status, hostThreads = SwapMklThreads(1);
        fixed (double* cells = matrix[..(order * order)])
            dpotrf(&lower, &order, cells, &order, &status, 1);
        SwapMklThreads(hostThreads);
        return status == 0;
    }

    public override void Solve(ReadOnlySpan<double> factor, int order, Span<double> sides, int width, bool transposed)
    {
        // Fortran sees row-major sides as Bᵀ, so the solve is from the right, with the transposition reversed.
        byte right = (byte)'R', lower = (byte)'L', operation = (byte)(transposed ? 'N' : 'T'), nonUnit = (byte)'N';
        double one = 1;
        using ForkGate.Passage passage = ForkGate.Enter();
        int hostThreads = SwapMklThreads(1);
        fixed (double* triangle = factor[..(order * order)], cells = sides[..(order * width)])
        {
            dtrsm(&right, &lower, &operation, &nonUnit, &width, &order, &one, triangle, &order, cells, &width,
                1, 1, 1, 1);
        }
        SwapMklThreads(hostThreads);
    }

    private static nint Export(nint library, string symbol) =>
        NativeLibrary.TryGetExport(library, symbol, out nint address) ? address : 0;

    private int SwapMklThreads(int threads) => setMklThreads == null ? 0 : setMklThreads(threads);
}

using System.Runtime.InteropServices;

namespace CrmCore.Numerics;

/// <summary>MKL, OpenBLAS, Accelerate or any LAPACK with the Fortran symbols.</summary>
/// <remarks>
/// Integers are passed as 64 bits. On a little-endian machine a library with 32-bit integers reads the same values,
/// so no call depends on which interface the host has chosen.
/// </remarks>
internal sealed unsafe class NativeLapack : LinearAlgebra
{
    // Fortran passes the length of each character argument after the declared ones.
    private readonly delegate* unmanaged<byte*, long*, double*, long*, long*, nuint, void> dpotrf;
    private readonly delegate* unmanaged<
        byte*, byte*, byte*, byte*, long*, long*, double*, double*, long*, double*, long*,
        nuint, nuint, nuint, nuint, void> dtrsm;

    private readonly BlasThreads threads;

    private NativeLapack(string name, BlasSymbols symbols)
    {
        dpotrf = (delegate* unmanaged<byte*, long*, double*, long*, long*, nuint, void>)symbols.Fortran("dpotrf");
        dtrsm = (delegate* unmanaged<
            byte*, byte*, byte*, byte*, long*, long*, double*, double*, long*, double*, long*,
            nuint, nuint, nuint, nuint, void>)symbols.Fortran("dtrsm");
        threads = BlasThreads.Of(symbols);
        Name =
            threads.Vendor ?? (name == LapackSearch.Accelerate ? "Accelerate" : $"LAPACK ({Path.GetFileName(name)})");
    }

    public override string Name { get; }

    public static NativeLapack? TryLoad(string name) => TryLoad(name, out _);

    /// <summary>Calls nothing in the library that could fail or initialise it.</summary>
    public static NativeLapack? TryLoad(string name, out string? fault)
    {
        if (!NativeLibrary.TryLoad(name, out nint library))
            fault = "cannot be loaded";
        else if (BlasSymbols.In(library) is not { } symbols)
            fault = "lacks dpotrf_ and dtrsm_";
        else if ((fault = MklParts.FindFault(symbols)) is null)
            return new NativeLapack(name, symbols);
        return null;
    }

    public override bool TryFactor(Span<double> matrix, int order)
    {
        byte lower = (byte)'L';
        long size = order, status = 0;
        using BlasThreads.Turn turn = threads.UseOne();
        fixed (double* cells = matrix[..(order * order)])
            dpotrf(&lower, &size, cells, &size, &status, 1);
        return status == 0;
    }

    public override void Solve(ReadOnlySpan<double> factor, int order, Span<double> sides, int width, bool transposed)
    {
        // Fortran sees row-major sides as Bᵀ, so the solve is from the right, with the transposition reversed.
        byte right = (byte)'R', lower = (byte)'L', operation = (byte)(transposed ? 'N' : 'T'), nonUnit = (byte)'N';
        long rows = width, size = order;
        double one = 1;
        using BlasThreads.Turn turn = threads.UseOne();
        fixed (double* triangle = factor[..(order * order)], cells = sides[..(order * width)])
        {
            dtrsm(&right, &lower, &operation, &nonUnit, &rows, &size, &one, triangle, &size, cells, &rows,
                1, 1, 1, 1);
        }
    }
}

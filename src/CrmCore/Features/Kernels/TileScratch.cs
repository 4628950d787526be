using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using Microsoft.Extensions.ObjectPool;

namespace CrmCore.Features;

/// <summary>The structure-of-arrays buffers in which a worker handles one tile. Planes are [item][row].</summary>
internal sealed unsafe class TileScratch
{
    private AlignedArray<double> outputs;
    private AlignedArray<double> indicators;
    private AlignedArray<double> spare;
    private AlignedArray<double> zeros;
    private AlignedArray<nint> terms;
    private AlignedArray<ulong> masks;
    private double[] row = [];

    /// <summary>Shared by all chains, and lock-free.</summary>
    public static ObjectPool<TileScratch> Pool { get; } = ObjectPool.Create<TileScratch>();

    /// <summary>The planes that a product writes.</summary>
    public double* Outputs(int planes) => Reserve(ref outputs, planes * Table.TileRows);

    /// <summary>Columns of X as zeros and ones.</summary>
    public double* Indicators(int planes) => Reserve(ref indicators, planes * Table.TileRows);

    public double* Spare(int planes) => Reserve(ref spare, planes * Table.TileRows);

    /// <summary>Planes of zeros, which their user leaves as it found them.</summary>
    public double* Zeros(int planes) => Reserve(ref zeros, planes * Table.TileRows);

    /// <summary>Two pointers a term: its plane and its weights.</summary>
    public double** Terms(int count) => (double**)Reserve(ref terms, 2 * count);

    public Span<ulong> Masks(int count) => Buffers.Reserve(ref masks, count);

    public Span<double> Row(int length) => Buffers.Reserve(ref row, length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T* Reserve<T>(ref AlignedArray<T> buffer, int length)
        where T : unmanaged
    {
        if (buffer.Length <= length)
            Buffers.Reserve(ref buffer, length);
        return buffer.Pointer;
    }
}

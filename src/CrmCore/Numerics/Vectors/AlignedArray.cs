using System.Runtime.CompilerServices;

namespace CrmCore.Numerics;

/// <summary>Zeroed, pinned storage that starts on a cache line, so that no vector load straddles two.</summary>
internal readonly unsafe struct AlignedArray<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    /// <summary>
    /// Unused bytes at each end. Without them, small arrays that different threads write share cache lines, and each
    /// thread can run at half its speed.
    /// </summary>
    private const int Margin = 512;

    private readonly T[] storage;
    private readonly int offset;

    /// <param name="length">The number of items.</param>
    /// <param name="isScratch">False for data that threads only read, which needs no margin.</param>
    public AlignedArray(int length, bool isScratch = true)
    {
        int margin = Math.Min((isScratch ? Margin : CacheLine) / sizeof(T), (Array.MaxLength - length) / 2);
        storage = GC.AllocateArray<T>(checked(length + 2 * margin), pinned: true);
        var address = (nuint)Unsafe.AsPointer(ref storage[margin]);
        offset = margin - (int)(address % CacheLine) / sizeof(T);
        Length = length;
    }

    public int Length { get; }

    public Span<T> Span => storage.AsSpan(offset, Length);

    /// <summary>For kernels only; valid while this array is reachable.</summary>
    public T* Pointer => (T*)Unsafe.AsPointer(ref storage[offset]);
}

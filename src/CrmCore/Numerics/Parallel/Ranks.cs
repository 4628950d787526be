using System.Numerics.Tensors;

namespace CrmCore.Numerics;

/// <summary>
/// The processes that share one chain's rows; this base class is a process on its own. Rows meet only here. Sums are
/// of integers, so how the rows are divided cannot change them. Every rank must make the same calls in the same order.
/// </summary>
internal class Ranks
{
    public static Ranks Alone { get; } = new();

    public virtual int Index => 0;

    public virtual int Count => 1;

    /// <summary>The root shows progress, writes files and holds the results.</summary>
    public bool IsRoot => Index == 0;

    /// <summary>Replaces each value with its wrapping sum over the ranks.</summary>
    public virtual void Sum(Span<long> values)
    {
    }

    /// <inheritdoc cref="Sum(Span{long})"/>
    public virtual void Sum(Span<int> values)
    {
    }

    /// <summary>Replaces each value with its maximum over the ranks.</summary>
    public virtual void Max(Span<long> values)
    {
    }

    /// <summary>On the root, every rank's values joined in rank order; elsewhere none.</summary>
    public virtual T[] Gather<T>(ReadOnlySpan<T> values)
        where T : unmanaged => values.ToArray();

    public long Sum(long value)
    {
        Sum(new Span<long>(ref value));
        return value;
    }

    /// <summary>
    /// When each rank has a number of items: how many the ranks before this one have, and all together.
    /// </summary>
    public (long Before, long Total) Place(long count)
    {
        Span<long> counts = stackalloc long[Count];
        counts[Index] = count;
        Sum(counts);
        return (TensorPrimitives.Sum<long>(counts[..Index]), TensorPrimitives.Sum<long>(counts));
    }

    public long Max(long value)
    {
        Max(new Span<long>(ref value));
        return value;
    }
}

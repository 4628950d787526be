using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Topics;

/// <summary>For each of several rows, how often each positive count occurs.</summary>
/// <param name="bins">Counts below this are binned. Larger ones are few, and are listed.</param>
internal sealed class CountHistogram(int bins)
{
    private readonly List<long> large = [];
    private int[] binned = [], starts = [0];
    private long[] shared = [];
    private Repeated[] entries = [];

    public int Rows { get; private set; }

    /// <summary>A row's counts in ascending order, as of the last <see cref="Finish"/>.</summary>
    public ReadOnlySpan<Repeated> this[int row] => row < Rows ? entries.AsSpan(starts[row]..starts[row + 1]) : [];

    public void Clear(int rows)
    {
        Buffers.Reserve(ref binned, (Rows = rows) * bins).Clear();
        large.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int count)
    {
        if (count < bins)
            binned[row * bins + count]++;
        else
            large.Add((long)row << 32 | (uint)count);
    }

    public void Add(CountHistogram other)
    {
        Span<int> mine = binned.AsSpan(0, Rows * bins);
        TensorPrimitives.Add(mine, other.binned.AsSpan(0, mine.Length), mine);
        large.AddRange(other.large);
    }

    /// <summary>Joins the ranks' histograms, and makes the rows readable.</summary>
    public void Finish(Ranks ranks)
    {
        ranks.Sum(binned.AsSpan(0, Rows * bins));
        Span<long> listed = ranks.Count == 1 ? CollectionsMarshal.AsSpan(large) : ShareLarge(ranks);
        listed.Sort();
        Buffers.Reserve(ref starts, Rows + 1);
        int length = 0, next = 0;
        for (int row = 0; row < Rows; starts[++row] = length)
        {
            Span<Repeated> room = Buffers.Reserve(ref entries, length + bins + listed.Length - next);
            ReadOnlySpan<int> times = binned.AsSpan(row * bins, bins);
            for (int count = 1, last = times.LastIndexOfAnyExcept(0); count <= last; count++)
            {
                room[length] = new Repeated(count, times[count]);
                length += times[count] > 0 ? 1 : 0;
            }
            for (; next < listed.Length && listed[next] >> 32 == row; next++)
            {
                bool again = next > 0 && listed[next] == listed[next - 1];
                length -= again ? 1 : 0;
                room[length] = new Repeated((int)listed[next], again ? room[length].Times + 1 : 1);
                length++;
            }
        }
    }

    /// <summary>Every rank's list, each in its own stretch of a sum.</summary>
    private Span<long> ShareLarge(Ranks ranks)
    {
        (long before, long total) = ranks.Place(large.Count);
        Span<long> all = Buffers.Reserve(ref shared, (int)total);
        all.Clear();
        large.CopyTo(all[(int)before..]);
        ranks.Sum(all);
        return all;
    }
}

using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>Every row's count on one atom, with summaries that are current after <see cref="Tally"/>.</summary>
internal sealed class CountColumn(int rows)
{
    private readonly List<(int Count, int Rows)> histogram = [];
    private int[] users = [];

    public int[] Counts { get; } = new int[rows];

    /// <summary>The rows with a positive count, in order.</summary>
    public ReadOnlySpan<int> Users => users.AsSpan(0, UserCount);

    public int UserCount { get; private set; }

    public long Total { get; private set; }

    public bool IsActive => UserCount > 0;

    /// <summary>How many rows have each positive count.</summary>
    public ReadOnlySpan<(int Count, int Rows)> Histogram => CollectionsMarshal.AsSpan(histogram);

    public void Tally()
    {
        histogram.Clear();
        int ones = Counts.AsSpan().Count(1);
        (UserCount, Total) = (Counts.Length - Counts.AsSpan().Count(0), 0);
        Span<int> found = Buffers.Reserve(ref users, UserCount + 1);
        int[] counts = Counts;
        for (int row = 0, next = 0, last = UserCount; next < last; row++)
        {
            found[next] = row;
            next += -counts[row] >>> 31;
        }
        if (ones > 0 && ones == UserCount)
        {
            histogram.Add((1, ones));
            Total = ones;
            return;
        }
        foreach (int row in Users)
        {
            int count = Counts[row], bin = 0;
            while (bin < histogram.Count && histogram[bin].Count != count)
                bin++;
            if (bin == histogram.Count)
                histogram.Add((count, 0));
            CollectionsMarshal.AsSpan(histogram)[bin].Rows++;
            Total += count;
        }
    }

    public void Set(int row, int count)
    {
        Counts[row] = count;
        Tally();
    }

    /// <summary>Gives an unused atom one count, without a pass over the rows.</summary>
    public void BecomeSingleton(int row)
    {
        (Counts[row], UserCount, Total) = (1, 1, 1);
        Buffers.Reserve(ref users, 1)[0] = row;
        histogram.Add((1, 1));
    }

    /// <summary>Undoes <see cref="BecomeSingleton"/>.</summary>
    public void ClearSingleton()
    {
        (Counts[users[0]], UserCount, Total) = (0, 0, 0);
        histogram.Clear();
    }

    public void Clear()
    {
        Counts.AsSpan().Clear();
        Tally();
    }

    public void CopyFrom(CountColumn other)
    {
        other.Counts.CopyTo(Counts, 0);
        other.Users.CopyTo(Buffers.Reserve(ref users, other.UserCount));
        (UserCount, Total) = (other.UserCount, other.Total);
        histogram.Clear();
        histogram.AddRange(other.Histogram);
    }
}

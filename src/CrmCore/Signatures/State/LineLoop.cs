using System.Runtime.InteropServices;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Divides the rows or columns of a step among ranks, and each rank's among its workers. One worker computes the whole
/// of a line from its own random stream, so how they are divided cannot change a draw.
/// </summary>
internal sealed class LineLoop
{
    /// <summary>Neighbours write to the same cache lines, so a worker takes this many at a time.</summary>
    private const int Stretch = 16;

    private readonly Ranks ranks;
    private readonly Action<int, int> runStretch;
    private Action<int, int>? body;
    private Share share;
    private int stretch;

    public LineLoop(Workers workers, Ranks ranks)
    {
        (Workers, this.ranks) = (workers, ranks);
        runStretch = RunStretch;
    }

    public Workers Workers { get; }

    /// <summary>Calls the action with each of this rank's lines and the index of the worker that runs it.</summary>
    public void For(int lines, Action<int, int> action, int together = Stretch)
    {
        (share, body, stretch) = (Share.Of(lines, ranks.Index, ranks.Count), action, together);
        Workers.For((share.Count + stretch - 1) / stretch, runStretch);
    }

    /// <summary>Gives every rank the values, <paramref name="width"/> to a line, that the last loop wrote.</summary>
    public void Join(Span<double> values, int width = 1)
    {
        if (ranks.Count == 1)
            return;
        values[..Math.Min(share.First * width, values.Length)].Clear();
        values[Math.Min(share.End * width, values.Length)..].Clear();
        ranks.Sum(MemoryMarshal.Cast<double, long>(values));
    }

    private void RunStretch(int index, int worker)
    {
        int first = share.First + index * stretch;
        for (int line = first; line < Math.Min(first + stretch, share.End); line++)
            body!(line, worker);
    }
}

namespace CrmCore.Numerics;

/// <summary>The consecutive rows or documents that this process holds, out of <paramref name="Total"/>.</summary>
internal readonly record struct Share(int First, int Count, int Total)
{
    public int End => First + Count;

    public static Share Whole(int total) => new(0, total, total);

    /// <summary>One of <paramref name="parts"/> near-equal shares; some are empty when parts outnumber rows.</summary>
    public static Share Of(int total, int part, int parts)
    {
        int Start(int index) => (int)((long)total * index / parts);
        return new Share(Start(part), Start(part + 1) - Start(part), total);
    }

    public bool Contains(int row) => row >= First && row < End;
}

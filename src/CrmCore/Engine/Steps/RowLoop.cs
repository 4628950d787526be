using CrmCore.Numerics;

namespace CrmCore.Engine;

/// <summary>Work on one item of a loop over rows, with a worker's own density. The results are summed.</summary>
internal delegate double RowWork<TRow>(int item, ref TRow density, int worker);

/// <summary>A parallel sum over rows. Its blocks are fixed, so the number of threads cannot change it.</summary>
internal sealed class RowLoop<TRow>
    where TRow : struct, IRowDensity
{
    private const int BlockRows = 64;

    private readonly TRow[] densities;
    private readonly Action<int, int> runBlock;
    private RowWork<TRow>? work;
    private double[] sums = [];
    private int items;

    public RowLoop(Workers workers, Func<TRow> newRow)
    {
        Workers = workers;
        densities = [.. Enumerable.Range(0, workers.Count).Select(_ => newRow())];
        runBlock = RunBlock;
    }

    public Workers Workers { get; }

    /// <summary>A density for serial work between loops.</summary>
    public ref TRow Density => ref densities[0];

    public double Sum(int count, RowWork<TRow> each)
    {
        (items, work) = (count, each);
        Span<double> blocks = Buffers.Reserve(ref sums, (count + BlockRows - 1) / BlockRows);
        Workers.For(blocks.Length, runBlock);
        double total = 0;
        foreach (double sum in blocks)
            total += sum;
        return total;
    }

    private void RunBlock(int block, int worker)
    {
        // A local copy keeps the workers' writes off each other's cache lines.
        TRow density = densities[worker];
        double sum = 0;
        for (int item = block * BlockRows, end = Math.Min(items, item + BlockRows); item < end; item++)
            sum += work!(item, ref density, worker);
        (densities[worker], sums[block]) = (density, sum);
    }
}

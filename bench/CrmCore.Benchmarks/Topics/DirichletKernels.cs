using BenchmarkDotNet.Attributes;
using CrmCore.Numerics;
using CrmCore.Topics;

namespace CrmCore.Benchmarks.Topics;

/// <summary>The Dirichlet draw of the topics, for each cell of the table. One cell in twenty has a count.</summary>
public class DirichletKernels
{
    private const int Words = 32 * TopicTable.BandWords, Slots = 192, Cells = Words * Slots;

    private readonly TopicTable table = new(Words);
    private readonly KernelSet narrow = KernelSet.For(128), middle = KernelSet.For(256), wide = KernelSet.For(512);
    private readonly int[] dense = new int[TopicTable.BandWords * Slots];
    private readonly WordCount[] sparse;

    public DirichletKernels()
    {
        table.Resize(Slots);
        for (int cell = 0; cell < dense.Length; cell += 20)
            dense[cell] = 1 + cell % 7;
        sparse =
        [
            .. dense.Select((count, cell) => new WordCount((ushort)(cell / Slots), (ushort)(cell % Slots), count))
                .Where(cell => cell.Count > 0),
        ];
    }

    [Params(0.01, 0.1)]
    public double WordPrior { get; set; }

    [Benchmark(Baseline = true, OperationsPerInvoke = Cells)]
    public void Scalar()
    {
        RandomSource random = new StreamKey(1).Stream();
        for (int cell = 0; cell < Cells; cell++)
            table[cell / Slots, cell % Slots] = (float)random.NextGamma(dense[cell % dense.Length] + WordPrior);
    }

    [Benchmark(OperationsPerInvoke = Cells)]
    public void Bits128() => Vector(narrow);

    [Benchmark(OperationsPerInvoke = Cells)]
    public void Bits256() => Vector(middle);

    [Benchmark(OperationsPerInvoke = Cells)]
    public void Bits512() => Vector(wide);

    private void Vector(KernelSet kernels)
    {
        for (int band = 0; band < table.Bands; band++)
            kernels.Table.Draw(table, band, sparse, WordPrior, new StreamKey(1));
    }
}

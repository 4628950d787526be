namespace CrmCore.Cli.Output;

/// <summary>Writes a table of any size in little memory, with its rows formatted in parallel.</summary>
internal sealed class CsvFile(OutputFolder folder, int? threads, CancellationToken cancellation)
{
    private const int CellsInBlock = 20_000;

    public static void WriteHeader(Stream stream, bool hasLabels, IEnumerable<string> names)
    {
        var line = new CsvLines();
        foreach (string name in hasLabels ? names.Prepend("id") : names)
            line.AddText(name);
        line.EndLine();
        line.MoveTo(stream);
    }

    /// <summary>Has <paramref name="addCells"/> called for each row, from several threads.</summary>
    public void Write(
        string name, IReadOnlyList<string> header, int rows, IReadOnlyList<string>? labels,
        Action<int, CsvLines> addCells)
    {
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = Math.Min(threads ?? int.MaxValue, Environment.ProcessorCount),
            CancellationToken = cancellation,
        };
        int blockRows = Math.Max(1, CellsInBlock / (header.Count + 1));
        CsvLines[] blocks = [.. Enumerable.Range(0, 4 * parallel.MaxDegreeOfParallelism).Select(_ => new CsvLines())];
        void Format(CsvLines block, long first)
        {
            for (long row = first; row < Math.Min(first + blockRows, rows); row++)
            {
                block.AddText(labels?[(int)row]);
                addCells((int)row, block);
                block.EndLine();
            }
        }

        folder.Write(name, stream =>
        {
            WriteHeader(stream, labels is not null, header);
            for (long start = 0; start < rows; start += (long)blockRows * blocks.Length)
            {
                Parallel.For(0, blocks.Length, parallel, index =>
                    Format(blocks[index], start + (long)index * blockRows));
                foreach (CsvLines block in blocks)
                    block.MoveTo(stream);
            }
        });
    }

    public void Write(
        string name, IReadOnlyList<string> header, int rows, IReadOnlyList<string>? labels,
        Func<int, double[]> rowAt) =>
        Write(name, header, rows, labels, (row, line) => line.AddAll(rowAt(row)));

    public void Write<T>(string name, IReadOnlyList<string> header, T[,] cells)
        where T : IUtf8SpanFormattable =>
        Write(name, header, cells.GetLength(0), null, (row, line) =>
        {
            for (int column = 0; column < header.Count; column++)
                line.Add(cells[row, column]);
        });
}

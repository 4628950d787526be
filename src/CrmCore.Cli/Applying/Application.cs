using System.Text.Json.Nodes;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Report;

namespace CrmCore.Cli.Applying;

/// <summary>Streams new data through a model in batches, so that memory does not grow with the data.</summary>
internal sealed class Application(Session session, NewData input, int threads)
{
    private const int CellsInBatch = 100_000, MostItemsInBatch = 2000;

    /// <param name="destination">The output folder.</param>
    /// <param name="reads">The files that are read.</param>
    /// <param name="doubts">Warnings about the model.</param>
    public void Run(Destination destination, string[] reads, string[] doubts)
    {
        string[] tables = [.. input.Outputs.Select(output => output.Name)];
        using var folder = new OutputFolder(destination, [.. tables, FileNames.Summary], reads);
        folder.Claim();
        List<PendingFile> files = [];
        long items;
        try
        {
            foreach ((string name, IReadOnlyList<string> header) in input.Outputs)
            {
                files.Add(folder.Begin(name));
                CsvFile.WriteHeader(files[^1].Stream, input.HasLabels, header);
            }
            items = Stream(files);
            folder.Commit(removeEarlierResults: true);
            files.ForEach(file => file.Finish());
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }

        string[] warnings = [.. doubts, .. input.Warnings];
        var summary = new JsonObject { ["version"] = Platform.Version, ["warnings"] = Json.Array(warnings) };
        input.AddCounts(summary);
        summary["reading"] = ReadingNote.Announce(session, input.Source.Path, input.Source.How);
        summary["files"] = Json.Array(folder.Names);
        Json.Write(folder, FileNames.Summary, summary);
        session.Warn(warnings);
        string paths = string.Join(", ", tables.Select(name => folder[name]));
        session.Terminal.Result($"Wrote {Words.Count(items, input.Noun)} to {paths}.");
    }

    private long Stream(List<PendingFile> files)
    {
        var parallel =
            new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = session.Cancellation };
        int width = input.Outputs.Sum(output => output.Header.Count);
        var lines = new CsvLines();
        var log = new ProgressLog(session.Terminal);
        long items = 0;
        for (List<NewItem> batch; (batch = session.Abandonable(() => ReadBatch(width))).Count > 0; items += batch.Count)
        {
            log.Offer($"{Words.Count(items, input.Noun)} done");
            var results = new double[batch.Count][][];
            Parallel.For(0, batch.Count, parallel, item => results[item] = batch[item].Infer());
            for (int file = 0; file < files.Count; file++)
            {
                for (int item = 0; item < batch.Count; item++)
                {
                    lines.AddText(batch[item].Label);
                    lines.AddAll(results[item][file]);
                    lines.EndLine();
                }
                lines.MoveTo(files[file].Stream);
            }
        }
        return items;
    }

    private List<NewItem> ReadBatch(int width)
    {
        List<NewItem> batch = [];
        bool HasRoom(long cells) => batch.Count < threads || (cells < CellsInBatch && batch.Count < MostItemsInBatch);
        for (long cells = 0; HasRoom(cells) && input.Read() is { } item; cells += item.Size + width)
            batch.Add(item);
        return batch;
    }
}

using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using CrmCore.Testing;

namespace CrmCore.Cli.Tests.Reading;

/// <summary>Compares the runs on a file and on its clean twin: twelve documents, their counts, or a table.</summary>
public abstract class ReadingTest : ToolTest
{
    protected const string TextTwin = "topics ~/twin.txt";
    protected const string CountTwin = "topics ~/twin.ldac --vocab ~/twin.vocab";
    protected const string TableTwin = "features ~/twin.csv";

    protected ReadingTest()
    {
        foreach (string twin in Directory.GetFiles(Fixtures, "twin*"))
            File.Copy(twin, At(Path.GetFileName(twin)));
    }

    protected static string Fixtures { get; } = Path.Combine(Repository.Root, "tests", "CrmCore.IO.Tests", "Fixtures");

    protected static string[] Texts { get; } = File.ReadAllLines(Path.Combine(Fixtures, "twin.txt"));

    protected static string[] Terms { get; } = File.ReadAllLines(Path.Combine(Fixtures, "twin.vocab"));

    protected static string[] Labels { get; } = [.. Texts.Select((_, row) => $"doc{row + 1:00}")];

    /// <summary>The table with its header: id, height, width, mass, watered.</summary>
    protected static string[][] Cells { get; } =
        [.. File.ReadAllLines(Path.Combine(Fixtures, "twin.csv")).Select(line => line.Split(','))];

    protected static IEnumerable<(int Row, int Term, int Count)> Entries =>
        from row in Enumerable.Range(0, Texts.Length)
        from term in Enumerable.Range(0, Terms.Length)
        where Count(row, term) > 0
        select (row, term, Count(row, term));

    protected static int Count(int row, int term) => Texts[row].Split(' ').Count(word => word == Terms[term]);

    protected static string CountsOf(int row, char separator = ',') =>
        string.Join(separator, Terms.Select((_, term) => Count(row, term)));

    protected static IEnumerable<string> EachText(Func<string, string, int, string> line) =>
        Texts.Select((text, row) => line(Labels[row], text, row));

    /// <summary>A header, then a line made from each row of the table and its number.</summary>
    protected static string[] EachRow(string header, Func<string[], int, string> line) =>
        [header, .. Cells.Skip(1).Select(line)];

    protected static byte[] Gzip(IEnumerable<string> lines, CompressionLevel level = CompressionLevel.Fastest)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, level))
            gzip.Write(Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n"))));
        return packed.ToArray();
    }

    protected void Bring(string fixture, string name = "data") =>
        File.Copy(Path.Combine(Fixtures, fixture), At(name), overwrite: true);

    protected Outcome Fit(string command, string folder = "run") =>
        Run($"{command} --out ~/{folder} --force --seed 1 --chains 1 --warmup 4 --draws 4 --threads 1");

    /// <summary>Asserts that two commands give the same draws, and returns what the first said.</summary>
    protected string AssertSame(string command, string twin, IEnumerable<string>? labels = null)
    {
        string said = Fit(command).Succeeded().Error;
        Fit(twin, "twin").Succeeded();
        Assert.Equal(Text("twin/draws.csv"), Text("run/draws.csv"));
        Assert.Equal(Shape("twin"), Shape());
        if (labels is not null)
        {
            string rows = command.StartsWith("topics", StringComparison.Ordinal) ? "documents" : "fitted";
            Assert.Equal(labels.Prepend("id"), Lines($"run/{rows}.csv").Select(line => line.Split(',')[0]));
        }
        return said;
    }

    /// <summary>The same draws, and the same words in the same order.</summary>
    protected string AssertSameTopics(string command, string twin, IEnumerable<string>? labels = null)
    {
        string said = AssertSame(command, twin, labels);
        Assert.Equal(Text("twin/topics.csv"), Text("run/topics.csv"));
        return said;
    }

    /// <summary>The rows, the columns and the total, as the summary has them.</summary>
    protected (int, int, int?) Shape(string folder = "run")
    {
        JsonNode reading = Summary(folder)["reading"]!;
        return ((int)reading["rows"]!, (int)reading["columns"]!, (int?)reading["total"]);
    }
}

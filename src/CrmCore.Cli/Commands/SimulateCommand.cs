using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using CrmCore.Cli.Examples;
using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Report;

namespace CrmCore.Cli.Commands;

internal static class SimulateCommand
{
    private const string Data = "data.csv";
    private const string TrueFeatures = "true-features.csv", TrueAssignments = "true-assignments.csv";
    private const string Counts = "corpus.ldac", Text = "corpus.txt", Vocabulary = "vocab.txt";
    private const string TrueTopics = "true-topics.csv", TrueDocuments = "true-documents.csv";
    private const string Truth = SimulationFlags.Truth;

    public static Command Create(Session session)
    {
        var command = new Command("simulate", "Write synthetic data with its truth.");
        foreach (ModelTool tool in ModelTools.All)
            command.Add(tool.Simulate(session));
        return command;
    }

    public static Command Features(Session session)
    {
        var command = new Command("features", "A table from the feature model; by default the paper's setting.");
        var common = new SimulationFlags(command, session);
        var rows = command.Whole<int>("--rows", "Default: 10000.");
        var columns = command.Whole<int>("--columns", "Default: 20.");
        var shapes = command.Switch("--shapes", "Instead, 6x6 pictures of five shapes; takes --rows and --noise-sd.");
        var modelFlags = new FeatureModelFlags(command, ("1", "0.2", "0.5"));

        command.SetAction(given =>
        {
            FeatureModel model = modelFlags.Read(given);
            model.Check();
            bool pictures = given.GetValue(shapes);
            bool isPlain = given.GetValue(columns) is null && model with { NoiseSd = null } == new FeatureModel();
            if (pictures && !isPlain)
                throw new ArgumentException("--shapes has its own features, so it takes only --rows and --noise-sd.");
            int count = given.GetValue(rows) ?? 10_000;
            common.Run(
                given,
                [Data, TrueFeatures, TrueAssignments, Truth],
                seed => pictures
                    ? Shapes.Draw(count, model.NoiseSd ?? 0.2, seed)
                    : model.Simulate(count, given.GetValue(columns) ?? 20, seed),
                (simulation, _, csv, truth) =>
                {
                    if (!pictures)
                        FeatureView.Describe(model, truth);
                    return Write(simulation, csv, truth);
                });
        });
        return command;
    }

    public static Command Topics(Session session)
    {
        var command = new Command("topics", "A corpus from known topics.");
        var common = new SimulationFlags(command, session);
        var documents = command.Whole<int>("--documents", "Default: 500.");
        var length = command.Whole<int>("--length", "Tokens in a document. Default: 100.");
        var words = command.Whole<int>("--words", "The size of the vocabulary. Default: 1000.");
        var topics = command.Whole<int>("--topics", "Default: 10.");
        var themes = command.Switch(
            "--themes", "Instead, English words on six themes; takes --documents and --length.");

        command.SetAction(given =>
        {
            bool english = given.GetValue(themes);
            if (english && (given.GetValue(words) ?? given.GetValue(topics)) is not null)
                throw new ArgumentException("--themes has its own words and topics, so it takes neither flag.");
            (int count, int tokens) = (given.GetValue(documents) ?? 500, given.GetValue(length) ?? 100);
            common.Run(
                given,
                [Counts, Vocabulary, Text, TrueTopics, TrueDocuments, Truth],
                seed => english
                    ? Themes.Draw(count, tokens, seed)
                    : TopicModel.Simulate(
                        count, tokens, given.GetValue(words) ?? 1000, given.GetValue(topics) ?? 10, seed),
                Write);
        });
        return command;
    }

    private static string Write(FeatureSimulation simulation, CsvFile csv, JsonObject truth)
    {
        Table table = simulation.Table;
        int features = simulation.Features.GetLength(0);
        IReadOnlyList<string> columns = table.ColumnNames ?? Words.Numbered("column", table.Columns);
        csv.Write(Data, columns, table.Rows, null, (row, line) =>
        {
            for (int column = 0; column < table.Columns; column++)
                line.Add(table[row, column]);
        });
        csv.Write(TrueFeatures, columns, simulation.Features);
        csv.Write(TrueAssignments, Words.Numbered("feature", features), simulation.Assignments);
        (truth["rows"], truth["columns"], truth["features"]) = (table.Rows, table.Columns, features);
        return $"{Words.Shape(table.Rows, table.Columns)} with {Words.Count(features, "feature")}";
    }

    private static string Write(TopicSimulation simulation, OutputFolder folder, CsvFile csv, JsonObject truth)
    {
        Corpus corpus = simulation.Corpus;
        IReadOnlyList<string> vocabulary = corpus.Vocabulary!;
        int topics = simulation.Topics.GetLength(0);
        IEnumerable<int[]> documents =
            Enumerable.Range(0, corpus.Documents).Select(document => corpus[document].ToArray());
        WriteLines(folder, Counts, documents.Select(words =>
        {
            string[] pairs = [.. words.Order().CountBy(word => word).Select(pair => $"{pair.Key}:{pair.Value}")];
            return $"{pairs.Length} {string.Join(' ', pairs)}";
        }));
        WriteLines(folder, Text, documents.Select(words => string.Join(' ', words.Select(word => vocabulary[word]))));
        WriteLines(folder, Vocabulary, vocabulary);
        csv.Write(TrueTopics, vocabulary, simulation.Topics);
        csv.Write(TrueDocuments, Words.Numbered("topic", topics), simulation.Documents);
        (truth["documents"], truth["tokens"], truth["topics"]) = (corpus.Documents, corpus.Tokens, topics);
        return $"{Words.Count(corpus.Documents, "document")} on {Words.Count(topics, "topic")}";
    }

    private static void WriteLines(OutputFolder folder, string name, IEnumerable<string> lines) =>
        folder.Write(name, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
            foreach (string line in lines)
                writer.Write($"{line}\n");
        });
}

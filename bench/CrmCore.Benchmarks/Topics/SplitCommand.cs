using CrmCore.IO;

namespace CrmCore.Benchmarks.Topics;

internal static class SplitCommand
{
    private const double Training = 0.7;

    [Command("topic-split", "Makes a corpus for the topic benchmarks: NAME DOCWORD VOCABULARY [least count of a word]")]
    public static void Run(string[] arguments)
    {
        if (arguments.Length is not (3 or 4))
        {
            Console.Error.WriteLine("Usage: topic-split NAME DOCWORD VOCABULARY [least count of a word]");
            Environment.Exit(2);
        }
        Corpus corpus = CorpusReader.ReadAll(arguments[1], new CorpusReadOptions { Vocabulary = arguments[2] }).Corpus;
        int least = arguments.Length > 3 ? int.Parse(arguments[3], null) : 1;
        int[] kept = [.. corpus.WordIds.CountBy(word => word).Where(word => word.Value >= least)
            .Select(word => word.Key).Order()];

        var random = new Random(1);
        (List<int[]> training, List<int[]> test) = ([], []);
        for (int document = 0; document < corpus.Documents; document++)
        {
            int[] words =
                [.. corpus[document].ToArray().Select(word => Array.BinarySearch(kept, word)).Where(word => word >= 0)];
            random.Shuffle(words);
            int cut = (int)Math.Round(Training * words.Length);
            training.Add(words[..cut]);
            test.Add(words[cut..]);
        }
        string folder = Path.Combine(SharedData.Folder, arguments[0]);
        Write(folder, training, test, kept.Select(word => corpus.Vocabulary![word]));
        Console.WriteLine($"{folder}: {kept.Length} words, {training.Sum(words => words.Length)} tokens to train on");
    }

    /// <summary>Writes the files that <see cref="SplitCorpus"/> and the peers read.</summary>
    public static void Write(
        string folder, IEnumerable<int[]> training, IEnumerable<int[]> test, IEnumerable<string> vocabulary)
    {
        static string Line(int[] words) => string.Join(
            ' ',
            words.Order().CountBy(word => word).Select(pair => $"{pair.Key}:{pair.Value}")
                .Prepend($"{words.Distinct().Count()}"));
        Directory.CreateDirectory(folder);
        File.WriteAllLines(Path.Combine(folder, "train.ldac"), training.Select(Line));
        File.WriteAllLines(Path.Combine(folder, "test.ldac"), test.Select(Line));
        File.WriteAllLines(Path.Combine(folder, "vocab.txt"), vocabulary);
    }
}

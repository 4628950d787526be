using System.Runtime.InteropServices;
using CrmCore.IO;
using static System.FormattableString;

namespace CrmCore.Native;

/// <summary>The exports that make mixed tables, counts and raw texts. <c>crmcore.h</c> documents them.</summary>
internal static unsafe class InputExports
{
    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_mixed_table_create")]
    public static Status CreateMixedTable(ulong table, int* levelCounts, int* ordered, byte** levels, ulong* mixed) =>
        Boundary.Make(mixed, () =>
        {
            MixedColumn[] columns = [.. MixedTable.From(Handles.Table(table)).Columns];
            Pointers.Need(levelCounts, "numbers of levels");
            for (long column = 0, first = 0; column < columns.Length; first += levelCounts[column++])
            {
                if (levelCounts[column] < 0)
                    throw new ArgumentException($"Column {column + 1} has a negative number of levels.");
                if (levelCounts[column] == 0)
                    continue;
                Pointers.Need(levels, "levels");
                string[] texts = Pointers.OptionalTexts(levels + first, levelCounts[column], "level")!;
                columns[column] = WithLevels(columns[column], texts, ordered is not null && ordered[column] != 0);
            }
            return new Resource<MixedTable>("a mixed table", new MixedTable(columns));
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_counts_create")]
    public static Status CreateCounts(
        long* starts, nuint rows, int* columnIds, double* counts, nuint columns, byte** names, ulong* matrix) =>
        Boundary.Make(matrix, () =>
        {
            int height = Pointers.Count(rows, "rows"), width = Pointers.Count(columns, "columns");
            Pointers.Need(starts, "rows' starts");
            var bounds = new int[height + 1];
            for (int row = 0; row <= height; row++)
            {
                bounds[row] = starts[row] >= (row == 0 ? 0 : starts[row - 1]) && starts[row] <= Array.MaxLength
                    ? (int)(starts[row] - starts[0])
                    : throw new ArgumentException($"Start {row + 1} is {starts[row]}, but starts must rise from 0.");
            }
            var whole = new int[bounds[^1]];
            if (whole.Length > 0)
                Pointers.Need(columnIds, "column ids");
            for (int row = 0, cell = 0; row < height; row++)
            {
                for (; cell < bounds[row + 1]; cell++)
                {
                    double count = counts is null ? 1 : counts[starts[0] + cell];
                    whole[cell] = count is >= 0 and <= int.MaxValue && double.IsInteger(count)
                        ? (int)count
                        : throw new ArgumentException(
                            Invariant($"Row {row + 1} has {count} in column {columnIds[starts[0] + cell] + 1L}, ")
                            + $"but counts must be whole numbers from 0 to {int.MaxValue}.");
                }
            }
            var ids = new ReadOnlySpan<int>(columnIds + starts[0], whole.Length);
            return new Resource<CountMatrix>(
                "a matrix of counts",
                CountMatrix.From(width, bounds, ids, whole, Pointers.OptionalTexts(names, width, "column name")));
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_texts_create")]
    public static Status CreateTexts(byte** texts, nuint count, byte** settings, ulong fit, ulong* corpus) =>
        Boundary.Make(corpus, () =>
        {
            Pointers.Need(texts, "texts");
            var given = new Settings(settings);
            var options = new CorpusReadOptions
            {
                MinCount = given.Whole("min_count"),
                StopWords = given.Text("stop_words"),
                Language = given.Text("language") ?? (fit == 0 ? null : TextLanguage.Of(Handles.TopicFit(fit))),
            };
            given.RefuseOthers();
            IReadOnlyList<string>? vocabulary = fit == 0 ? null : Handles.TopicFit(fit).Vocabulary
                ?? throw new ArgumentException("The fit has no vocabulary, so it takes only counts in its columns.");
            string[] listed = Pointers.OptionalTexts(texts, Pointers.Count(count, "texts"), "text")!;
            CorpusData read = Read(listed, options, vocabulary);
            Corpus made = read.Corpus;
            IEnumerable<int> documents = Enumerable.Range(0, made.Documents);
            return new Resource<Corpus>("a corpus", made)
            {
                Numbers =
                {
                    ["document_lengths"] = () => Matrix.Of(documents.Select(at => made[at].Length).ToArray()),
                    ["tokens"] = () => Matrix.Of(documents.SelectMany(document => made[document].ToArray()).ToArray()),
                },
                Texts =
                {
                    ["names"] = () => made.Vocabulary!,
                    ["warnings"] = () => read.Warnings.Select(WithoutFlags),
                    [TextLanguage.Field] = () => read.Reading.Language is { } language ? [language] : [],
                },
            };
        });

    private static CorpusData Read(string[] texts, CorpusReadOptions options, IReadOnlyList<string>? vocabulary)
    {
        try
        {
            return CorpusReader.FromTexts(texts, options, vocabulary);
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            throw new ArgumentException(WithoutFlags(error.Message), error);
        }
    }

    /// <summary>The reader names its options as the command line does.</summary>
    private static string WithoutFlags(string message) => message
        .Replace("--stop-words none", "stop_words=\"none\"", StringComparison.Ordinal)
        .Replace("--stop-words", "stop_words", StringComparison.Ordinal)
        .Replace("--min-count", "min_count", StringComparison.Ordinal)
        .Replace("--language", "language", StringComparison.Ordinal);

    /// <summary>Unordered levels are sorted as a file's are, so that their order changes no draw.</summary>
    private static MixedColumn WithLevels(MixedColumn column, string[] levels, bool ordered)
    {
        int[] indices = [.. column.Values.ToArray().Select((value, row) => double.IsNaN(value) ? -1
            : value >= 0 && value < levels.Length && double.IsInteger(value) ? (int)value
            : throw new ArgumentException(
                Invariant($"Row {row + 1} of column '{column.Name}' is {value}, which is not the index of a level.")))];
        return ordered
            ? MixedColumn.FromLevels(column.Name, indices, levels, isOrdered: true)
            : MixedColumn.FromTexts(column.Name, indices.Select(index => index < 0 ? null : levels[index]));
    }
}

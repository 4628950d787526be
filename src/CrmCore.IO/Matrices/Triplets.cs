using System.Globalization;
using CrmCore.IO.Cells;
using CrmCore.IO.Corpora;
using CrmCore.IO.Tables;

namespace CrmCore.IO.Matrices;

/// <summary>Counts in long form: a document, a word and a count on each line. Repeated pairs are added.</summary>
internal static class Triplets
{
    public static SparseMatrix Read(TableLayout layout, LongForm form, MatrixRequest request, ReadLog log)
    {
        using CellRows rows = layout.Rows;
        if (layout.Options.Transpose == true)
            form = form with { Row = form.Variable, Variable = form.Row };
        (log.Format, log.Labels) = (form.Describe(layout), $"column {form.Row + 1}");
        if (form.Others.Length > 0)
            log.Notes.Add($"left out {Problem.List([.. form.Others.Select(column => layout.Names[column])])}");
        if (layout.Options.LongForm is null && !layout[form.Variable].HoldsText)
            log.Warnings.Add($"{rows.Name}: took each line for a row, a column and a count. If not, pass --long none.");
        layout.Parser.LearnMark(layout.Body.Select(line => line[form.Value]), rows);

        var body = new BodyRows(layout, log);
        var entries = new EntryList(rows.Name, request.CountsOnly);
        Keys documents = new(), words = new();
        long lines = 0;
        if (OpensWithSizes(layout) && body.Read())
            log.Drop(body.Place, "skipped the line of sizes", "If it holds a count, put a header above it.");
        for (; body.Read(); lines++)
        {
            string? cause = body[form.Row].IsEmpty || body[form.Variable].IsEmpty ? "the row or the column has no name."
                : layout.Parser.Parse(body[form.Value], out double count) ??
                    entries.Add(documents.Add(body[form.Row]), words.Add(body[form.Variable]), count);
            if (cause is not null)
                throw Problem.In(body.Place, cause);
            Limits.CheckMemory(rows.Name, 100.0 * (documents.Count + words.Count));
        }
        body.WarnAtEnd();

        bool complete = lines == (long)documents.Count * words.Count;
        (string[] labels, int[] places) = documents.Ordered(complete);
        (string[] names, int[] ids) = words.Ordered(complete);
        if (request.Vocabulary is { } vocabulary && names.All(IsId))
            (names, ids) = IntoVocabulary(ids.Select(id => names[id]), layout, vocabulary, log);
        entries.Renumber(row => places[row], word => ids[word]);
        return entries.Build(labels.Length, names.Length, turn: false) with { RowLabels = labels, ColumnNames = names };
    }

    private static bool IsId(string key) => key.Length < 10 && key.All(char.IsAsciiDigit);

    /// <summary>Matrix Market without its banner opens with the numbers of rows, columns and entries.</summary>
    private static bool OpensWithSizes(TableLayout layout)
    {
        if (layout is not { HasHeader: false, Width: 3, Body: [SampleRow top, SampleRow next, _, _, ..] body })
            return false;
        double Value(SampleRow line, int column) => layout.Parser.Value(line[column]);
        return Value(top, 0) > Value(next, 0) && Value(top, 2) >= body.Length - 1 && body.Skip(1).All(line =>
            Value(line, 0) <= Value(top, 0) && Value(line, 1) <= Value(top, 1));
    }

    private static (string[] Words, int[] Ids) IntoVocabulary(
        IEnumerable<string> keys, TableLayout layout, string[] words, ReadLog log)
    {
        int[] ids = [.. keys.Select(key => int.Parse(key, CultureInfo.InvariantCulture))];
        (int lowest, int highest) = (ids.DefaultIfEmpty().Min(), ids.DefaultIfEmpty().Max());
        int first = layout.Options.FirstId ?? Orientation.FirstId(lowest, highest, words, layout.Rows.Name, log);
        if (lowest < first || highest - first >= words.Length)
        {
            throw Problem.In(
                layout.Rows.Name,
                $"its word ids run from {lowest} to {highest}, but the vocabulary has {first} to " +
                $"{first + words.Length - 1}.");
        }
        words = VocabularyHeader.Strip(words, highest + 1 - first, layout.Rows.Name, log);
        return (words, [.. ids.Select(id => id - first)]);
    }

    /// <summary>Numbers the keys of one axis as they are met.</summary>
    private sealed class Keys
    {
        private readonly Dictionary<string, int> ids = [];
        private readonly List<string> met = [];
        private bool grouped = true;

        public int Count => met.Count;

        public int Add(ReadOnlySpan<char> key)
        {
            key = System.Text.Ascii.IsValid(key) ? key : NameLookup.Normalize(key.ToString());
            if (ids.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out int id))
            {
                grouped &= id == Count - 1;
                return id;
            }
            met.Add(key.ToString());
            return ids[met[^1]] = Count - 1;
        }

        /// <summary>
        /// The keys, and each one's place among them. The order of meeting is kept where the file chose it; where it
        /// is an accident of which cells are zero, the keys are sorted.
        /// </summary>
        public (string[] Keys, int[] Places) Ordered(bool complete)
        {
            bool numbers = met.All(IsId);
            string[] keys = complete || grouped ? [.. met]
                : [.. met.OrderBy(key => numbers ? key.Length : 0).ThenBy(key => key, StringComparer.Ordinal)];
            var places = new int[Count];
            for (int place = 0; place < Count; place++)
                places[ids[keys[place]]] = place;
            return (keys, places);
        }
    }
}

using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using static System.FormattableString;

namespace CrmCore.Native;

/// <summary>The exports that make data and read from any handle. <c>crmcore.h</c> documents them.</summary>
internal static unsafe class DataExports
{
    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_free")]
    public static Status Free(ulong handle) => Boundary.Run(handle, Handles.Free);

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_platform")]
    public static Status DescribePlatform(PlatformStruct* info) => Boundary.Run(() =>
    {
        nuint size = Pointers.Versioned(info, "platform info").Size;
        var found = new PlatformStruct { Size = size, VectorBits = Platform.VectorBits };
        Utf8.FromUtf16(Platform.Version, new Span<byte>(found.Version, PlatformStruct.VersionBytes - 1), out _, out _);
        Utf8.FromUtf16(Platform.Backend, new Span<byte>(found.Backend, PlatformStruct.BackendBytes - 1), out _, out _);
        *info = found;
    });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_table_create")]
    public static Status CreateTable(double* cells, nuint rows, nuint columns, byte** names, ulong* table) =>
        Boundary.Make(table, () =>
        {
            int height = Pointers.Count(rows, "rows"), width = Pointers.Count(columns, "columns");
            var builder = new TableBuilder(width, Pointers.OptionalTexts(names, width, "column name"));
            if (height > 0)
                Pointers.Need(cells, "cells");
            for (long row = 0; row < height; row++)
                builder.Add(new ReadOnlySpan<double>(cells + row * width, width));
            return new Resource<Table>("a table", builder.Build());
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_corpus_create")]
    public static Status CreateCorpus(
        long* starts, nuint documents, int* words, double* counts, nuint wordCount, byte** vocabulary, ulong* corpus) =>
        Boundary.Make(corpus, () =>
        {
            Pointers.Need(starts, "documents' starts");
            int size = Pointers.Count(wordCount, "words");
            string[]? names = Pointers.OptionalTexts(vocabulary, size, "word");
            int[] lengths = Lengths(starts, Pointers.Count(documents, "documents"), words, counts);
            int[][] tokens = [.. lengths.Select((length, document) =>
                Tokens(starts[document], starts[document + 1], words, counts, length))];
            Corpus made = names is null ? Corpus.From(tokens, size) : Corpus.From(tokens, names);
            return new Resource<Corpus>("a corpus", made);
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_read")]
    public static Status Read(ulong handle, byte* name, double* values, nuint capacity, nuint* shape) =>
        WithField(handle, name, (resource, field) =>
        {
            Matrix matrix = resource.Find(resource.Numbers, field, "to read as numbers")();
            if (shape is not null)
                (shape[0], shape[1]) = ((nuint)matrix.Rows, (nuint)matrix.Columns);
            if (values is not null || shape is null)
                matrix.CopyTo(values, capacity, field);
        });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_get")]
    public static Status Get(ulong handle, byte* name, double* value) => WithField(handle, name, (resource, field) =>
    {
        Matrix matrix = resource.Find(resource.Numbers, field, "to read as numbers")();
        if (matrix is not { Rows: 1, Columns: 1 })
        {
            throw new ArgumentException(
                $"'{field}' is {matrix.Rows} × {matrix.Columns}, not one number. Use crmcore_read.");
        }
        matrix.CopyTo(value, 1, field);
    });

    [UnmanagedCallersOnly(EntryPoint = "crmcore_engine_read_text")]
    public static Status ReadText(ulong handle, byte* name, byte* text, nuint capacity, nuint* size) =>
        WithField(handle, name, (resource, field) =>
        {
            // A name from a model file may hold a zero, which would split it in two.
            IEnumerable<string> items = resource.Find(resource.Texts, field, "to read as text")();
            string joined = string.Concat(items.Select(item => item.Replace('\0', '\uFFFD') + '\0'));
            Pointers.Write(Encoding.UTF8.GetBytes(joined), text, capacity, size);
        });

    private static Status WithField(ulong handle, byte* name, Action<Resource, string> read) => Boundary.Run(() =>
    {
        Resource resource = Handles.Any(handle);
        resource.Use(() => read(resource, Pointers.Text(name, "name")));
    });

    /// <summary>Checks the whole corpus before any of it is allocated.</summary>
    private static int[] Lengths(long* starts, int documents, int* words, double* counts)
    {
        var lengths = new int[documents];
        double total = 0;
        for (int document = 0; document < documents; document++)
        {
            long start = starts[document], end = starts[document + 1];
            if (start < 0 || end < start)
            {
                throw new ArgumentException(
                    $"Document {document + 1} runs from {start} to {end}, but starts must not be negative or fall.");
            }
            if (end > start)
                Pointers.Need(words, "word ids");
            double length = counts is null ? end - start : 0;
            for (long entry = start; counts is not null && entry < end; length += counts[entry++])
            {
                if (counts[entry] < 0 || !double.IsInteger(counts[entry]))
                {
                    throw new ArgumentException(
                        Invariant($"Document {document + 1} has {counts[entry]} of word {words[entry] + 1L}, ")
                        + "but counts must be whole and not negative.");
                }
            }
            if ((total += length) > Array.MaxLength)
                throw new ArgumentException($"Document {document + 1} makes more than {Array.MaxLength} tokens.");
            lengths[document] = (int)length;
        }
        return lengths;
    }

    private static int[] Tokens(long start, long end, int* words, double* counts, int length)
    {
        var tokens = new int[length];
        for (int filled = 0, copies; start < end; start++, filled += copies)
        {
            copies = counts is null ? 1 : (int)counts[start];
            tokens.AsSpan(filled, copies).Fill(words[start]);
        }
        return tokens;
    }
}

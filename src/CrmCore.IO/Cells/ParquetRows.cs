using System.Globalization;
using System.Text;
using System.Text.Json;
using CrmCore.IO.Files;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace CrmCore.IO.Cells;

/// <summary>
/// The rows of a Parquet file, a row group at a time, with each cell as the text that CSV would hold.
/// </summary>
internal sealed class ParquetRows
{
    /// <summary>A value with its two levels, as the library holds it and as it is copied.</summary>
    private const int BytesPerValue = 40;

    private readonly string name;
    private readonly long size;
    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly bool hasIndex;

    private ParquetRows(InputFile file)
    {
        name = file.Name;
        var bytes = new WatchedStream(file.SeekableRest());
        size = bytes.Length;
        reader = ParquetReader.CreateAsync(bytes, leaveStreamOpen: true).GetAwaiter().GetResult();
        string? index = PandasIndex();
        fields = [.. reader.Schema.GetDataFields().OrderBy(field => field.Name != index)];
        hasIndex = fields.Any(field => field.Name == index);
        if (fields.Length > Limits.Columns)
            throw Problem.In(name, $"there are {fields.Length} columns, and the limit is {Limits.Columns}.");
    }

    public static CellRows Open(InputFile file)
    {
        ParquetRows parquet = Problem.Guard(file.Name, "Parquet file", () => new ParquetRows(file));
        return new RecordRows(
            file.Name, new("Parquet", HasIndex: parquet.hasIndex), [.. parquet.fields.Select(Heading)], parquet.Rows());
    }

    /// <summary>A list is called by its own name, not by its element's.</summary>
    private static string Heading(DataField field) =>
        field.Name.StartsWith("__index_level_", StringComparison.Ordinal) ? ""
        : field.MaxRepetitionLevel > 0 ? field.Path.ToList()[0]
        : string.Join('.', field.Path.ToList());

    private static Func<int, string> Speller(RawColumnData data) => data switch
    {
        RawColumnData<ReadOnlyMemory<char>> column => Speller(column, text => text.ToString()),
        RawColumnData<ReadOnlyMemory<byte>> column => Speller(column, bytes => Encoding.UTF8.GetString(bytes.Span)),
        RawColumnData<bool> column => Speller(column, truth => truth ? "True" : "False"),
        RawColumnData<DateTime> column => Speller(column, SheetRows.SpellDate),
        RawColumnData<DateOnly> column => Speller(column, date => SheetRows.SpellDate(date.ToDateTime(default))),
        RawColumnData<double> column => Speller(column),
        RawColumnData<float> column => Speller(column),
        RawColumnData<decimal> column => Speller(column),
        RawColumnData<long> column => Speller(column),
        RawColumnData<int> column => Speller(column),
        RawColumnData<short> column => Speller(column),
        RawColumnData<sbyte> column => Speller(column),
        RawColumnData<ulong> column => Speller(column),
        RawColumnData<uint> column => Speller(column),
        RawColumnData<ushort> column => Speller(column),
        RawColumnData<byte> column => Speller(column),
        RawColumnData<Guid> column => Speller(column),
        _ => _ => "(a value of another type)",
    };

    private static Func<int, string> Speller<T>(RawColumnData<T> column)
        where T : struct, IFormattable => Speller(column, value => value.ToString(null, CultureInfo.InvariantCulture));

    private static Func<int, string> Speller<T>(RawColumnData<T> column, Func<T, string> spell)
        where T : struct
    {
        T[] values = column.Values.ToArray();
        return index => spell(values[index]);
    }

    private string? PandasIndex()
    {
        if (!reader.CustomMetadata.TryGetValue("pandas", out string? json))
            return null;
        using var notes = JsonDocument.Parse(json);
        return notes.RootElement.TryGetProperty("index_columns", out JsonElement columns) &&
            columns.EnumerateArray().FirstOrDefault() is { ValueKind: JsonValueKind.String } first
            ? first.GetString()
            : null;
    }

    private IEnumerable<string[]> Rows()
    {
        for (int group = 0; group < reader.RowGroupCount; group++)
        {
            string place = $"{name}, row group {group + 1}";
            (long rows, Func<string>[] columns) = Problem.Guard(place, "Parquet file", () => ReadGroup(place, group));
            string[] Next() => Array.ConvertAll(columns, next => next());
            for (long row = 0; row < rows; row++)
                yield return Problem.Guard(place, "Parquet file", Next);
        }
    }

    private (long Rows, Func<string>[] Columns) ReadGroup(string place, int index)
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
        var chunks = group.RowGroup.Columns.Select(column => column.MetaData!).ToArray();
        double values = chunks.Sum(chunk => (double)Math.Max(chunk.NumValues, group.RowCount));
        double bytes = chunks.Sum(chunk => (double)chunk.TotalUncompressedSize);
        Archives.CheckGrowth(place, values + bytes, size, "save it as CSV");
        Limits.CheckMemory(place, BytesPerValue * values + 2 * bytes);
        return (fields.Length == 0 ? 0 : group.RowCount, Array.ConvertAll(fields, field => ReadColumn(group, field)));
    }

    /// <summary>Gives the column's cells one after another. The items of a list are joined by spaces.</summary>
    private static Func<string> ReadColumn(ParquetRowGroupReader group, DataField field)
    {
        if (group.RowCount == 0)
            return () => "";
        using RawColumnData data = group.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
        Func<int, string> spell = Speller(data);
        int[]? defined = field.MaxDefinitionLevel > 0 ? data.DefinitionLevels.ToArray() : null;
        int[] repeated = field.MaxRepetitionLevel > 0 ? data.RepetitionLevels.ToArray() : [];
        int slot = 0, value = 0;
        string Item() => defined is null || defined[slot++] == field.MaxDefinitionLevel ? spell(value++) : "";
        string List()
        {
            var items = new StringBuilder(Item());
            while (slot < repeated.Length && repeated[slot] > 0)
                items.Append(' ').Append(Item());
            return items.ToString();
        }
        return repeated.Length == 0 ? Item : List;
    }
}

using System.Text.Json;
using CrmCore.IO.Files;
using Field = (string Key, string Value);

namespace CrmCore.IO.Cells;

/// <summary>JSON records as rows. A nested key is a column such as user.name, and a list of words is one text.</summary>
internal static class JsonRows
{
    /// <summary>The keys of this many records make the columns.</summary>
    private const int RecordsSearched = 1000;

    private const string TextKey = "text";

    public static CellRows Open(TextInput input, List<string> warnings)
    {
        var values = new JsonValues(input);
        IEnumerator<List<Field>> records = Records(values).GetEnumerator();
        List<Field>? Next() => Problem.Guard(input.Name, "JSON", () => records.MoveNext() ? records.Current : null);

        Queue<List<Field>> first = new();
        while (first.Count < RecordsSearched && Next() is { } record)
            first.Enqueue(record);
        string[] keys = [.. first.SelectMany(record => record).Select(field => field.Key).Distinct()];
        if (keys.Length == 0 || keys.Length > Limits.Columns)
        {
            throw Problem.In(input.Name, keys.Length == 0
                ? "the JSON has no records."
                : $"the records have {keys.Length} keys, and the limit is {Limits.Columns}.");
        }
        bool unnamed = keys[0].StartsWith('\0');
        Dictionary<string, int> columns = keys.Index().ToDictionary(key => key.Item, key => key.Index);

        IEnumerable<string[]> Rows()
        {
            bool warned = false;
            while ((first.TryDequeue(out List<Field>? held) ? held : Next()) is { } record)
            {
                var cells = new string[keys.Length];
                Array.Fill(cells, "");
                foreach ((string key, string value) in record)
                {
                    if (columns.TryGetValue(key, out int column))
                    {
                        cells[column] = value;
                    }
                    else if (!warned)
                    {
                        warnings.Add(
                            $"{input.Name}: left out keys that the first {RecordsSearched} records lack, such as " +
                            $"{Problem.Quote(key)}.");
                        warned = true;
                    }
                }
                yield return cells;
            }
        }
        return new RecordRows(input.Name, new("JSON", "record"), unnamed ? null : keys, Rows());
    }

    private static IEnumerable<List<Field>> Records(JsonValues values)
    {
        using IEnumerator<JsonElement> all = values.Read().GetEnumerator();
        if (!all.MoveNext())
            yield break;
        JsonElement first = all.Current;
        bool more = all.MoveNext();
        bool wraps = !more && !values.IsArray && first.ValueKind == JsonValueKind.Object;
        foreach (List<Field> record in wraps ? Unwrap(first) : [Flatten(first)])
            yield return record;
        for (; more; more = all.MoveNext())
            yield return Flatten(all.Current);
    }

    /// <summary>The records in a file of one object: an API's answer, or one of pandas' orientations.</summary>
    private static IEnumerable<List<Field>> Unwrap(JsonElement whole)
    {
        JsonProperty[] parts = [.. whole.EnumerateObject()];
        JsonElement[] lists = [.. parts.Select(part => part.Value).Where(IsArray)];
        if (whole.TryGetProperty("columns", out JsonElement names) && whole.TryGetProperty("data", out JsonElement data))
        {
            string[] keys = [.. names.EnumerateArray().Select(Spell)];
            string[] index = whole.TryGetProperty("index", out JsonElement ids) ? [.. Items(ids).Select(Value)] : [];
            return data.EnumerateArray().Select((row, number) => (List<Field>)
                [.. index.Skip(number).Take(1).Select(id => ("", id)), .. keys.Zip(Items(row).Select(Value))]);
        }
        if (lists.Where(list => list.GetArrayLength() > 0 && list[0].ValueKind == JsonValueKind.Object)
            .OrderByDescending(list => list.GetArrayLength()).ToArray() is [JsonElement longest, ..])
        {
            return longest.EnumerateArray().Select(Flatten);
        }
        if (parts.Length == 0 || parts.Any(part => part.Value.ValueKind != parts[0].Value.ValueKind))
        {
            return lists.Length == 1 && !whole.TryGetProperty(TextKey, out _)
                ? lists[0].EnumerateArray().Select(Flatten)
                : [Flatten(whole)];
        }
        if (IsArray(parts[0].Value) ? lists.DistinctBy(list => list.GetArrayLength()).Count() == 1 : HoldsColumns(parts))
        {
            return parts.SelectMany(part => Items(part.Value).Select(cell => (Row: cell.Key, part.Name, cell.Value)))
                .GroupBy(cell => cell.Row, cell => (cell.Name, cell.Value))
                .Select(row => (List<Field>)(lists.Length > 0 ? [.. row] : [("", row.Key), .. row]));
        }
        return whole.TryGetProperty(TextKey, out _)
            ? [Flatten(whole)]
            : parts.Select(part => (List<Field>)[("", part.Name), .. Flatten(part.Value)]);
    }

    /// <summary>In an object of objects, the rows are the keys that are numbers, or else the more numerous.</summary>
    private static bool HoldsColumns(JsonProperty[] parts)
    {
        if (parts[0].Value.ValueKind != JsonValueKind.Object)
            return false;
        string[] inner = [.. parts[0].Value.EnumerateObject().Select(cell => cell.Name)];
        bool innerNumbers = inner.All(key => key.All(char.IsAsciiDigit));
        return innerNumbers != parts.All(part => part.Name.All(char.IsAsciiDigit))
            ? innerNumbers
            : inner.Length > parts.Length;
    }

    private static bool IsArray(JsonElement value) => value.ValueKind == JsonValueKind.Array;

    private static string Value(Field field) => field.Value;

    /// <summary>An array's items get keys that no file has, which mark columns without names.</summary>
    private static IEnumerable<Field> Items(JsonElement value) => IsArray(value)
        ? value.EnumerateArray().Select((item, index) => ($"\0{index}", Spell(item)))
        : value.EnumerateObject().Select(item => (item.Name, Spell(item.Value)));

    private static List<Field> Flatten(JsonElement record)
    {
        List<Field> fields = [];
        void Add(string prefix, JsonElement value)
        {
            foreach (JsonProperty part in value.EnumerateObject())
            {
                if (part.Value.ValueKind == JsonValueKind.Object)
                    Add($"{prefix}{part.Name}.", part.Value);
                else
                    fields.Add((prefix + part.Name, Spell(part.Value)));
            }
        }

        if (record.ValueKind == JsonValueKind.Object)
            Add("", record);
        else if (IsArray(record) && record.EnumerateArray().Any(item => item.ValueKind != JsonValueKind.String))
            fields.AddRange(Items(record));
        else
            fields.Add((TextKey, Spell(record)));
        return fields;
    }

    private static string Spell(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString()!,
        JsonValueKind.Null => "",
        JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Spell)),
        JsonValueKind.Object => string.Join(' ', value.EnumerateObject().Select(part => Spell(part.Value))),
        _ => value.GetRawText(),
    };
}

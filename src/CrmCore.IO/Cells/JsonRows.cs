using System.Text.Json;
using System.Text.RegularExpressions;
using CrmCore.IO.Files;
using CrmCore.IO.Values;
using Field = (string Key, string Value);

namespace CrmCore.IO.Cells;

/// <summary>
/// JSON records as rows. A nested key is a column such as user.name, and a list of words is one text.
/// </summary>
internal static partial class JsonRows
{
    /// <summary>The keys of this many records make the columns.</summary>
    private const int RecordsSearched = 1000;

    private const int RecordsJudged = 50;
    private const int MostWrapperKeys = 12;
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
        List<JsonElement> first = [];
        while (first.Count < RecordsJudged && all.MoveNext())
            first.Add(all.Current);
        Func<JsonElement, List<Field>> fields = AreRows(first) ? row => [.. Items(row)] : Flatten;
        bool wraps = !values.IsArray && first is [{ ValueKind: JsonValueKind.Object }];
        foreach (List<Field> record in wraps ? Unwrap(first[0]) : first.Select(fields))
            yield return record;
        while (all.MoveNext())
            yield return fields(all.Current);
    }

    /// <summary>Whether lists of strings are rows, with a name in one place and a text in another, or words.</summary>
    private static bool AreRows(List<JsonElement> records)
    {
        if (!records.All(IsArray) ||
            records.Select(row => row.GetArrayLength()).Distinct().ToArray() is not [<= 100 and int width])
        {
            return false;
        }
        int[] spaced = [.. Enumerable.Range(0, width)
            .Select(place => records.Count(row => Spell(row[place]).Contains(' ', StringComparison.Ordinal)))];
        return spaced.Contains(0) && spaced.Any(count => 2 * count > records.Count);
    }

    private static bool HoldsRecords(JsonElement value) =>
        IsArray(value) && value.GetArrayLength() > 0 && value[0].ValueKind == JsonValueKind.Object;

    /// <summary>Whether an object has a list of records in it, or in one of its few objects.</summary>
    private static bool Wraps(JsonElement value) => value.ValueKind == JsonValueKind.Object &&
        !value.TryGetProperty(TextKey, out _) && value.GetPropertyCount() <= MostWrapperKeys &&
        value.EnumerateObject().Any(part => HoldsRecords(part.Value) || Wraps(part.Value));

    /// <summary>The records in a file of one object: an API's answer, or one of pandas' orientations.</summary>
    private static IEnumerable<List<Field>> Unwrap(JsonElement whole)
    {
        JsonProperty[] parts = [.. whole.EnumerateObject()];
        JsonElement[] lists = [.. parts.Select(part => part.Value).Where(IsArray)];
        if (whole.TryGetProperty("columns", out JsonElement names) &&
            whole.TryGetProperty("data", out JsonElement data))
        {
            string[] keys = [.. names.EnumerateArray().Select(Spell)];
            string[] index = whole.TryGetProperty("index", out JsonElement ids) ? [.. Items(ids).Select(Value)] : [];
            return data.EnumerateArray().Select((row, number) => (List<Field>)
                [.. index.Skip(number).Take(1).Select(id => ("", id)), .. keys.Zip(Items(row).Select(Value))]);
        }
        if (whole.TryGetProperty(TextKey, out JsonElement text) && text.ValueKind == JsonValueKind.String)
            return [Flatten(whole)];
        if (lists.Where(HoldsRecords).ToArray() is [_, ..] tables)
            return tables.MaxBy(list => list.GetArrayLength()).EnumerateArray().Select(Flatten);
        if (parts.Where(part => Wraps(part.Value)).ToArray() is [JsonProperty wrapper])
            return Unwrap(wrapper.Value);
        if (parts.Length == 0 || parts.Any(part => part.Value.ValueKind != parts[0].Value.ValueKind))
        {
            return lists.Length == 1 && !whole.TryGetProperty(TextKey, out _)
                ? lists[0].EnumerateArray().Select(Flatten)
                : [Flatten(whole)];
        }
        if (IsArray(parts[0].Value) ? lists.DistinctBy(list => list.GetArrayLength()).Count() == 1
            : HoldsColumns(parts))
        {
            return parts.SelectMany(part => Items(part.Value).Select(cell => (Row: cell.Key, part.Name, cell.Value)))
                .GroupBy(cell => cell.Row, cell => (cell.Name, cell.Value))
                .Select(row => (List<Field>)(lists.Length > 0 ? [.. row] : [("", row.Key), .. row]));
        }
        return whole.TryGetProperty(TextKey, out _) || IsRecord(parts)
            ? [Flatten(whole)]
            : parts.Select(part => (List<Field>)[("", part.Name), .. Flatten(part.Value)]);
    }

    /// <summary>Whether values of one kind are a lone record's, rather than those of a map from ids.</summary>
    private static bool IsRecord(JsonProperty[] parts) => parts[0].Value.ValueKind == JsonValueKind.Number
        ? !parts.All(part => part.Name.All(char.IsAsciiDigit))
        : parts.Any(part => RowLabels.IsIdName(part.Name) || NumberText.IsWord(part.Name, TextKey));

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
        JsonValueKind.String => Unescape(value),
        JsonValueKind.Null => "",
        JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Spell)),
        JsonValueKind.Object when value.TryGetProperty(TextKey, out JsonElement text) ||
            value.TryGetProperty("content", out text) => Spell(text),
        JsonValueKind.Object => string.Join(' ', value.EnumerateObject().Select(part => Spell(part.Value))),
        _ => value.GetRawText(),
    };

    /// <summary>A text that was cut to length may end in half an emoji, which is no valid string.</summary>
    private static string Unescape(JsonElement text)
    {
        try
        {
            return text.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return JsonElement.Parse(Surrogate().Replace(text.GetRawText(), "$1 ")).GetString()!;
        }
    }

    [GeneratedRegex(@"(?<!\\)((?:\\\\)*)\\u[dD][89a-fA-F][0-9a-fA-F]{2}")]
    private static partial Regex Surrogate();
}

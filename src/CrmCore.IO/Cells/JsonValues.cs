using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using CrmCore.IO.Files;

namespace CrmCore.IO.Cells;

/// <summary>Streams the values of JSON Lines, or the items of one JSON array, without holding the file.</summary>
internal sealed partial class JsonValues(TextInput input)
{
    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        MaxDepth = Limits.JsonDepth,
    };

    private readonly Encoder encoder = Encoding.UTF8.GetEncoder();
    private readonly char[] text = new char[1 << 14];
    private readonly long linesAbove = input.Line;
    private JsonReaderState state = new(Lenient);
    private byte[] bytes = new byte[1 << 17];
    private int start;
    private int end;
    private bool ended;

    /// <summary>Whether the records are the items of one array, rather than values that follow one another.</summary>
    public bool IsArray { get; } = input.Head().Text is var head && head.AsSpan().TrimStart().StartsWith('[') &&
        !ArrayOnEachLine().IsMatch(head);

    /// <summary>Recognises JSON loosely where it can be nothing else, so that damage is refused.</summary>
    public static bool Recognise(TextInput input)
    {
        (string head, bool isAll) = input.Head();
        if (Preamble().Match(head) is { Success: true } above && OpensRecord().IsMatch(head.AsSpan(above.Length)))
        {
            input.SkipLines(above.ValueSpan.Count('\n'));
            return true;
        }
        if (head.AsSpan().TrimStart() is not ['{' or '[' or '"', ..])
            return false;
        if (input.Extension is ".json" or ".jsonl" or ".ndjson" || OpensRecord().IsMatch(head))
            return true;
        try
        {
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(head), isAll, new JsonReaderState(Lenient));
            while (reader.Read())
                continue;
            return head.AsSpan().TrimStart()[0] == '[';
        }
        catch (JsonException)
        {
            return false;
        }
    }

    public IEnumerable<JsonElement> Read()
    {
        while (true)
        {
            bool found = TryNext(out JsonElement value);
            if (found)
                yield return value;
            else if (ended)
                yield break;
            else
                Fill();
        }
    }

    [GeneratedRegex(@"\A\s*(\[\s*)?\{\s*""[^""\n]*""\s*:")]
    private static partial Regex OpensRecord();

    /// <summary>Comments, or the fence of a block that was copied from Markdown.</summary>
    [GeneratedRegex(@"\A((//|#|```).*\n)+")]
    private static partial Regex Preamble();

    [GeneratedRegex(@"\A\s*\[[^\n]*\][ \t]*\n\s*\[")]
    private static partial Regex ArrayOnEachLine();

    private bool TryNext(out JsonElement value)
    {
        value = default;
        var reader = new Utf8JsonReader(bytes.AsSpan(start..end), ended, state);
        try
        {
            do
            {
                if (!reader.Read())
                    return false;
            }
            while (IsArray && reader.CurrentDepth == 0 &&
                reader.TokenType is JsonTokenType.StartArray or JsonTokenType.EndArray);
            if (!JsonElement.TryParseValue(ref reader, out JsonElement? parsed))
                return false;
            (value, state) = (parsed.Value, reader.CurrentState);
            start += (int)reader.BytesConsumed;
            return true;
        }
        catch (JsonException) when (Mend() is { } mended)
        {
            return mended && TryNext(out value);
        }
        catch (JsonException error)
        {
            string cause = error.Message.Split(" LineNumber")[0].Split(". ")[0].TrimEnd('.');
            throw Problem.At(
                input.Name,
                linesAbove + 1 + (error.LineNumber ?? 0),
                $"the JSON is damaged, cut short or nested past the limit ({Problem.Shorten(cause, 120)}).");
        }
    }

    /// <summary>
    /// Blanks what is pending of Python's NaN, which JSON lacks, and of a closing fence. Returns true if it did, false
    /// if a NaN may be cut in two, and null if there is nothing to mend.
    /// </summary>
    private bool? Mend()
    {
        bool? mended = null;
        bool quoted = false;
        for (int at = start; at < end; at += quoted && bytes[at] == '\\' ? 2 : 1)
        {
            quoted ^= bytes[at] == '"';
            if (!quoted && bytes[at] == '`')
                (mended, bytes[at]) = (true, (byte)' ');
            if (quoted || bytes[at] != 'N')
                continue;
            if (end - at < 3 && !ended)
                return mended ?? false;
            if (bytes.AsSpan(at..end).StartsWith("NaN"u8))
            {
                "\"\" "u8.CopyTo(bytes.AsSpan(at));
                (mended, at) = (true, at + 2);
            }
        }
        return mended;
    }

    /// <summary>At least doubles what is pending, so that a large value is not parsed again and again.</summary>
    private void Fill()
    {
        int pending = end - start;
        if (pending > Limits.JsonValue)
            throw Problem.In(input.Name, $"a JSON value is past the limit of {Limits.JsonValue >> 20} MiB.");
        Limits.CheckMemory(input.Name, 8.0 * pending);
        int room = Encoding.UTF8.GetMaxByteCount(text.Length);
        byte[] target = bytes.Length < 2 * pending + 2 * room ? new byte[2 * pending + 2 * room] : bytes;
        bytes.AsSpan(start..end).CopyTo(target);
        (bytes, start, end) = (target, 0, pending);
        while (!ended && bytes.Length - end >= room)
        {
            int count = input.Read(text.AsSpan());
            ended = count == 0;
            end += encoder.GetBytes(text.AsSpan(0, count), bytes.AsSpan(end), ended);
        }
    }
}

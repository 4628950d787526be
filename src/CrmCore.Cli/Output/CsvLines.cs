using System.Buffers;
using System.Globalization;
using System.Text;
using CrmCore.Cli.Flags;

namespace CrmCore.Cli.Output;

/// <summary>
/// Lines of CSV as UTF-8, with numbers that read back exactly and text that a spreadsheet will not run.
/// </summary>
internal sealed class CsvLines
{
    private const int LongestNumber = 32;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    private readonly ArrayBufferWriter<byte> bytes = new();
    private bool lineBegun;

    public void Add<T>(T number)
        where T : IUtf8SpanFormattable
    {
        Separate();
        number.TryFormat(bytes.GetSpan(LongestNumber), out int written, default, CultureInfo.InvariantCulture);
        bytes.Advance(written);
    }

    public void AddAll(ReadOnlySpan<double> numbers)
    {
        foreach (double number in numbers)
            Add(number);
    }

    /// <summary>Null adds no cell.</summary>
    public void AddText(string? text)
    {
        if (text is null)
            return;
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] && Flag.Number<double>(text) is null)
            text = "'" + text;
        Write(text, text.Length == 0);
    }

    /// <summary>A cell of the user's table. A number such as -5%, and a level such as +, stay as they are.</summary>
    public void AddCell(string text, bool isNumber)
    {
        if (isNumber || !text.AsSpan().ContainsAnyExcept('+', '-'))
            Write(text, false);
        else
            AddText(text);
    }

    public void EndLine()
    {
        bytes.Write("\n"u8);
        lineBegun = false;
    }

    public void MoveTo(Stream stream)
    {
        stream.Write(bytes.WrittenSpan);
        bytes.ResetWrittenCount();
    }

    private void Write(string text, bool alwaysQuoted)
    {
        if (alwaysQuoted || text.AsSpan().ContainsAny(NeedQuotes))
            text = $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        Separate();
        Encoding.UTF8.GetBytes(text, bytes);
    }

    private void Separate()
    {
        if (lineBegun)
            bytes.Write(","u8);
        lineBegun = true;
    }
}

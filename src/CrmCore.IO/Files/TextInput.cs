namespace CrmCore.IO.Files;

/// <summary>Decoded text whose start can be inspected before it is read. Every line end becomes a line feed.</summary>
internal sealed class TextInput : TextReader
{
    private const int HeadLength = 1 << 17;
    private const int HeadLines = 16;
    private const int SmallestRead = 1024;

    private readonly TextDecoder decoder;
    private char[] buffer = new char[4 * SmallestRead];
    private int start;
    private int end;
    private bool ended;
    private bool afterReturn;

    public TextInput(InputFile file, string? encoding, List<string> warnings)
    {
        if (file.WhyNotText is { } kind)
            throw Problem.In(file.Name, $"this is {kind}.");
        Name = file.Name;
        Extension = file.Extension;
        decoder = new TextDecoder(file, encoding, warnings);
    }

    public string Name { get; }

    public string Extension { get; }

    /// <summary>How many lines <see cref="NextLine"/> has returned.</summary>
    public long Line { get; private set; }

    /// <summary>Whether <see cref="Read(Span{char})"/> turns tabs into spaces.</summary>
    public bool TabsAsSpaces { get; set; }

    private Span<char> Pending => buffer.AsSpan(start..end);

    /// <summary>The next lines, enough to recognise a format by, and whether they are all that is left.</summary>
    public (string Text, bool IsAll) Head()
    {
        int lines = Pending.Count('\n');
        while (!ended && Pending.Length <= Limits.RowLength && (Pending.Length < HeadLength || lines < HeadLines))
            lines += Fill().Count('\n');
        int length = ended || lines == 0 ? Pending.Length : Pending.LastIndexOf('\n') + 1;
        return (new string(Pending[..length]), ended);
    }

    /// <summary>Reads a line, which stays valid until the next read.</summary>
    public bool NextLine(out ReadOnlyMemory<char> line)
    {
        int length = Pending.IndexOf('\n');
        while (length < 0 && !ended)
        {
            int searched = Pending.Length;
            CheckLength(searched);
            length = Fill().IndexOf('\n') is >= 0 and int found ? searched + found : -1;
        }
        line = buffer.AsMemory(start, length < 0 ? Pending.Length : length);
        if (Pending.IsEmpty)
            return false;
        start = Math.Min(end, start + line.Length + 1);
        Line++;
        return true;
    }

    /// <summary>The whole lines at hand, at least one until the end. <see cref="Skip"/> moves on.</summary>
    public ReadOnlySpan<char> PeekLines()
    {
        int last = Pending.LastIndexOf('\n');
        while (last < 0 && !ended)
        {
            int searched = Pending.Length;
            CheckLength(searched);
            last = Fill().LastIndexOf('\n') is >= 0 and int found ? searched + found : -1;
        }
        return last < 0 ? Pending : Pending[..(last + 1)];
    }

    public void Skip(int characters, int lines) => (start, Line) = (start + characters, Line + lines);

    public void SkipLines(int count)
    {
        while (count > 0 && NextLine(out _))
            count--;
    }

    /// <summary>Reads all that is left, as one document.</summary>
    public ReadOnlyMemory<char> Rest()
    {
        for (; !ended; Fill())
            CheckLength(Pending.Length);
        return buffer.AsMemory(start..end);
    }

    public override int Read(Span<char> text)
    {
        while (Pending.IsEmpty && !ended)
            Fill();
        int count = Math.Min(text.Length, Pending.Length);
        Pending[..count].CopyTo(text);
        if (TabsAsSpaces)
            text[..count].Replace('\t', ' ');
        start += count;
        return count;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    private void CheckLength(int length)
    {
        if (length > Limits.DocumentLength)
            throw Problem.At(Name, Line + 1, $"the text is past the limit of {Limits.DocumentLength} characters.");
    }

    /// <summary>Decodes more text after what is pending, and returns it.</summary>
    private Span<char> Fill()
    {
        if (buffer.Length - end < SmallestRead)
        {
            char[] target = Pending.Length > buffer.Length / 2 ? new char[2 * buffer.Length] : buffer;
            Pending.CopyTo(target);
            (buffer, start, end) = (target, 0, end - start);
        }
        Span<char> added = buffer.AsSpan(end, decoder.Read(buffer.AsSpan(end)));
        ended = added.IsEmpty;
        if (afterReturn || added.Contains('\r'))
            added = added[..UnifyLineEnds(added)];
        end += added.Length;
        return added;
    }

    private int UnifyLineEnds(Span<char> text)
    {
        int kept = 0;
        foreach (char letter in text)
        {
            if (letter != '\n' || !afterReturn)
                text[kept++] = letter == '\r' ? '\n' : letter;
            afterReturn = letter == '\r';
        }
        return kept;
    }
}

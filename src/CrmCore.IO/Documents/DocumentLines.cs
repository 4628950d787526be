using CrmCore.IO.Files;

namespace CrmCore.IO.Documents;

/// <summary>A document on each line. A blank line is an empty document, unless only blank lines follow.</summary>
internal sealed class DocumentLines(TextInput input)
{
    private ReadOnlyMemory<char> ahead;

    /// <summary>Blank lines that are yet to be returned; after the end, those that were dropped.</summary>
    public long Blanks { get; private set; }

    public ReadOnlySpan<char> Current => Blanks > 0 ? [] : ahead.Span;

    public bool Next()
    {
        if (Blanks > 0)
        {
            Blanks--;
            return true;
        }
        for (; input.NextLine(out ahead); Blanks++)
        {
            if (!ahead.Span.IsWhiteSpace())
                return true;
        }
        return false;
    }
}
